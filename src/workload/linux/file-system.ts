import { posix } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import type { Context } from '../../ports/context.js';
import { emptyStore, resizeStore, type ByteStore } from './byte-store.js';
import { Errno, Refusal } from './errno.js';
import { type HandedFile, type HostEntry, HostFiles, isEmptyFolder, type Origin } from './host-files.js';

export interface RegularFile extends ByteStore {
  kind: 'file';
  inode: number;
  /** Set while the contents are still the host's; `bytes` is empty then. */
  origin: Origin | null;
  /** Its name and its open descriptions. At none, its bytes stop counting against the limit. */
  users: number;
}

export interface Folder {
  kind: 'folder';
  inode: number;
  entries: Map<string, FileNode>;
  /** A host folder whose entries have not been listed yet. */
  origin: Origin | null;
}

export interface Device {
  kind: 'null' | 'zero' | 'random' | 'stdin' | 'stdout' | 'stderr';
  inode: number;
}

export type FileNode = RegularFile | Folder | Device;

/** A name in a folder, and what has that name now. */
export interface Place {
  folder: Folder;
  name: string;
  node: FileNode | undefined;
}

export interface WrittenFile {
  /** Relative to the first working directory if it lies below that; otherwise absolute. */
  name: string;
  bytes: Uint8Array;
}

export const WORKING_DIRECTORY = '/guest/work';
const MAX_NODES_MADE = 1_000_000;
const MAX_NAME_LENGTH = 255;
const DEVICES = [
  ['null', 'null'],
  ['zero', 'zero'],
  ['random', 'random'],
  ['urandom', 'random'],
  ['stdin', 'stdin'],
  ['stdout', 'stdout'],
  ['stderr', 'stderr'],
] as const;

/** The guest's files: what was handed over, under an overlay in memory that takes every change. */
export class FileSystem {
  private inodes = 0;
  private nodesMade = 0;
  private overlayBytes = 0;
  private readonly root = this.newFolder();
  readonly #host: HostFiles;

  constructor(
    private readonly context: Context,
    handed: readonly HandedFile[],
    private readonly writeLimit: number,
  ) {
    const withContents = handed.filter((file) => !isEmptyFolder(file));
    this.#host = new HostFiles(withContents);
    this.ensureFolder(WORKING_DIRECTORY);
    this.ensureFolder('/tmp');
    const devices = this.ensureFolder('/dev').entries;
    for (const [name, kind] of DEVICES) devices.set(name, { kind, inode: this.newInode() });
    withContents.forEach(({ name }, index) => this.mount(name, this.#host.root(index)));
    for (const { name } of handed.filter(isEmptyFolder))
      this.ensureFolder(posix.resolve(WORKING_DIRECTORY, name));
  }

  /** `path` is absolute and normal. Undefined if a folder on the way is missing. */
  locate(path: string): Place | undefined {
    const names = path.split('/').filter((name) => name !== '');
    let place: Place = { folder: this.root, name: '', node: this.root };
    for (const name of names) {
      if (name.length > MAX_NAME_LENGTH) throw new Refusal(Errno.NameTooLong);
      if (place.node === undefined) return undefined;
      if (place.node.kind !== 'folder') throw new Refusal(Errno.NotFolder);
      place = { folder: place.node, name, node: this.entriesOf(place.node).get(name) };
    }
    return place;
  }

  entriesOf(folder: Folder): Map<string, FileNode> {
    if (folder.origin !== null) {
      for (const [name, entry] of this.#host.list(folder.origin)) this.attach(folder, name, entry);
      folder.origin = null;
    }
    return folder.entries;
  }

  create({ folder, name }: Place, kind: 'file' | 'folder'): FileNode {
    if (this.nodesMade === MAX_NODES_MADE) {
      this.context.warn(`The program holds ${MAX_NODES_MADE} files of its own, and may create no more.`);
      throw new Refusal(Errno.NoSpace);
    }
    this.nodesMade++;
    const node = kind === 'file' ? this.newFile() : this.newFolder();
    folder.entries.set(name, node);
    return node;
  }

  remove({ folder, name, node }: Place): void {
    if (!folder.entries.delete(name)) return;
    this.nodesMade--;
    if (node?.kind === 'file') this.release(node);
  }

  release(file: RegularFile): void {
    if (--file.users === 0) this.resize(file, 0);
  }

  read(file: RegularFile, position: number, count: number): Uint8Array {
    const length = Math.max(0, Math.min(count, file.size - position));
    if (file.origin !== null) return this.#host.read(file.origin, position, length);
    return file.bytes.subarray(position, position + length);
  }

  write(file: RegularFile, position: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.resize(file, Math.max(file.size, position + bytes.length));
    file.bytes.set(bytes, position);
  }

  /** Also moves a handed-over file into the overlay. */
  resize(file: RegularFile, size: number): void {
    const total = this.overlayBytes + size - (file.origin === null ? file.size : 0);
    if (total > this.writeLimit) {
      this.context.warn(
        `The program's files would exceed ${this.writeLimit} bytes, so a write failed. Raise os.fileWriteLimit.`,
      );
      throw new Refusal(Errno.NoSpace);
    }
    if (file.origin !== null) {
      file.bytes = this.read(file, 0, size);
      file.size = file.bytes.length;
      file.origin = null;
    }
    resizeStore(file, size);
    this.overlayBytes = total;
  }

  /** The files that the guest has created or changed and that still have a name, in order of name. */
  writtenFiles(): WrittenFile[] {
    const files: WrittenFile[] = [];
    const folders: [string, Folder][] = [['', this.root]];
    for (const [prefix, folder] of folders) {
      for (const [name, node] of folder.entries) {
        const path = `${prefix}/${name}`;
        if (node.kind === 'folder') folders.push([path, node]);
        if (node.kind !== 'file' || node.origin !== null) continue;
        files.push({ name: shortName(path), bytes: node.bytes.subarray(0, node.size) });
      }
    }
    return files.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  newInode(): number {
    return ++this.inodes;
  }

  close(): void {
    this.#host.close();
  }

  private mount(name: string, entry: HostEntry): void {
    const path = posix.resolve(WORKING_DIRECTORY, name);
    if (entry.isFolder) {
      const folder = this.ensureFolder(path);
      this.entriesOf(folder);
      folder.origin = entry.origin;
      return;
    }
    const { entries } = this.ensureFolder(posix.dirname(path));
    if (path === '/' || entries.get(posix.basename(path))?.kind === 'folder') throw nameClash(path);
    entries.set(posix.basename(path), this.newFile(entry));
  }

  /** What is there already wins over a folder's entry; two folders of one name merge. */
  private attach(folder: Folder, name: string, entry: HostEntry): void {
    const present = folder.entries.get(name);
    if (present === undefined) {
      folder.entries.set(name, entry.isFolder ? this.newFolder(entry.origin) : this.newFile(entry));
    } else if (present.kind === 'folder' && entry.isFolder) {
      present.origin ??= entry.origin;
    }
  }

  private ensureFolder(path: string): Folder {
    let folder = this.root;
    for (const name of path.split('/').filter((name) => name !== '')) {
      const next = folder.entries.get(name) ?? this.newFolder();
      if (next.kind !== 'folder') throw nameClash(path);
      folder.entries.set(name, next);
      folder = next;
    }
    return folder;
  }

  private newFolder(origin: Origin | null = null): Folder {
    return { kind: 'folder', inode: this.newInode(), entries: new Map(), origin };
  }

  private newFile(entry?: HostEntry): RegularFile {
    const contents = { ...emptyStore(), size: entry?.size ?? 0, origin: entry?.origin ?? null };
    return { kind: 'file', inode: this.newInode(), users: 1, ...contents };
  }
}

/** A guest path as the user would write it. */
export function shortName(path: string): string {
  return path.startsWith(`${WORKING_DIRECTORY}/`) ? path.slice(WORKING_DIRECTORY.length + 1) : path;
}

function nameClash(path: string): InputError {
  return new InputError(`${shortName(path)} is handed over as both a file and a folder. Rename one of them.`);
}

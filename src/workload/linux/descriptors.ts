import { Errno, Refusal } from './errno.js';
import type { FileNode, FileSystem } from './file-system.js';

export interface Pipe {
  kind: 'pipe';
  inode: number;
  bytes: Uint8Array;
  readers: number;
  writers: number;
}

export const enum Open {
  ReadOnly = 0,
  WriteOnly = 1,
  AccessMask = 3,
  Create = 0x40,
  Exclusive = 0x80,
  Truncate = 0x200,
  Append = 0x400,
  NonBlocking = 0x800,
  Folder = 0x10000,
  CloseOnExec = 0x80000,
  Unnamed = 0x400000,
}

/** What `open` makes, and what duplicated descriptors share. */
export interface OpenFile {
  node: FileNode | Pipe;
  path: string;
  flags: number;
  position: number;
  /** For a folder: the names that it had when listing began. */
  listing: string[];
  descriptors: number;
}

export const MAX_DESCRIPTORS = 1024;

export function canRead(file: OpenFile): boolean {
  return (file.flags & Open.AccessMask) !== Open.WriteOnly;
}

export function canWrite(file: OpenFile): boolean {
  return (file.flags & Open.AccessMask) !== Open.ReadOnly;
}

export class DescriptorTable {
  private readonly table = new Map<number, { file: OpenFile; closeOnExec: boolean }>();

  constructor(private readonly files: FileSystem) {
    for (const kind of ['stdin', 'stdout', 'stderr'] as const) {
      this.open({ kind, inode: files.newInode() }, `/dev/${kind}`, kind === 'stdin' ? 0 : Open.WriteOnly);
    }
  }

  open(node: FileNode | Pipe, path: string, flags: number): number {
    const descriptor = this.lowestFree(0);
    const kept = flags & (Open.AccessMask | Open.Append | Open.NonBlocking);
    const file = { node, path, flags: kept, position: 0, listing: [], descriptors: 0 };
    if (node.kind === 'file') node.users++;
    return this.install(descriptor, file, (flags & Open.CloseOnExec) !== 0);
  }

  entry(descriptor: number): { file: OpenFile; closeOnExec: boolean } {
    const entry = this.table.get(descriptor);
    if (entry === undefined) throw new Refusal(Errno.BadDescriptor);
    return entry;
  }

  file(descriptor: number): OpenFile {
    return this.entry(descriptor).file;
  }

  has(descriptor: number): boolean {
    return this.table.has(descriptor);
  }

  /** Closes whatever `descriptor` meant before. */
  install(descriptor: number, file: OpenFile, closeOnExec: boolean): number {
    file.descriptors++;
    if (this.has(descriptor)) this.close(descriptor);
    this.table.set(descriptor, { file, closeOnExec });
    return descriptor;
  }

  close(descriptor: number): void {
    const file = this.file(descriptor);
    this.table.delete(descriptor);
    if (--file.descriptors > 0) return;
    if (file.node.kind === 'file') this.files.release(file.node);
    if (file.node.kind === 'pipe') file.node[canRead(file) ? 'readers' : 'writers']--;
  }

  lowestFree(from: number): number {
    for (let descriptor = from; descriptor < MAX_DESCRIPTORS; descriptor++) {
      if (!this.has(descriptor)) return descriptor;
    }
    throw new Refusal(Errno.TooManyFiles);
  }
}

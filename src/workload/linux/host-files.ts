import { closeSync, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from 'node:fs';
import { devNull } from 'node:os';
import { join, sep } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';

/** A host file or folder that the guest may read under `name`. */
export interface HandedFile {
  name: string;
  path: string;
}

/** Stands for an empty folder among files, which are all that snapshots, uploads and jobs can hold. */
export function emptyFolder(name: string): HandedFile {
  return { name: `${name}/.`, path: devNull };
}

export function isEmptyFolder({ name }: HandedFile): boolean {
  return name.endsWith('/.');
}

/** A place on the host, without its path: which handed-over file, and where below it. */
export interface Origin {
  handed: number;
  below: string;
}

export interface HostEntry {
  origin: Origin;
  isFolder: boolean;
  size: number;
}

/**
 * The rule for what lies in a handed-over folder, whose real path is `root`. Null for what the guest must not
 * see: devices, sockets, broken links and links that lead out.
 */
export function visibleStatus(root: string, path: string): Stats | null {
  try {
    const status = staysInside(root, path) ? statSync(path) : null;
    return status?.isFile() || status?.isDirectory() ? status : null;
  } catch {
    return null;
  }
}

function staysInside(root: string, path: string): boolean {
  const real = realpathSync(path);
  return real === root || real.startsWith(root.endsWith(sep) ? root : root + sep);
}

/** The only door to the host's files: read-only, and never out of what was handed over. Holds no state. */
export class HostFiles {
  readonly #handed: readonly HandedFile[];
  readonly #roots: string[];
  #open: { path: string; descriptor: number } | null = null;

  constructor(handed: readonly HandedFile[]) {
    this.#handed = handed;
    this.#roots = handed.map(({ path }) => withFile(`hand over ${path}`, () => realpathSync(path)));
  }

  root(handed: number): HostEntry {
    const entry = this.inspect({ handed, below: '' });
    if (entry !== null) return entry;
    const { path } = this.#handed[handed];
    throw new InputError(
      `cannot hand over ${path}: it is no regular file or folder. Copy it to a file first.`,
    );
  }

  /** A folder's entries by name, in an order that does not depend on the host. */
  list({ handed, below }: Origin): [string, HostEntry][] {
    const names = this.reading({ handed, below }, () => readdirSync(join(this.#roots[handed], below)));
    return names.sort().flatMap((name): [string, HostEntry][] => {
      const entry = this.inspect({ handed, below: `${below}/${name}` });
      return entry === null ? [] : [[name, entry]];
    });
  }

  read(origin: Origin, position: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.reading(origin, () => {
      for (let filled = 0; filled < length;) {
        const count = readSync(this.descriptorOf(origin), bytes, filled, length - filled, position + filled);
        if (count === 0) throw new Error('it has shrunk since the run began');
        filled += count;
      }
    });
    return bytes;
  }

  close(): void {
    if (this.#open !== null) closeSync(this.#open.descriptor);
    this.#open = null;
  }

  private descriptorOf(origin: Origin): number {
    const path = join(this.#roots[origin.handed], origin.below);
    if (this.#open?.path !== path) {
      this.close();
      if (!staysInside(this.#roots[origin.handed], path)) throw new Error('it now links out of its folder');
      this.#open = { path, descriptor: openSync(path, 'r') };
    }
    return this.#open.descriptor;
  }

  private inspect(origin: Origin): HostEntry | null {
    const root = this.#roots[origin.handed];
    const status = visibleStatus(root, join(root, origin.below));
    if (status === null) return null;
    return { origin, isFolder: status.isDirectory(), size: status.isFile() ? status.size : 0 };
  }

  private reading<T>({ handed, below }: Origin, operation: () => T): T {
    return withFile(`read ${join(this.#handed[handed].path, below)} for the program`, operation);
  }
}

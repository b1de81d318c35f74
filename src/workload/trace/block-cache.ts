import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { cacheFolder } from './cache-folder.js';

const DEFAULT_CAP_MIB = 8192;
const MAX_ENTRY_BYTES = 8 * 2 ** 20;
const CHECKSUM_BYTES = 8;
/** V8 compiles one long loop before it has seen what follows, and then drops that code at every call. */
const WORDS_PER_CALL = 1024;
/** Files are charged in whole disk blocks. */
const DISK_BLOCK = 4096;
/** Other runs write too, so the folder is measured again after this share of the cap. */
const SHARE_BETWEEN_SURVEYS = 1 / 32;
const KEY_PATTERN = /^[0-9a-f]{64}$/;

/** Memory that one reader reuses for every entry. */
export class ReadBuffer {
  private bytes = new Uint8Array(0);

  take(length: number): Uint8Array {
    if (length > this.bytes.length) this.bytes = new Uint8Array(2 * length);
    return this.bytes.subarray(0, length);
  }
}

/** Guards against accidents, at about a cycle a word. The entry's name is mixed in, so it cannot be moved. */
function checksum(key: string, index: number, bytes: Uint8Array): Int32Array {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  const sums = Int32Array.of(
    parseInt(key.slice(0, 8), 16) ^ index,
    parseInt(key.slice(8, 16), 16) ^ bytes.length,
  );
  for (let first = 0; first < words.length; first += WORDS_PER_CALL)
    mix(sums, words, first, Math.min(words.length, first + WORDS_PER_CALL));
  return sums;
}

function mix(sums: Int32Array, words: Int32Array, first: number, end: number): void {
  let a = sums[0];
  let b = sums[1];
  for (let i = first; i < end; i += 2) {
    a = Math.imul(((a << 13) | (a >>> 19)) ^ words[i], 0x2c1b3c6d);
    b = Math.imul(((b << 13) | (b >>> 19)) ^ words[i + 1], 0x297a2d39);
  }
  sums[0] = a;
  sums[1] = b;
}

/** The cache is only ever a short cut, so whatever goes wrong in it counts as a miss. */
function attempt<Result>(action: () => Result): Result | null {
  try {
    return action();
  } catch {
    return null;
  }
}

function diskBytes(length: number): number {
  return Math.ceil(length / DISK_BLOCK) * DISK_BLOCK;
}

/**
 * Numbered entries on disk, one folder for each key (a SHA-256 in hex) and one file for each entry. Runs need
 * no locks: an entry appears by a rename, and all who write it write the same bytes.
 */
export class BlockCache {
  private readonly inUse = new Set<string>();
  /** What may still be written before the next survey. */
  private allowance = 0;
  private full = false;

  constructor(
    private readonly folder: string,
    private readonly capBytes: number,
  ) {}

  /** Null if the cache is turned off, or the user has no home. */
  static fromEnvironment(): BlockCache | null {
    const cap = process.env.FETCHLINE_TRACE_CACHE_MIB || String(DEFAULT_CAP_MIB);
    if (!/^\d+$/.test(cap)) {
      throw new InputError(
        `FETCHLINE_TRACE_CACHE_MIB is "${cap}"; give a whole number of MiB, or 0 for no cache`,
      );
    }
    if (Number(cap) === 0) return null;
    return attempt(() => new BlockCache(join(cacheFolder(), 'traces'), Number(cap) * 2 ** 20));
  }

  /** Marks a key as recently used, and as one that this run must not evict. */
  use(key: string): void {
    this.inUse.add(key);
    // A new file moves the folder's time, and unlike `utimes` needs neither a clock nor ownership.
    attempt(() => {
      const mark = this.temporaryPath(key);
      fs.writeFileSync(mark, '');
      fs.unlinkSync(mark);
    });
  }

  read(key: string, index: number, buffer: ReadBuffer): Uint8Array | null {
    const fd = attempt(() => fs.openSync(join(this.folder, key, String(index)), 'r'));
    if (fd === null) return null;
    const entry = attempt(() => {
      const { size } = fs.fstatSync(fd);
      if (size <= CHECKSUM_BYTES || size > MAX_ENTRY_BYTES || size % 8 !== 0) return null;
      const file = buffer.take(size);
      if (fs.readSync(fd, file, 0, size, 0) !== size) return null;
      const bytes = file.subarray(CHECKSUM_BYTES);
      const stored = new Int32Array(file.buffer, 0, 2);
      return checksum(key, index, bytes).every((word, i) => word === stored[i]) ? bytes : null;
    });
    attempt(() => fs.closeSync(fd));
    return entry;
  }

  /** Returns whether the entry was stored. Its length is a multiple of 8. */
  write(key: string, index: number, bytes: Uint8Array): boolean {
    const size = diskBytes(CHECKSUM_BYTES + bytes.length);
    if (!this.full && size > this.allowance) this.full = attempt(() => this.makeRoom(size)) !== true;
    if (this.full) return false;
    this.allowance -= size;

    const temporary = this.temporaryPath(key);
    const stored = attempt(() => {
      fs.mkdirSync(join(this.folder, key), { recursive: true });
      fs.writeFileSync(temporary, checksum(key, index, bytes));
      fs.appendFileSync(temporary, bytes);
      fs.renameSync(temporary, join(this.folder, key, String(index)));
      return true;
    });
    if (stored === null) attempt(() => fs.unlinkSync(temporary));
    return stored !== null;
  }

  private temporaryPath(key: string): string {
    return join(this.folder, key, `${randomUUID()}.tmp`);
  }

  /** Evicts whole keys, least recently used first: a trace's later blocks are of no use without its first. */
  private makeRoom(needed: number): boolean {
    fs.mkdirSync(this.folder, { recursive: true });
    const keys = fs
      .readdirSync(this.folder)
      .filter((key) => KEY_PATTERN.test(key))
      .flatMap((key) => attempt(() => this.measure(key)) ?? [])
      .sort((a, b) => a.lastUse - b.lastUse);
    const wanted = Math.max(needed, this.capBytes * SHARE_BETWEEN_SURVEYS);
    let free = keys.reduce((left, { size }) => left - size, this.capBytes);
    for (const { key, size } of keys) {
      if (free >= wanted) break;
      if (this.inUse.has(key)) continue;
      if (attempt(() => fs.rmSync(join(this.folder, key), { recursive: true, force: true })) !== null)
        free += size;
    }
    this.allowance = Math.min(free, wanted);
    return needed <= free;
  }

  private measure(key: string): { key: string; size: number; lastUse: number } {
    const folder = join(this.folder, key);
    let size = 0;
    for (const name of fs.readdirSync(folder)) {
      size += diskBytes(fs.statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0);
    }
    return { key, size, lastUse: fs.statSync(folder).mtimeMs };
  }
}

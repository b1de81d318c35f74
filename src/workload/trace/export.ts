import { randomUUID } from 'node:crypto';
import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { errorMessage, InputError } from '../../kernel/errors.js';
import type { InstructionRing } from '../../ports/instruction-ring.js';
import { compressorFor, type Compressor } from './export-compression.js';
import { encodeRecord, Word } from './export-record.js';

const CAUSES: Record<string, string | undefined> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full; make room, or export fewer instructions',
  EDQUOT: 'the disk quota is used up; make room, or export fewer instructions',
};

/** Writes RISC-V instructions as a ChampSim trace. The file appears at `close`, whole, or not at all. */
export class TraceExporter {
  // An export belongs to the host, not to the simulated state.
  readonly #path: string;
  readonly #target: string;
  readonly #temporary: string;
  readonly #compressor: Compressor;
  readonly #words: Int32Array;
  #filled = 0;
  #file: number | null = null;

  constructor(path: string) {
    this.#path = path;
    this.#target = this.#attempt(() => targetOf(path));
    this.#temporary = join(dirname(this.#target), `.fetchline-${randomUUID()}.tmp`);
    this.#compressor = this.#attempt(() => compressorFor(path));
    this.#words = new Int32Array(this.#compressor.pieceBytes / 4);
    this.#attempt(() => {
      this.#file = openSync(this.#temporary, 'wx');
      this.#write(this.#compressor.header());
    });
  }

  /** Adds the instruction in `slot`, whose addresses start at the two cursors. */
  add(ring: InstructionRing, slot: number, loadCursor: number, storeCursor: number): void {
    encodeRecord(this.#words, this.#filled, ring, slot, loadCursor, storeCursor);
    this.#filled += Word.PerRecord;
    if (this.#filled === this.#words.length) this.#flush();
  }

  /** Finishes the file and gives it its name. Does nothing once closed, discarded or failed. */
  close(): void {
    if (this.#file === null) return;
    if (this.#filled > 0) this.#flush();
    this.#attempt(() => {
      this.#write(this.#compressor.trailer());
      try {
        this.#release();
        renameSync(this.#temporary, this.#target);
      } finally {
        rmSync(this.#temporary, { force: true });
      }
    });
  }

  /** Gives up the export, and leaves any older file of that name as it was. */
  discard(): void {
    if (this.#file === null) return;
    rmSync(this.#temporary, { force: true });
    this.#release();
  }

  #flush(): void {
    const bytes = new Uint8Array(this.#words.buffer, 0, this.#filled * 4);
    this.#filled = 0;
    this.#attempt(() => this.#write(this.#compressor.piece(bytes)));
    bytes.fill(0);
  }

  #write(bytes: Uint8Array): void {
    if (this.#file === null) throw new Error('the export has ended');
    writeFileSync(this.#file, bytes);
  }

  #release(): void {
    const file = this.#file;
    this.#file = null;
    if (file !== null) closeSync(file);
  }

  #attempt<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      this.discard();
      const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? errorMessage(error);
      throw new InputError(`cannot write the trace ${this.#path}: ${cause}`);
    }
  }
}

/** The file that the final rename replaces, which must not be a link, a device or a folder. */
function targetOf(path: string): string {
  const existing = statSync(resolve(path), { throwIfNoEntry: false });
  if (existing === undefined) return resolve(path);
  if (!existing.isFile()) throw new Error('it is a folder, a pipe or a device; name an ordinary file');
  return realpathSync(path);
}

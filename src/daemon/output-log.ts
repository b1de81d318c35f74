import { appendFileSync, statSync } from 'node:fs';
import type { Output } from '../../clients/typescript/index.js';
import { OWNER_ONLY_FILE, readRange } from './files.js';

/** A stream's number, 1 or 2, and the length of the bytes that follow. */
const HEADER_BYTES = 5;

/**
 * A guest's output, kept on disk. Each client reads at its own position, so a late or slow one misses
 * nothing and costs no memory.
 */
export class OutputLog {
  private size: number;

  constructor(
    private readonly path: string,
    private readonly maxBytes: number,
    public droppedBytes = 0,
  ) {
    this.size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Keeps an unbroken beginning: after the limit or a full disk, all the rest is dropped and counted. */
  append(stream: 'stdout' | 'stderr', bytes: Uint8Array): void {
    const room = this.droppedBytes > 0 ? 0 : Math.max(0, this.maxBytes - this.size - HEADER_BYTES);
    const kept = bytes.subarray(0, room);
    this.droppedBytes += bytes.length - kept.length;
    if (kept.length === 0) return;
    const header = Buffer.alloc(HEADER_BYTES);
    header[0] = stream === 'stdout' ? 1 : 2;
    header.writeUInt32LE(kept.length, 1);
    try {
      appendFileSync(this.path, Buffer.concat([header, kept]), { mode: OWNER_ONLY_FILE });
      this.size += HEADER_BYTES + kept.length;
    } catch {
      this.droppedBytes += kept.length;
    }
  }

  /** The piece at `position` and the position of the next; null if there is none yet. */
  read(position: number): { output: Output; next: number } | null {
    const start = position + HEADER_BYTES;
    if (start >= this.size) return null;
    const header = readRange(this.path, position, HEADER_BYTES).data;
    const length = header.readUInt32LE(1);
    const { data } = readRange(this.path, start, length);
    return {
      output: { stream: header[0] === 1 ? 'STDOUT' : 'STDERR', data, offset: 0 },
      next: start + length,
    };
  }
}

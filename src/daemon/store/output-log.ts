import { truncateSync } from 'node:fs';
import type { Output } from '../../../clients/typescript/index.js';
import { readRange, sizeOf, writeAt } from './files.js';

/** A stream's number, 1 or 2, and the length of the bytes that follow. */
const HEADER_BYTES = 5;
const SCAN_BYTES = 256 * 1024;

/** The start of a piece: its `position` in the file, and the bytes of output before it. */
export interface OutputCursor {
  position: number;
  offset: number;
}

/**
 * A guest's output, kept on disk. Each client reads at its own cursor, so a late or slow one misses
 * nothing and costs no memory.
 */
export class OutputLog {
  private knownEnd: OutputCursor | null = null;

  constructor(
    private readonly path: string,
    private readonly maxBytes: number,
    public droppedBytes = 0,
  ) {}

  /** Kept or dropped. */
  get writtenBytes(): number {
    return this.end.offset + this.droppedBytes;
  }

  /**
   * Keeps an unbroken beginning, and counts the rest. A run that simulates a stretch again repeats its
   * output, which `offset` gives away.
   */
  append(stream: 'stdout' | 'stderr', bytes: Uint8Array, offset: number): void {
    const { end } = this;
    const fresh = bytes.subarray(Math.max(0, this.writtenBytes - offset));
    const room = this.droppedBytes > 0 ? 0 : Math.max(0, this.maxBytes - end.position - HEADER_BYTES);
    const kept = fresh.subarray(0, room);
    if (kept.length > 0) this.write(end, stream === 'stdout' ? 1 : 2, kept);
    this.droppedBytes = Math.max(this.droppedBytes, offset + bytes.length - this.end.offset);
  }

  /** Forgets all from `offset` on. Cursors beyond it have to be found again. */
  cut(offset: number): void {
    this.droppedBytes = Math.max(0, offset - this.end.offset);
    if (offset >= this.end.offset) return;
    const cursor = this.find(offset);
    const keptOfPiece = offset - cursor.offset;
    const position = cursor.position + (keptOfPiece > 0 ? HEADER_BYTES + keptOfPiece : 0);
    // In this order a crash in between leaves a torn piece, which is dropped and written again.
    truncateSync(this.path, position);
    if (keptOfPiece > 0) writeAt(this.path, cursor.position + 1, lengthField(keptOfPiece));
    this.knownEnd = { position, offset };
  }

  /** The piece at a cursor, and the cursor of the next; null if there is none yet. */
  read({ position, offset }: OutputCursor): { output: Output; next: OutputCursor } | null {
    if (position >= this.end.position) return null;
    const header = readRange(this.path, position, HEADER_BYTES).data;
    const length = header.readUInt32LE(1);
    const { data } = readRange(this.path, position + HEADER_BYTES, length);
    return {
      output: { stream: header[0] === 1 ? 'STDOUT' : 'STDERR', data, offset },
      next: { position: position + HEADER_BYTES + length, offset: offset + length },
    };
  }

  /** The piece that holds the byte at `target`, or else the end of the whole pieces. */
  find(target: number): OutputCursor {
    const size = sizeOf(this.path);
    let [position, offset] = [0, 0];
    let [window, windowStart]: [Buffer, number] = [Buffer.alloc(0), 0];
    while (offset < target && position + HEADER_BYTES <= size) {
      if (position + HEADER_BYTES > windowStart + window.length) {
        [window, windowStart] = [readRange(this.path, position, SCAN_BYTES).data, position];
      }
      const length = window.readUInt32LE(position - windowStart + 1);
      if (length === 0 || offset + length > target || position + HEADER_BYTES + length > size) break;
      position += HEADER_BYTES + length;
      offset += length;
    }
    return { position, offset };
  }

  private get end(): OutputCursor {
    return (this.knownEnd ??= this.find(Infinity));
  }

  private write({ position, offset }: OutputCursor, stream: number, bytes: Uint8Array): void {
    if (sizeOf(this.path) > position) truncateSync(this.path, position);
    writeAt(this.path, position, Buffer.concat([Buffer.of(stream), lengthField(bytes.length), bytes]));
    this.knownEnd = { position: position + HEADER_BYTES + bytes.length, offset: offset + bytes.length };
  }
}

function lengthField(length: number): Buffer {
  const field = Buffer.alloc(4);
  field.writeUInt32LE(length);
  return field;
}

import { bitsFor } from '../../../kernel/bits.js';
import { SlotIndex } from '../../tables/slot-index.js';
import type { EipParameters } from './settings.js';

const TIME_DELTA_BITS = 20;

/** A ring of the latest heads of blocks, with when each was fetched. A head that missed again is in it twice. */
export class HeadHistory {
  private readonly lines: Float64Array;
  private readonly times: Float64Array;
  private readonly sizes: Uint8Array;
  private readonly index: SlotIndex;
  private newest = -1;
  private count = 0;

  constructor(private readonly capacity: number) {
    this.lines = new Float64Array(capacity);
    this.times = new Float64Array(capacity);
    this.sizes = new Uint8Array(capacity);
    this.index = new SlotIndex(capacity);
  }

  static storageBits({ history, maxSize }: EipParameters, lineBits: number): number {
    return history * (lineBits + TIME_DELTA_BITS + bitsFor(maxSize + 1));
  }

  has(line: number): boolean {
    return this.find(line) >= 0;
  }

  append(line: number, now: number): void {
    const slot = (this.newest = (this.newest + 1) % this.capacity);
    if (this.count < this.capacity) this.count++;
    this.lines[slot] = line;
    this.times[slot] = now;
    this.sizes[slot] = 0;
    this.index.set(slot, line | 0);
  }

  recordSize(head: number, size: number): void {
    const slot = this.find(head);
    if (slot >= 0) this.sizes[slot] = size;
  }

  /** The youngest of the last `window` heads whose block holds `line` after it; otherwise `line` itself. */
  headOf(line: number, window: number): number {
    let slot = this.newest;
    for (let left = Math.min(window, this.count); left > 0; left--) {
      const offset = line - this.lines[slot];
      if (offset > 0 && offset <= this.sizes[slot]) return this.lines[slot];
      slot = this.before(slot);
    }
    return line;
  }

  /**
   * Writes into `sources`, youngest first, the heads fetched at least `latency` cycles before `line` was, and
   * returns how many. -1 unless `line` was fetched as a head since the cycle `issued`.
   */
  timelySources(line: number, issued: number, latency: number, sources: Float64Array): number {
    const { lines, times } = this;
    let slot = this.find(line);
    if (slot < 0 || times[slot] < issued) return -1;
    const deadline = times[slot] - latency;
    const age = (this.newest - slot + this.capacity) % this.capacity;
    let found = 0;
    for (let left = this.count - 1 - age; left > 0 && found < sources.length; left--) {
      slot = this.before(slot);
      // The line was evicted after this fetch, so a prefetch from earlier still would be lost too.
      if (lines[slot] === line) break;
      if (times[slot] <= deadline) sources[found++] = lines[slot];
    }
    return found;
  }

  /** The slot of the newest copy, or -1. */
  private find(line: number): number {
    let slot = this.index.find(line | 0);
    while (slot >= 0 && this.lines[slot] !== line) slot = this.index.findNext(slot);
    return slot;
  }

  private before(slot: number): number {
    return (slot === 0 ? this.capacity : slot) - 1;
  }
}

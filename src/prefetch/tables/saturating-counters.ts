import { bitsFor } from '../../kernel/bits.js';

/** Counters that start at 0 and stick at 0 and at `max` (at most 65,535). */
export class SaturatingCounters {
  private readonly values: Uint16Array;

  constructor(
    count: number,
    readonly max: number,
  ) {
    this.values = new Uint16Array(count);
  }

  static storageBits(count: number, max: number): number {
    return count * bitsFor(max + 1);
  }

  get(index: number): number {
    return this.values[index];
  }

  set(index: number, value: number): void {
    this.values[index] = Math.max(0, Math.min(this.max, value));
  }

  /** Returns the new value. */
  add(index: number, change: number): number {
    this.set(index, this.values[index] + change);
    return this.values[index];
  }

  clear(): void {
    this.values.fill(0);
  }
}

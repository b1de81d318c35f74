import { Word } from './line-scanner.js';
import type { StrideRule } from './load-table.js';

const enum Strides {
  Kept = 3,
}

/** A load is regular if two consecutive strides of its last three match, so one odd step does not sidetrack it. */
export class ThreeStrides implements StrideRule {
  static readonly bitsPerEntry = Strides.Kept * Word.Bits + 2;

  /** How many of its strides each load has shown. */
  readonly counts: Uint8Array;
  /** Newest first. */
  private readonly strides: Float64Array;

  constructor(entries: number) {
    this.counts = new Uint8Array(entries);
    this.strides = new Float64Array(entries * Strides.Kept);
  }

  reset(slot: number): void {
    this.counts[slot] = 0;
    this.strides[slot * Strides.Kept] = 0;
  }

  record(slot: number, stride: number): void {
    const { strides, counts } = this;
    const newest = slot * Strides.Kept;
    strides[newest + 2] = strides[newest + 1];
    strides[newest + 1] = strides[newest];
    strides[newest] = stride;
    if (counts[slot] < Strides.Kept) counts[slot]++;
  }

  isRegular(slot: number): boolean {
    const { strides } = this;
    const count = this.counts[slot];
    const middle = slot * Strides.Kept + 1;
    // A lone stride has nothing to contradict it.
    if (count < 2 || strides[middle] === strides[middle - 1]) return true;
    return count === Strides.Kept && strides[middle] === strides[middle + 1];
  }

  strideOf(slot: number): number {
    return this.strides[slot * Strides.Kept + (this.counts[slot] < 2 ? 0 : 1)];
  }
}

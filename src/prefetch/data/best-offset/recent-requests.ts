import { bitsFor } from '../../../kernel/bits.js';
import type { BestOffsetParameters } from './settings.js';

const enum Entry {
  Empty = -1,
  TimeBits = 12,
}

/**
 * The RR table: two direct-mapped banks of partial tags, indexed by different hashes, and the delay queue
 * in front of the left one. Only the low 30 bits of a line matter here.
 */
export class RecentRequests {
  private readonly indexBits: number;
  private readonly tagMask: number;
  private readonly delay: number;
  private readonly left: Int32Array;
  private readonly right: Int32Array;
  private readonly delayedLines: Int32Array;
  private readonly dueCycles: Float64Array;
  private oldest = 0;
  private waiting = 0;

  constructor({ bankEntries, tagBits, delay, delayEntries }: BestOffsetParameters) {
    this.indexBits = bitsFor(bankEntries);
    this.tagMask = (1 << tagBits) - 1;
    this.delay = delay;
    this.left = new Int32Array(bankEntries).fill(Entry.Empty);
    this.right = new Int32Array(bankEntries).fill(Entry.Empty);
    this.delayedLines = new Int32Array(delayEntries);
    this.dueCycles = new Float64Array(delayEntries);
  }

  static storageBits({ bankEntries, tagBits, delayQueue, delayEntries }: BestOffsetParameters): number {
    const entryBits = bitsFor(bankEntries) + tagBits + Entry.TimeBits + 1;
    const queueBits = delayEntries * entryBits + 2 * bitsFor(delayEntries);
    return 2 * bankEntries * tagBits + (delayQueue ? queueBits : 0);
  }

  tag(line: number): number {
    return (line >> this.indexBits) & this.tagMask;
  }

  leftIndex(line: number): number {
    return (line ^ (line >> this.indexBits)) & (this.left.length - 1);
  }

  rightIndex(line: number): number {
    return (line ^ (line >> (2 * this.indexBits))) & (this.right.length - 1);
  }

  has(line: number): boolean {
    const tag = this.tag(line);
    return this.left[this.leftIndex(line)] === tag || this.right[this.rightIndex(line)] === tag;
  }

  writeLeft(line: number): void {
    this.left[this.leftIndex(line)] = this.tag(line);
  }

  writeRight(line: number): void {
    this.right[this.rightIndex(line)] = this.tag(line);
  }

  /** Puts a line into the delay queue. A full queue lets its oldest go early. */
  writeLeftLater(line: number, cycle: number): void {
    if (this.waiting === this.delayedLines.length) this.releaseOldest();
    const slot = (this.oldest + this.waiting++) % this.delayedLines.length;
    this.delayedLines[slot] = line;
    this.dueCycles[slot] = cycle + this.delay;
  }

  releaseDue(cycle: number): void {
    while (this.waiting > 0 && this.dueCycles[this.oldest] <= cycle) this.releaseOldest();
  }

  private releaseOldest(): void {
    this.writeLeft(this.delayedLines[this.oldest]);
    this.oldest = (this.oldest + 1) % this.delayedLines.length;
    this.waiting--;
  }
}

import { bitsFor } from '../../kernel/bits.js';

/** Finds the slots of a table by an int32 key in constant time, as a CAM does. Slots may share a key. */
export class SlotIndex {
  private readonly keys: Int32Array;
  private readonly isIndexed: Uint8Array;
  /** Each bucket is a chain of slots, newest first, which ends in -1. */
  private readonly buckets: Int32Array;
  private readonly links: Int32Array;
  private readonly shift: number;

  constructor(size: number) {
    const bucketBits = bitsFor(size) + 1;
    this.keys = new Int32Array(size);
    this.isIndexed = new Uint8Array(size);
    this.buckets = new Int32Array(1 << bucketBits).fill(-1);
    this.links = new Int32Array(size);
    this.shift = 32 - bucketBits;
  }

  has(slot: number): boolean {
    return this.isIndexed[slot] === 1;
  }

  keyOf(slot: number): number {
    return this.keys[slot];
  }

  /** The slot that was last given `key`, or -1. */
  find(key: number): number {
    return this.firstFrom(this.buckets[this.bucketOf(key)], key);
  }

  /** The next older slot with the same key, or -1. */
  findNext(slot: number): number {
    return this.firstFrom(this.links[slot], this.keys[slot]);
  }

  set(slot: number, key: number): void {
    this.delete(slot);
    const bucket = this.bucketOf(key);
    this.keys[slot] = key;
    this.isIndexed[slot] = 1;
    this.links[slot] = this.buckets[bucket];
    this.buckets[bucket] = slot;
  }

  delete(slot: number): void {
    if (!this.has(slot)) return;
    this.isIndexed[slot] = 0;
    const { buckets, links } = this;
    const bucket = this.bucketOf(this.keys[slot]);
    let before = buckets[bucket];
    if (before === slot) buckets[bucket] = links[slot];
    else {
      while (links[before] !== slot) before = links[before];
      links[before] = links[slot];
    }
  }

  private firstFrom(start: number, key: number): number {
    let slot = start;
    while (slot >= 0 && this.keys[slot] !== key) slot = this.links[slot];
    return slot;
  }

  private bucketOf(key: number): number {
    return Math.imul(key, 0x9e3779b1 | 0) >>> this.shift;
  }
}

import { bitsFor } from '../../kernel/bits.js';

/**
 * The tags of a set-associative table with LRU replacement. It hands out slots, from 0 to `size` - 1;
 * the owner keeps each field of an entry in a typed array indexed by slot.
 */
export class LruTable {
  readonly size: number;
  private readonly tags: Int32Array;
  /** 0 marks an empty slot. */
  private readonly lastUse: Float64Array;
  private clock = 0;

  constructor(
    readonly sets: number,
    readonly ways: number,
  ) {
    this.size = sets * ways;
    this.tags = new Int32Array(this.size);
    this.lastUse = new Float64Array(this.size);
  }

  /** Tags, valid bits and LRU ranks; the entries' own fields come on top. */
  static storageBits(sets: number, ways: number, tagBits: number): number {
    return sets * ways * (tagBits + 1 + bitsFor(ways));
  }

  /** The slot that holds the int32 `tag`, now the most recently used; or -1. */
  find(set: number, tag: number): number {
    const end = (set + 1) * this.ways;
    for (let slot = end - this.ways; slot < end; slot++) {
      if (this.tags[slot] === tag && this.lastUse[slot] !== 0) {
        this.lastUse[slot] = ++this.clock;
        return slot;
      }
    }
    return -1;
  }

  /** As `find`, but leaves the LRU order alone. */
  peek(set: number, tag: number): number {
    const end = (set + 1) * this.ways;
    for (let slot = end - this.ways; slot < end; slot++) {
      if (this.tags[slot] === tag && this.lastUse[slot] !== 0) return slot;
    }
    return -1;
  }

  /** Gives an absent `tag` an empty slot, or else the least recently used. The owner resets its fields. */
  allocate(set: number, tag: number): number {
    const first = set * this.ways;
    let victim = first;
    for (let slot = first + 1; slot < first + this.ways; slot++) {
      if (this.lastUse[slot] < this.lastUse[victim]) victim = slot;
    }
    this.tags[victim] = tag;
    this.lastUse[victim] = ++this.clock;
    return victim;
  }
}

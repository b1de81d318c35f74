import { SlotIndex } from './slot-index.js';

/**
 * The int32 tags of a fully associative table with LRU replacement, every operation in constant time. As
 * with `LruTable`, the owner keeps each field of an entry in a typed array indexed by slot.
 */
export class AssociativeTable {
  /** For look-ups that leave the LRU order alone. */
  readonly index: SlotIndex;
  /** A ring of the slots in order of use, closed by a sentinel at `size`. Empty slots are the oldest. */
  private readonly older: Int32Array;
  private readonly newer: Int32Array;

  constructor(readonly size: number) {
    this.index = new SlotIndex(size);
    this.older = Int32Array.from({ length: size + 1 }, (_, slot) => (slot + size) % (size + 1));
    this.newer = Int32Array.from({ length: size + 1 }, (_, slot) => (slot + 1) % (size + 1));
  }

  /** The slot that `allocate` would take: an empty one, or else the least recently used. */
  get victim(): number {
    return this.newer[this.size];
  }

  /** The slot that holds `tag`, now the most recently used; or -1. */
  find(tag: number): number {
    const slot = this.index.find(tag);
    if (slot >= 0) this.touch(slot);
    return slot;
  }

  /** The owner resets the fields of the slot. */
  allocate(tag: number): number {
    const slot = this.victim;
    this.index.set(slot, tag);
    this.touch(slot);
    return slot;
  }

  touch(slot: number): void {
    const newest = this.older[this.size];
    if (slot !== newest) this.moveAfter(slot, newest);
  }

  free(slot: number): void {
    this.index.delete(slot);
    this.moveAfter(slot, this.size);
  }

  private moveAfter(slot: number, place: number): void {
    const { older, newer } = this;
    newer[older[slot]] = newer[slot];
    older[newer[slot]] = older[slot];
    older[slot] = place;
    newer[slot] = newer[place];
    older[newer[place]] = slot;
    newer[place] = slot;
  }
}

/**
 * The keys of a fully associative table with LRU replacement, in constant time at any size. Like `LruTable`
 * it hands out slots, from 0 to `size` - 1. Keys are not negative.
 */
export class KeyedLruTable {
  private readonly slots = new Map<number, number>();
  /** -1 marks an empty slot. */
  private readonly keys: Float64Array;
  /** A ring in order of use, closed by an extra node at index `size`. */
  private readonly newer: Int32Array;
  private readonly older: Int32Array;

  constructor(readonly size: number) {
    const nodes = { length: size + 1 };
    this.keys = new Float64Array(size).fill(-1);
    this.newer = Int32Array.from(nodes, (_, node) => (node + 1) % nodes.length);
    this.older = Int32Array.from(nodes, (_, node) => (node + size) % nodes.length);
  }

  /** The slot that `allocate` will take next: an empty one, or else the least recently used. */
  get victim(): number {
    return this.newer[this.size];
  }

  isOccupied(slot: number): boolean {
    return this.keys[slot] >= 0;
  }

  /** The slot that holds `key`, or -1. The order of use stays as it is. */
  peek(key: number): number {
    return this.slots.get(key) ?? -1;
  }

  /** The slot that holds `key`, now the most recently used; or -1. */
  find(key: number): number {
    const newest = this.older[this.size];
    if (this.keys[newest] === key) return newest;
    const slot = this.peek(key);
    if (slot >= 0) this.moveAfter(newest, slot);
    return slot;
  }

  /** Gives an absent `key` the victim's slot. The owner resets its fields. */
  allocate(key: number): number {
    const slot = this.victim;
    this.slots.delete(this.keys[slot]);
    this.slots.set(key, slot);
    this.keys[slot] = key;
    this.moveAfter(this.older[this.size], slot);
    return slot;
  }

  free(slot: number): void {
    this.slots.delete(this.keys[slot]);
    this.keys[slot] = -1;
    this.moveAfter(this.size, slot);
  }

  private moveAfter(node: number, slot: number): void {
    if (node === slot) return;
    const { newer, older } = this;
    newer[older[slot]] = newer[slot];
    older[newer[slot]] = older[slot];
    newer[slot] = newer[node];
    older[slot] = node;
    older[newer[node]] = slot;
    newer[node] = slot;
  }
}

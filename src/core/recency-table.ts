import { bitsFor } from '../kernel/bits.js';

/** A set-associative LRU map from whole numbers below 2^53 to non-negative int32 values. */
export class RecencyTable {
  private readonly keys: Float64Array;
  private readonly values: Int32Array;
  private readonly lastUse: Float64Array;
  /** The slot in which a key was last found, by a longer index than the set's. Saves most searches. */
  private readonly hints: Uint16Array;
  private readonly setMask: number;
  private uses = 0;
  /** The entry used last. Using it again changes no order, and needs none of the arrays. */
  private latestKey = -1;
  private latestValue = -1;

  constructor(
    entries: number,
    private readonly ways: number,
  ) {
    this.keys = new Float64Array(entries).fill(-1);
    this.values = new Int32Array(entries);
    this.lastUse = new Float64Array(entries);
    this.hints = new Uint16Array(2 ** (bitsFor(entries) + 2));
    this.setMask = entries / ways - 1;
  }

  /** The key's value, or -1. */
  get(key: number): number {
    if (key === this.latestKey) return this.latestValue;
    let slot = this.hints[key & (this.hints.length - 1)];
    if (this.keys[slot] !== key && (slot = this.search(key)) < 0) return -1;
    this.lastUse[slot] = ++this.uses;
    this.latestKey = key;
    return (this.latestValue = this.values[slot]);
  }

  set(key: number, value: number): void {
    const { keys, lastUse, ways } = this;
    const first = (key & this.setMask) * ways;
    let chosen = first;
    let oldest = Infinity;
    for (let slot = first; slot < first + ways; slot++) {
      const use = keys[slot] === key ? -1 : lastUse[slot];
      // Arithmetic instead of a branch, which the host could not predict.
      chosen += (slot - chosen) & (0 - +(use < oldest));
      oldest = lastUse[chosen];
      if (use < 0) break;
    }
    keys[chosen] = key;
    lastUse[chosen] = ++this.uses;
    this.latestKey = key;
    this.values[chosen] = this.latestValue = value;
    this.hints[key & (this.hints.length - 1)] = chosen;
  }

  private search(key: number): number {
    const { keys, ways } = this;
    for (let slot = (key & this.setMask) * ways, end = slot + ways; slot < end; slot++) {
      if (keys[slot] === key) return (this.hints[key & (this.hints.length - 1)] = slot);
    }
    return -1;
  }
}

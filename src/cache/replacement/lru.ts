import type { PolicyShape, ReplacementPolicy } from './policy.js';

/** Least recently used. */
export class Lru implements ReplacementPolicy {
  private readonly ways: number;
  private readonly lastUse: Float64Array;
  private uses = 0;

  constructor({ sets, ways }: PolicyShape) {
    this.ways = ways;
    this.lastUse = new Float64Array(sets * ways);
  }

  hit(slot: number): void {
    this.lastUse[slot] = ++this.uses;
  }

  inserted(slot: number): void {
    this.lastUse[slot] = ++this.uses;
  }

  victim(set: number): number {
    const { lastUse, ways } = this;
    let oldest = set * ways;
    for (let slot = oldest + 1, end = oldest + ways; slot < end; slot++) {
      // Arithmetic instead of a branch, which the host could not predict.
      oldest += (slot - oldest) & (0 - +(lastUse[slot] < lastUse[oldest]));
    }
    return oldest;
  }
}

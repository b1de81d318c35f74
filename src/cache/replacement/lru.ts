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

  insertAt(slot: number, fraction: number): void {
    const { lastUse, ways } = this;
    const first = slot - (slot % ways);
    // Trading stamps with the next older line keeps them whole and distinct.
    for (let place = ways - 1; place > fraction * ways; place--) {
      let older = -1;
      for (let other = first; other < first + ways; other++) {
        if (lastUse[other] < lastUse[slot] && (older < 0 || lastUse[other] > lastUse[older])) older = other;
      }
      if (older < 0) return;
      const stamp = lastUse[older];
      lastUse[older] = lastUse[slot];
      lastUse[slot] = stamp;
    }
  }

  staleness(slot: number): number {
    return -this.lastUse[slot];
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

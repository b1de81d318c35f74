import type { BFetchParameters } from './settings.js';

export const enum LoadCounter {
  Tables = 3,
  Bits = 3,
  Max = 7,
  Initial = 4,
}

const MULTIPLIERS = Int32Array.of(0x9e3779b1, 0x85ebca6b, 0xc2b2ae35);

/** Folds the address of a load to `bits` bits. */
export function loadHash(pc: number, bits: number): number {
  let hash = 0;
  for (let rest = (pc / 2) | 0; rest !== 0; rest >>>= bits) hash ^= rest;
  return hash & ((1 << bits) - 1);
}

/** Three tables of counters, indexed by different hashes, that vote on whether a load's prefetches get used. */
export class LoadFilter {
  private readonly counters: Uint8Array;
  private readonly entries: number;
  private readonly threshold: number;
  private readonly probePeriod: number;
  private blocked = 0;

  constructor({ filterEntries, filterThreshold, probePeriod }: BFetchParameters) {
    this.counters = new Uint8Array(LoadCounter.Tables * filterEntries).fill(LoadCounter.Initial);
    this.entries = filterEntries;
    this.threshold = filterThreshold;
    this.probePeriod = probePeriod;
  }

  sum(hash: number): number {
    const { counters } = this;
    return (
      counters[this.indexOf(hash, 0)] + counters[this.indexOf(hash, 1)] + counters[this.indexOf(hash, 2)]
    );
  }

  blocks(hash: number): boolean {
    return this.sum(hash) < this.threshold;
  }

  /** Whether a blocked candidate goes through all the same. Its load would otherwise never hear of a use. */
  probes(): boolean {
    if (this.probePeriod === 0 || ++this.blocked < this.probePeriod) return false;
    this.blocked = 0;
    return true;
  }

  train(hash: number, change: 1 | -1): void {
    for (let table = 0; table < LoadCounter.Tables; table++) {
      const index = this.indexOf(hash, table);
      this.counters[index] = Math.max(0, Math.min(LoadCounter.Max, this.counters[index] + change));
    }
  }

  private indexOf(hash: number, table: number): number {
    return table * this.entries + ((Math.imul(hash + 1, MULTIPLIERS[table]) >>> 16) & (this.entries - 1));
  }
}

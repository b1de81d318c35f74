import { bitsFor } from '../../../kernel/bits.js';
import { LruTable } from '../../../prefetch/tables/lru-table.js';
import type { HardLoadSettings } from './settings.js';

/** The loads that have blocked the ROB since the last clearing, each with its latest stall. */
export class HardLoadTable {
  private readonly tags: LruTable;
  /** 0 stands for an empty entry. Only training counts as a use, so those are always the first replaced. */
  private readonly stalls: Int32Array;
  private readonly tagMask: number;
  private readonly longestStall: number;
  private readonly clearPeriod: number;
  private nextClear: number;

  constructor({ entries, ways, tagBits, stallBits, clearPeriod }: HardLoadSettings) {
    this.tags = new LruTable(entries / ways, ways);
    this.stalls = new Int32Array(entries);
    this.tagMask = 2 ** tagBits - 1;
    this.longestStall = 2 ** stallBits - 1;
    this.nextClear = this.clearPeriod = clearPeriod;
  }

  static storageBits({ entries, ways, tagBits, stallBits, clearPeriod }: HardLoadSettings): number {
    return LruTable.storageBits(entries / ways, ways, tagBits) + entries * stallBits + bitsFor(clearPeriod);
  }

  /** Catches up with the clearing, which also goes on while the core sleeps. */
  advanceTo(cycle: number): void {
    if (cycle < this.nextClear) return;
    this.stalls.fill(0);
    this.nextClear = cycle - (cycle % this.clearPeriod) + this.clearPeriod;
  }

  /** 0 for a load that is not hard. */
  stallOf(pc: number): number {
    const slot = this.tags.peek(this.setOf(pc), this.tagOf(pc));
    return slot < 0 ? 0 : this.stalls[slot];
  }

  train(pc: number, stall: number): void {
    const set = this.setOf(pc);
    const tag = this.tagOf(pc);
    const found = this.tags.find(set, tag);
    this.stalls[found >= 0 ? found : this.tags.allocate(set, tag)] = Math.min(stall, this.longestStall);
  }

  private setOf(pc: number): number {
    return (pc / 2) & (this.tags.sets - 1);
  }

  private tagOf(pc: number): number {
    return (pc / 2 / this.tags.sets) & this.tagMask;
  }
}

import type { BranchSettings } from './settings.js';

/** Targets of indirect jumps and calls: untagged, indexed by address xor conditional outcomes. */
export class IndirectTable {
  /** -1 where there is none yet. */
  readonly target: Float64Array;
  private readonly historyMask: number;

  constructor({ entries, historyBits }: BranchSettings['indirect']) {
    this.target = new Float64Array(entries).fill(-1);
    this.historyMask = (1 << historyBits) - 1;
  }

  indexOf(key: number, outcomes: number): number {
    return (key ^ (outcomes & this.historyMask)) & (this.target.length - 1);
  }
}

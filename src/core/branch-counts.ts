import type { CounterOwner } from '../kernel/statistics.js';
import type { Context } from '../ports/context.js';
import { Info } from '../ports/instruction-ring.js';

/** From `BranchKind.DirectJump` on. */
const KIND_NAMES = [
  'directJump',
  'indirectJump',
  'conditional',
  'directCall',
  'indirectCall',
  'return',
  'other',
];

/** A core's branches and mispredictions, by kind. */
export class BranchCounts implements CounterOwner {
  private readonly branches = new Float64Array(Info.BranchMask + 1);
  private readonly mispredicts = new Float64Array(Info.BranchMask + 1);
  private readonly counters = {
    branches: 0,
    mispredicts: 0,
    /** The instructions in the ROB at each misprediction, summed. */
    robAtMispredicts: 0,
    by: Object.fromEntries(KIND_NAMES.map((name) => [name, { branches: 0, mispredicts: 0 }])),
  };

  constructor(context: Context, core: number) {
    context.statistics.add(`core${core}.branch`, this.counters, this);
  }

  /** `info` is the ring's. */
  countBranch(info: number): void {
    this.branches[(info >> Info.BranchShift) & Info.BranchMask]++;
  }

  countMispredict(info: number, robOccupancy: number): void {
    this.mispredicts[(info >> Info.BranchShift) & Info.BranchMask]++;
    this.counters.robAtMispredicts += robOccupancy;
  }

  settleCounters(): void {
    const { counters, branches, mispredicts } = this;
    counters.branches = branches.reduce((sum, count) => sum + count);
    counters.mispredicts = mispredicts.reduce((sum, count) => sum + count);
    KIND_NAMES.forEach((name, index) => {
      counters.by[name].branches = branches[index + 1];
      counters.by[name].mispredicts = mispredicts[index + 1];
    });
  }

  countersReset(): void {
    this.branches.fill(0);
    this.mispredicts.fill(0);
  }
}

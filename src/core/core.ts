import type { FirstLevelCache, InstructionObserver } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { Occupancy } from '../ports/inspection.js';
import type { InstructionSource } from '../ports/workload.js';
import type { BranchUnit } from './branch/branch-unit.js';
import type { MemoryTap } from './memory-tap.js';
import type { CoreSettings } from './settings.js';
import type { Mmu } from './translation/mmu.js';

/** What a core is built from. */
export interface CoreParts {
  readonly context: Context;
  readonly id: number;
  /** For speed alone: see `selfOf`. */
  readonly isOnlyCore: boolean;
  readonly settings: CoreSettings;
  readonly source: InstructionSource;
  readonly l1i: FirstLevelCache;
  readonly l1d: FirstLevelCache;
  readonly mmu: Mmu;
  readonly branches: BranchUnit;
  /** A change of prefetchers edits this array in mid-run, so keep it and make no copy. */
  readonly observers: readonly InstructionObserver[];
  /** Null for a trace. */
  readonly tap: MemoryTap | null;
}

export interface PipelineState {
  /** As `CycleStack.latestStall`. */
  stall: string;
  occupancy: Occupancy[];
}

/** A core, as a run drives it. It interrupts the bus when it reaches its limit and when it finishes. */
export interface Core {
  readonly retired: number;
  /** Its source has ended and its last instruction has retired. */
  readonly finished: boolean;
  /** Lets the core run until it has retired `count` instructions in all. It starts stopped. */
  retireUpTo(count: number): void;
  /** Absent where there is no pipeline. */
  inspect?(): PipelineState;
}

/** Cycles by `Operation`. Serialising instructions add what they wait for. */
export function operationLatencies({ latency }: CoreSettings): Int32Array {
  const { multiply, divide, floatAdd, floatMultiply, floatDivide } = latency;
  return Int32Array.of(1, multiply, divide, floatAdd, floatMultiply, floatDivide, 1, 1, 1, 1, 1);
}

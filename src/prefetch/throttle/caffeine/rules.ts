import { Step } from '../engines.js';
import { fences } from '../fences.js';

/** Cycles saved by each prefetch of a core in one interval: for that core, and less what others lost. */
export interface Utility {
  readonly positive: number;
  readonly net: number;
  /** In force during the interval. */
  readonly level: number;
}

export interface IntervalCounts {
  readonly issued: number;
  readonly used: number;
  readonly missPenalty: number;
  /** Cycles that its prefetches cost other cores. */
  readonly affecting: number;
}

export interface Roles {
  readonly affecting: readonly boolean[];
  readonly affected: readonly boolean[];
}

export function utilityOf({ issued, used, missPenalty, affecting }: IntervalCounts, level: number): Utility {
  if (issued === 0) return { positive: 0, net: 0, level };
  const positive = (used * missPenalty) / issued;
  return { positive, net: positive - affecting / issued, level };
}

export function isTolerable(utilities: readonly Utility[], weight: number): boolean {
  return utilities.reduce((sum, { positive, net }) => sum + positive - weight * (positive - net), 0) > 0;
}

/** The paper's Algorithm 2. */
export function caffeination(now: Utility, before: Utility): Step {
  const levelChange = now.level - before.level || 1;
  if (now.positive <= 0 || (now.positive - before.positive) / levelChange < 0) return Step.Down;
  return now.net > 0 && (now.net - before.net) / levelChange >= 0 ? Step.Up : Step.Hold;
}

/** The paper's Algorithm 3, over the steps that caffeination chose. */
export function decaffeination(local: readonly Step[], { affecting, affected }: Roles): Step[] {
  return local.map((step, core) => {
    if (affecting[core]) return Step.Down;
    return step === Step.Hold && affected[core] ? Step.Up : step;
  });
}

/** Marks the values above the upper fence; failing that, with `orLargest`, the strictly largest. */
export function markOutliers(values: readonly number[], factor: number, orLargest: boolean): boolean[] {
  const { upper } = fences(values, factor);
  const outliers = values.map((value) => value > upper);
  if (!orLargest || outliers.includes(true)) return outliers;
  return values.map((value, i) => value > 0 && values.every((other, j) => j === i || other < value));
}

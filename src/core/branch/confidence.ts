import { BranchKind } from '../../ports/instruction-ring.js';
import type { History } from './direction/direction-predictor.js';

export const enum Confidence {
  LocalEntries = 1024,
  LocalMax = 31,
  GlobalEntries = 4096,
  GlobalMax = 7,
  SelfMax = 6,
  Buckets = LocalMax + GlobalMax + SelfMax + 1,
  /** Committed branches between two computations of the buckets' ratios. */
  Refresh = 4096,
}

/** The fields of an estimate, which is one integer. */
const enum Field {
  NumberMask = 63,
  LocalShift = 6,
  GlobalShift = 16,
}

/** The chance that is assumed for all but a conditional branch. */
export function fixedProbability(kind: BranchKind): number {
  return kind === BranchKind.IndirectJump || kind === BranchKind.IndirectCall ? 0.9 : 1;
}

/**
 * Gives the chance that a prediction is right, as in Sharma, "A Branch Predictor Directed Data Cache Prefetcher
 * for Out-of-Order and Multicore Processors", 2013. Three signs of confidence add up to a number, whose past accuracy is the chance.
 */
export class ConfidenceEstimator {
  readonly local = new Uint8Array(Confidence.LocalEntries);
  readonly global = new Uint8Array(Confidence.GlobalEntries);
  readonly correct = new Int32Array(Confidence.Buckets);
  readonly total = new Int32Array(Confidence.Buckets);
  private readonly ratios = new Float64Array(Confidence.Buckets).fill(0.5);
  private untilRefresh: number = Confidence.Refresh;

  static numberOf(estimate: number): number {
    return estimate & Field.NumberMask;
  }

  /** The confidence number, packed with the entries that `learn` will need. */
  estimate(key: number, history: History, selfConfidence: number): number {
    const local = history.local[key & (history.local.length - 1)] & (Confidence.LocalEntries - 1);
    const global = history.global[0] & (Confidence.GlobalEntries - 1);
    const number = this.local[local] + this.global[global] + selfConfidence;
    return number | (local << Field.LocalShift) | (global << Field.GlobalShift);
  }

  probability(estimate: number): number {
    return this.ratios[estimate & Field.NumberMask];
  }

  learn(estimate: number, wasRight: boolean): void {
    const local = (estimate >> Field.LocalShift) & (Confidence.LocalEntries - 1);
    const global = estimate >> Field.GlobalShift;
    this.local[local] = wasRight
      ? Math.min(Confidence.LocalMax, this.local[local] + 1)
      : this.local[local] >> 1;
    this.global[global] = wasRight ? Math.min(Confidence.GlobalMax, this.global[global] + 1) : 0;
    this.total[estimate & Field.NumberMask]++;
    if (wasRight) this.correct[estimate & Field.NumberMask]++;
    if (--this.untilRefresh === 0) this.refresh();
  }

  refresh(): void {
    const { correct, total } = this;
    this.untilRefresh = Confidence.Refresh;
    for (let bucket = 0; bucket < Confidence.Buckets; bucket++) {
      if (total[bucket] > 0) this.ratios[bucket] = correct[bucket] / total[bucket];
      correct[bucket] >>= 1;
      total[bucket] >>= 1;
    }
  }
}

import type { InstructionObserver } from '../../ports/cache.js';
import { Info, Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { Next, type Predictions } from '../../ports/look-ahead.js';
import { ConfidenceEstimator } from './confidence.js';

const enum Estimate {
  None = -1,
}

/** Keeps the core's own predictions, by ring slot, and at retirement teaches the estimator how they turned out. */
export class PredictionLog implements Predictions, InstructionObserver {
  readonly targets = new Float64Array(Ring.Slots);
  readonly probabilities = new Float64Array(Ring.Slots);
  readonly estimator = new ConfidenceEstimator();
  readonly estimates = new Int32Array(Ring.Slots).fill(Estimate.None);

  committed(ring: InstructionRing, slot: number): void {
    const estimate = this.estimates[slot];
    if (estimate === Estimate.None) return;
    this.estimates[slot] = Estimate.None;
    const fellThrough = (ring.info[slot] & Info.Taken) === 0;
    this.estimator.learn(estimate, fellThrough === (this.targets[slot] === Next.FallsThrough));
  }
}

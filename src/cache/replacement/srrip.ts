import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { Interval, Predictions } from './rrip.js';

/** Static re-reference interval prediction, with hit priority (Jaleel et al., 2010). */
export class Srrip implements ReplacementPolicy {
  private readonly predictions: Predictions;

  constructor({ sets, ways }: PolicyShape) {
    this.predictions = new Predictions(sets, ways);
  }

  hit(slot: number): void {
    this.predictions.predict(slot, Interval.Near);
  }

  inserted(slot: number): void {
    this.predictions.predict(slot, Interval.Long);
  }

  staleness(slot: number): number {
    return this.predictions.intervalOf(slot);
  }

  victim(set: number): number {
    return this.predictions.victim(set);
  }
}

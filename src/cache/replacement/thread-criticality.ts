import { Feedback, Trait } from '../../ports/feedback.js';
import { isAwaited, Origin, type Message } from '../../ports/message.js';
import { PacmanHm } from './pacman.js';
import type { PolicyShape } from './policy.js';
import { Interval } from './rrip.js';

/**
 * TCPAC-C (Panda and Balachandran, 2014): a prefetched line is kept for longer if its thread is accurate
 * or critical. While the throttle's traits do not apply, this is PACMan.
 */
export class ThreadCriticalityReplacement extends PacmanHm {
  private readonly feedback: Feedback;
  /** The paper's PF bit. */
  private readonly prefetched: Uint8Array;

  constructor(shape: PolicyShape) {
    super(shape);
    this.feedback = shape.feedback ?? new Feedback();
    this.prefetched = new Uint8Array(shape.sets * shape.ways);
  }

  override hit(slot: number, access: Message): void {
    const { feedback, prefetched, predictions } = this;
    if (!feedback.traitsApply) {
      if (isAwaited(access)) prefetched[slot] = 0;
      return super.hit(slot, access);
    }
    const traits = feedback.traits[access.core];
    // A line that comes back dirty has been used, whatever its thread's accuracy.
    if (prefetched[slot] === 0 || traits & Trait.Accurate || access.origin === Origin.WriteBack) {
      predictions.predict(slot, Interval.Near);
    } else if (traits & Trait.Critical) {
      predictions.predict(slot, Interval.Intermediate);
    } else {
      return predictions.predict(slot, Interval.Distant);
    }
    prefetched[slot] = 0;
  }

  override inserted(slot: number, access: Message): void {
    const { traits, traitsApply } = this.feedback;
    const isPrefetch = !isAwaited(access);
    super.inserted(slot, access);
    this.prefetched[slot] = +isPrefetch;
    if (isPrefetch && traitsApply && traits[access.core] & (Trait.Accurate | Trait.Critical)) {
      this.predictions.predict(slot, Interval.Long);
    }
  }

  override staleness(slot: number): number {
    return super.staleness(slot) + (this.feedback.traitsApply ? this.prefetched[slot] / 2 : 0);
  }

  override victim(set: number): number {
    const firstDistant = super.victim(set);
    if (!this.feedback.traitsApply) return firstDistant;
    for (let slot = firstDistant; slot < (set + 1) * this.ways; slot++) {
      if (this.prefetched[slot] === 1 && this.predictions.isDistant(slot)) return slot;
    }
    return firstDistant;
  }
}

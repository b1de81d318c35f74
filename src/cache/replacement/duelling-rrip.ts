import type { Random } from '../../kernel/random.js';
import { isAwaited, Origin, type Message } from '../../ports/message.js';
import type { PolicyShape, ReplacementPolicy } from './policy.js';
import { bimodalInterval, Interval, Predictions } from './rrip.js';
import { SetDuel } from './set-duel.js';

/** How a side of a duel departs from SRRIP. */
export const enum Rule {
  Static = 0,
  Bimodal = 1,
  /** PACMan's M. */
  PrefetchesEnterDistant = 2,
  /** PACMan's H. */
  PrefetchesDoNotPromote = 4,
}

/** RRIP under whichever of several sets of rules misses least, chosen for each core. */
export class DuellingRrip implements ReplacementPolicy {
  protected readonly predictions: Predictions;
  protected readonly ways: number;
  private readonly random: Random;
  private readonly duel: SetDuel;

  constructor(
    shape: PolicyShape,
    private readonly sides: readonly number[],
    private readonly prefetchMissesCount: boolean,
  ) {
    this.predictions = new Predictions(shape.sets, shape.ways);
    this.ways = shape.ways;
    this.random = shape.random;
    this.duel = new SetDuel(shape, sides.length);
  }

  hit(slot: number, access: Message): void {
    if (!isAwaited(access) && this.rulesFor(slot, access) & Rule.PrefetchesDoNotPromote) return;
    this.predictions.predict(slot, Interval.Near);
  }

  inserted(slot: number, access: Message): void {
    const isPrefetch = !isAwaited(access);
    if (isPrefetch ? this.prefetchMissesCount : access.origin !== Origin.WriteBack) {
      this.duel.countMiss((slot / this.ways) | 0);
    }
    const rules = this.rulesFor(slot, access);
    let interval = Interval.Long;
    if (isPrefetch && rules & Rule.PrefetchesEnterDistant) interval = Interval.Distant;
    else if (rules & Rule.Bimodal) interval = bimodalInterval(this.random);
    this.predictions.predict(slot, interval);
  }

  staleness(slot: number): number {
    return this.predictions.intervalOf(slot);
  }

  victim(set: number): number {
    return this.predictions.victim(set);
  }

  private rulesFor(slot: number, { core }: Message): number {
    return this.sides[this.duel.sideFor((slot / this.ways) | 0, core)];
  }
}

/** Thread-aware DRRIP (Jaleel et al., 2010). */
export class ThreadAwareDrrip extends DuellingRrip {
  constructor(shape: PolicyShape) {
    super(shape, [Rule.Static, Rule.Bimodal], true);
  }
}

import type { CounterOwner } from '../kernel/statistics.js';
import type { Context } from '../ports/context.js';
import { isDemand, type Origin } from '../ports/message.js';

export const enum Outcome {
  Hit,
  Miss,
  Merge,
  Bits = 2,
}

const ORIGIN_NAMES = ['fetch', 'load', 'store', 'atomic', 'pageWalk', 'prefetch', 'writeBack'];

const enum Layout {
  CoreShift = 5,
}

type Tally = { accesses: number; misses: number; merges: number };

const newTally = (): Tally => ({ accesses: 0, misses: 0, merges: 0 });

/** A cache's tag checks by origin and outcome, and in a shared cache also by core. Its banks share one. */
export class AccessCounts implements CounterOwner {
  private readonly counts: Float64Array;
  private readonly coreMask: number;
  private readonly demands = newTally();
  private readonly tallies: Tally[][];

  /** `cores` is null for a private cache. */
  constructor(context: Context, name: string, cores: number | null) {
    this.counts = new Float64Array((cores ?? 1) << Layout.CoreShift);
    this.coreMask = cores === null ? 0 : -1;
    context.statistics.add(name, this.demands, this);
    this.tallies = Array.from({ length: cores ?? 1 }, (_, core) =>
      ORIGIN_NAMES.map((origin) =>
        context.statistics.add(`${name}.${cores === null ? 'by' : `core${core}`}.${origin}`, newTally()),
      ),
    );
  }

  count(core: number, origin: Origin, outcome: Outcome): void {
    this.counts[((core & this.coreMask) << Layout.CoreShift) | (origin << Outcome.Bits) | outcome]++;
  }

  settleCounters(): void {
    const { counts, demands } = this;
    Object.assign(demands, newTally());
    this.tallies.forEach((tallies, core) =>
      tallies.forEach((tally, origin) => {
        const first = (core << Layout.CoreShift) | (origin << Outcome.Bits);
        tally.misses = counts[first + Outcome.Miss];
        tally.merges = counts[first + Outcome.Merge];
        tally.accesses = counts[first + Outcome.Hit] + tally.misses + tally.merges;
        if (!isDemand(origin)) return;
        demands.accesses += tally.accesses;
        demands.misses += tally.misses;
        demands.merges += tally.merges;
      }),
    );
  }

  countersReset(): void {
    this.counts.fill(0);
  }
}

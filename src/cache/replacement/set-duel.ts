import type { PolicyShape } from './policy.js';

const enum Duel {
  LeadersEach = 32,
  CounterMax = 1023,
  /** At least three sets in four follow, where the cache has enough. */
  SetsPerLeader = 4,
}

/**
 * A duel between policies for each core (Jaleel et al., 2008). In a core's leader sets its own lines take a
 * fixed side, and the misses of all cores count against that side. Cores share duels where sets are too few.
 */
export class SetDuel {
  private readonly groupSize: number;
  private readonly duels: number;
  /** By duel, then side. A miss adds to its side what it takes from the others. */
  private readonly counters: Int16Array;

  constructor(
    { sets, cores = 1 }: PolicyShape,
    private readonly sides: number,
  ) {
    const wanted = Math.max(Math.floor(sets / Duel.LeadersEach), cores * sides * Duel.SetsPerLeader);
    this.groupSize = Math.min(sets, wanted);
    this.duels = Math.max(1, Math.min(cores, Math.floor(this.groupSize / sides)));
    this.counters = new Int16Array(this.duels * sides).fill(Duel.CounterMax >> 1);
  }

  sideFor(set: number, core: number): number {
    const { counters, sides } = this;
    const first = (core % this.duels) * sides;
    const led = this.counterOf(set) - first;
    if (led >= 0 && led < sides) return led;
    let best = 0;
    for (let side = 1; side < sides; side++) if (counters[first + side] < counters[first + best]) best = side;
    return best;
  }

  countMiss(set: number): void {
    const { counters, sides } = this;
    const loser = this.counterOf(set);
    if (loser < 0 || counters[loser] + sides - 1 > Duel.CounterMax) return;
    const first = loser - (loser % sides);
    for (let i = first; i < first + sides; i++) if (i !== loser && counters[i] === 0) return;
    for (let i = first; i < first + sides; i++) counters[i] += i === loser ? sides - 1 : -1;
  }

  /** -1 for a follower. Leaders shift from group to group, so that no stride meets one side alone. */
  private counterOf(set: number): number {
    const { groupSize } = this;
    if (groupSize < this.sides) return -1;
    const place = (set + ((set / groupSize) | 0)) % groupSize;
    return place < this.counters.length ? place : -1;
  }
}

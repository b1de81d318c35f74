import type { Random } from '../../kernel/random.js';

/** When a line is predicted to be used again. */
export const enum Interval {
  Near = 0,
  Intermediate = 1,
  Long = 2,
  Distant = 3,
}

const enum Bimodal {
  LongOnceIn = 32,
}

/** What the RRIP policies share: a two-bit prediction for each line, and the choice of a victim by it. */
export class Predictions {
  private readonly intervals: Uint8Array;

  constructor(
    sets: number,
    private readonly ways: number,
  ) {
    this.intervals = new Uint8Array(sets * ways).fill(Interval.Distant);
  }

  predict(slot: number, interval: Interval): void {
    this.intervals[slot] = interval;
  }

  intervalOf(slot: number): Interval {
    return this.intervals[slot];
  }

  isDistant(slot: number): boolean {
    return this.intervals[slot] === Interval.Distant;
  }

  /** Ages the set until a line is distant, and returns the first such. */
  victim(set: number): number {
    const { intervals, ways } = this;
    const first = set * ways;
    let furthest = first;
    for (let slot = first; slot < first + ways; slot++) {
      if (intervals[slot] === Interval.Distant) return slot;
      if (intervals[slot] > intervals[furthest]) furthest = slot;
    }
    const age = Interval.Distant - intervals[furthest];
    for (let slot = first; slot < first + ways; slot++) intervals[slot] += age;
    return furthest;
  }
}

/** BRRIP's prediction for a new line. It keeps part of a working set that is too large for the cache. */
export function bimodalInterval(random: Random): Interval {
  return (random.int32() & (Bimodal.LongOnceIn - 1)) === 0 ? Interval.Long : Interval.Distant;
}

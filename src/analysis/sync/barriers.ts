import { addTo, countIn, Limit, newTally, type Actor, type Ledger, type Tally } from './ledger.js';

/** The arrivals since the barrier last opened. */
interface Episode {
  number: number;
  arrivals: number;
  first: number;
  last: number;
  sum: number;
  lastThread: number;
  isMeasured: boolean;
}

export interface Barrier {
  address: number;
  /** If not, only arrivals are seen, and a wait is taken to end at the last of them. */
  isMarked: boolean;
  episode: Episode;
  counters: Record<'episodes' | 'skewCycles' | 'waitCycles', number>;
  skew: Tally;
  wait: Tally;
  timesLast: Map<number, number>;
  sites: Map<number, number>;
}

/** Adds the open episode to the figures, and begins the next. */
export function closeEpisode(barrier: Barrier): void {
  const { episode, counters, wait } = barrier;
  if (episode.arrivals === 0) return;
  const skew = episode.last - episode.first;
  counters.episodes++;
  counters.skewCycles += skew;
  if (episode.isMeasured) {
    addTo(barrier.skew, skew);
    countIn(barrier.timesLast, episode.lastThread, Limit.Threads);
    if (!barrier.isMarked) {
      wait.count += episode.arrivals;
      wait.total += episode.arrivals * episode.last - episode.sum;
      wait.max = Math.max(wait.max, skew);
    }
  }
  episode.number++;
  episode.arrivals = 0;
}

/** A barrier's size is not known: an episode is over once any thread of it has gone on. */
export class BarrierBook {
  readonly barriers = new Map<number, Barrier>();

  constructor(private readonly ledger: Ledger) {}

  arrive(actor: Actor, address: number, isMarked: boolean, pc: number): void {
    const { ledger } = this;
    const { now } = ledger;
    this.moveOn(actor);
    const barrier = this.barriers.get(address) ?? this.add(address, isMarked);
    if (barrier === null) return;
    const { episode } = barrier;
    if (episode.arrivals === 0) episode.first = episode.last = now;
    if (episode.arrivals === 0) episode.sum = 0;
    if (episode.first < ledger.measuredSince) {
      episode.first = ledger.measuredSince;
      episode.sum = episode.arrivals * episode.first;
    }
    episode.first = Math.min(episode.first, now);
    episode.last = Math.max(episode.last, now);
    episode.sum += now;
    episode.arrivals++;
    episode.lastThread = actor.index;
    episode.isMeasured = ledger.isMeasuring;
    actor.arrival = { barrier: address, episode: episode.number, since: now, pc };
    if (ledger.isMeasuring) countIn(barrier.sites, pc, Limit.Sites);
  }

  leave(actor: Actor): void {
    const { arrival } = actor;
    const barrier = this.moveOn(actor);
    if (arrival === null || barrier === undefined) return;
    const cycles = this.ledger.cyclesSince(arrival.since);
    barrier.counters.waitCycles += cycles;
    if (this.ledger.isMeasuring) addTo(barrier.wait, cycles);
  }

  /** The thread is no longer at its barrier, if it was at one. */
  moveOn(actor: Actor): Barrier | undefined {
    const { arrival } = actor;
    if (arrival === null) return undefined;
    actor.arrival = null;
    const barrier = this.barriers.get(arrival.barrier);
    if (barrier?.episode.number === arrival.episode) closeEpisode(barrier);
    return barrier;
  }

  private add(address: number, isMarked: boolean): Barrier | null {
    if (this.barriers.size === Limit.Objects) {
      if (this.ledger.isMeasuring) this.ledger.untracked++;
      return null;
    }
    const barrier: Barrier = {
      address,
      isMarked,
      episode: { number: 0, arrivals: 0, first: 0, last: 0, sum: 0, lastThread: 0, isMeasured: false },
      counters: this.ledger.countersFor('barrier', address, { episodes: 0, skewCycles: 0, waitCycles: 0 }),
      skew: newTally(),
      wait: newTally(),
      timesLast: new Map(),
      sites: new Map(),
    };
    this.barriers.set(address, barrier);
    return barrier;
  }
}

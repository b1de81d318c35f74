import { closeEpisode, type Barrier, type BarrierBook } from './barriers.js';
import type { Ledger, Tally } from './ledger.js';
import type { Lock, LockBook } from './locks.js';
import type { PhaseBook } from './phases.js';

const MAX_LISTED = 64;

/** In cycles. */
export interface Durations {
  total: number;
  mean: number;
  max: number;
}

export interface LockProfile {
  name: string;
  address: number;
  /** Found from atomics, not marks. */
  inferred: boolean;
  acquisitions: number;
  /** Those for reading, among `acquisitions`. */
  shared: number;
  contended: number;
  wait: Durations;
  hold: Durations;
  handOffs: number;
  handOff: Durations;
  /** Jain's index over the threads' acquisitions, and over their mean waits. */
  fairness: number;
  waitFairness: number;
  overtakes: number;
  overlaps: number;
  threads: { name: string; acquisitions: number; waitCycles: number }[];
  /** The most frequent first. */
  sources: string[];
}

export interface BarrierProfile {
  name: string;
  address: number;
  inferred: boolean;
  episodes: number;
  skew: Durations;
  wait: Durations;
  mostOftenLast: { thread: string; episodes: number };
  sources: string[];
}

export interface PhaseProfile {
  name: string;
  /** While any thread was in it, and summed over threads. */
  cycles: number;
  threadCycles: number;
}

export interface SyncProfile {
  version: 1;
  /** If not, times count instructions in overlapping turns, and are rough. */
  timed: boolean;
  /** The longest total wait first, and at most 64 of each. */
  locks: LockProfile[];
  barriers: BarrierProfile[];
  phases: PhaseProfile[];
  /** With those that are not listed. */
  lockCount: number;
  barrierCount: number;
  /** Events on objects beyond the profiler's limits. */
  untrackedEvents: number;
}

export interface Books {
  ledger: Ledger;
  locks: LockBook;
  barriers: BarrierBook;
  phases: PhaseBook;
}

export function isLock(lock: Lock | undefined): boolean {
  return lock?.evidence === 'marked' || lock?.evidence === 'inferred';
}

export function buildProfile({ ledger, ...books }: Books, timed: boolean): SyncProfile {
  const locks = [...books.locks.locks.values()]
    .filter((lock) => isLock(lock) && lock.wait.count > 0)
    .sort((a, b) => b.wait.total - a.wait.total || b.hold.total - a.hold.total);
  const barriers = [...books.barriers.barriers.values()]
    .map(withLastEpisode)
    .filter(({ skew }) => skew.count > 0)
    .sort((a, b) => b.wait.total - a.wait.total);
  return {
    version: 1,
    timed,
    locks: locks.slice(0, MAX_LISTED).map((lock) => profileLock(ledger, lock)),
    barriers: barriers.slice(0, MAX_LISTED).map((barrier) => profileBarrier(ledger, barrier)),
    phases: [...books.phases.phases]
      .map(([index, phase]) => ({ name: ledger.phaseName(index), ...books.phases.upToNow(phase) }))
      .filter(({ cycles }) => cycles > 0),
    lockCount: locks.length,
    barrierCount: barriers.length,
    untrackedEvents: ledger.untracked,
  };
}

/** Nothing tells that the last episode of an inferred barrier is over. */
function withLastEpisode(barrier: Barrier): Barrier {
  if (barrier.isMarked || barrier.episode.arrivals < 2) return barrier;
  const copy = structuredClone(barrier);
  closeEpisode(copy);
  return copy;
}

function profileLock(ledger: Ledger, lock: Lock): LockProfile {
  const threads = [...lock.waitsByThread].sort(([a], [b]) => a - b);
  const starved = lock.waiters.filter(({ index }) => ledger.isMeasuring && !lock.waitsByThread.has(index));
  return {
    name: ledger.objectName(lock.address),
    address: lock.address,
    inferred: lock.evidence !== 'marked',
    acquisitions: lock.wait.count,
    shared: lock.shared,
    contended: lock.contended,
    wait: durations(lock.wait),
    hold: durations(lock.hold),
    handOffs: lock.handOff.count,
    handOff: durations(lock.handOff),
    fairness: jainIndex([...threads.map(([, { count }]) => count), ...starved.map(() => 0)]),
    waitFairness: jainIndex(threads.map(([, { count, total }]) => total / count)),
    overtakes: lock.overtakes,
    overlaps: lock.overlaps,
    threads: threads.map(([index, { count, total }]) => ({
      name: ledger.threadName(index),
      acquisitions: count,
      waitCycles: total,
    })),
    sources: sourcesOf(ledger, lock.sites),
  };
}

function profileBarrier(ledger: Ledger, barrier: Barrier): BarrierProfile {
  const [[thread, episodes]] = byCount(barrier.timesLast);
  return {
    name: ledger.objectName(barrier.address),
    address: barrier.address,
    inferred: !barrier.isMarked,
    episodes: barrier.skew.count,
    skew: durations(barrier.skew),
    wait: durations(barrier.wait),
    mostOftenLast: { thread: ledger.threadName(thread), episodes },
    sources: sourcesOf(ledger, barrier.sites),
  };
}

function byCount(counts: Map<number, number>): [key: number, count: number][] {
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

function sourcesOf({ names }: Ledger, sites: Map<number, number>): string[] {
  return [...new Set(byCount(sites).map(([pc]) => names.sourceAt(pc)))];
}

function durations({ count, total, max }: Tally): Durations {
  return { total, mean: count > 0 ? total / count : 0, max };
}

/** 1 when all shares are equal, and 1/n when one of n has everything (Jain, Chiu and Hawe, 1984). */
function jainIndex(shares: number[]): number {
  const sum = shares.reduce((total, share) => total + share, 0);
  const squares = shares.reduce((total, share) => total + share ** 2, 0);
  return squares > 0 ? sum ** 2 / (shares.length * squares) : 1;
}

// What components show of their insides to someone who looks into a paused run. Looking changes nothing.
import type { LineState } from './cache.js';
import type { Message } from './message.js';

/** By what they wait for. */
export type Queues = Record<string, Iterable<Message>>;

export interface Occupancy {
  name: string;
  used: number;
  capacity: number;
}

/** One way of a cache set. */
export interface Way {
  /** In the cache's own lines; negative if it is empty. */
  line: number;
  state: LineState;
  /** As `ReplacementPolicy.staleness`; null if the policy keeps no order. */
  staleness: number | null;
  isUnusedPrefetch: boolean;
}

export interface CacheSets {
  readonly lineSize: number;
  readonly sets: number;
  setOf(line: number): number;
  waysOf(set: number): Way[];
}

import type { z } from 'zod';
import type { Random } from '../../kernel/random.js';
import type { Counters } from '../../kernel/statistics.js';
import type { ContentionMonitor, Feedback } from '../../ports/feedback.js';
import type {
  AccessEvent,
  Aggressiveness,
  CacheLevel,
  EvictionEvent,
  FillEvent,
  InstructionEvent,
  Outcomes,
} from '../prefetcher.js';

/** One copy of a prefetcher that offers a ladder. The cycles that it spends at each level are reported. */
export interface ThrottledEngine {
  /** -1 if it serves all cores. */
  readonly core: number;
  /** -1 in a private cache, or if it serves all banks. */
  readonly bank: number;
  readonly ladder: readonly Aggressiveness[];
  /** An index into the ladder; after `setAggressiveness`, that of the nearest rung. */
  readonly level: number;
  readonly outcomes: Outcomes;
  /** Clamped to the ladder. */
  setLevel(level: number): void;
  setAggressiveness(setting: Aggressiveness): void;
}

/** Sees the events of every cache at a level. `cache` is the core of a private cache, or the LLC bank. */
export interface CacheWatcher {
  onAccess?(access: AccessEvent, cache: number): void;
  onFill?(fill: FillEvent, cache: number): void;
  onEviction?(eviction: EvictionEvent, cache: number): void;
  /** Where in the LRU stack the cache's next own prefetch for a core goes: 0 is LRU, and 1 MRU. */
  insertionPoint?(core: number, cache: number): number;
}

export interface CommitWatcher {
  onCommit(instruction: InstructionEvent, core: number): void;
}

/** The fixed facts about the machine that a throttle governs. */
export interface ThrottleFacts {
  readonly level: CacheLevel;
  readonly cores: number;
  readonly banks: number;
  /** Copies of a prefetcher that it drives. */
  readonly engineCount: number;
  /** Whether those are tied to banks of the LLC. */
  readonly enginesPerBank: boolean;
  /** Lines of one private cache, or of the whole LLC; 0 for an L2 that is not there. */
  readonly lines: Readonly<Record<CacheLevel, number>>;
  readonly latencies: Readonly<Record<CacheLevel, number>>;
}

/** All that a throttle can see and do. Call the `watch` methods and `contention` in `create`. */
export interface ThrottleHost extends ThrottleFacts {
  readonly cycle: number;
  /** False during a warm-up in which the level issues no prefetches. */
  readonly isPrefetching: boolean;
  readonly random: Random;
  readonly engines: readonly ThrottledEngine[];
  readonly feedback: Feedback;
  watchCaches(level: CacheLevel, watcher: CacheWatcher): void;
  watchCommits(watcher: CommitWatcher): void;
  /** Switches on DRAM's record of who holds up whom. Refuses the run if memory has a fixed latency. */
  contention(): ContentionMonitor;
  /** Asks for a call of `onTick` after `delay` cycles. */
  wake(delay: number): void;
}

/** One instance governs a whole level. As with a prefetcher, keep all state in ordinary fields. */
export interface Throttle {
  /** Reported as `<level>.throttle.<name>.*`, and zeroed after warm-up. */
  readonly counters?: Counters;
  /** Returns the cycles until the next call, or 0 to sleep until `wake`. */
  onTick?(): number;
}

export interface ThrottleDefinition<Parameters = Record<string, unknown>> {
  readonly name: string;
  readonly summary: string;
  /** Author, title and year. */
  readonly source?: string;
  readonly levels: readonly CacheLevel[];
  /** A strict object whose every key has a default. */
  readonly parameters: z.ZodType<Parameters>;
  /** For the whole machine. */
  storageBits(parameters: Parameters, machine: ThrottleFacts): number;
  /** May throw an `InputError` for engines that it cannot govern. */
  create(parameters: Parameters, host: ThrottleHost): Throttle;
}

/** Infers the parameter type from the schema. */
export function defineThrottle<Parameters>(
  definition: ThrottleDefinition<Parameters>,
): ThrottleDefinition<Parameters> {
  return definition;
}

import type { z } from 'zod';
import type { Random } from '../kernel/random.js';
import type { Counters } from '../kernel/statistics.js';
import type { BranchKind, Operation } from '../ports/instruction-ring.js';
import type { DecodedInstruction, PredictedPath } from '../ports/look-ahead.js';
import type { Origin, Supplier } from '../ports/message.js';
import type { AtomicKind } from '../ports/values.js';
import type { Capability } from '../ports/workload.js';

export const CACHE_LEVELS = ['l1i', 'l1d', 'l2', 'llc'] as const;
export type CacheLevel = (typeof CACHE_LEVELS)[number];

/*
 * A `line` is a byte address divided by the line size: virtual at the L1I, physical elsewhere. Virtual
 * lines and PCs may exceed 32 bits. Event objects are reused, so copy what you keep.
 */

/** A tag check by a demand, or by a prefetch or page walk from above: see `origin`. */
export interface AccessEvent {
  readonly line: number;
  readonly address: number;
  readonly pc: number;
  readonly core: number;
  readonly origin: Origin;
  /** A fetch, load, store or atomic. */
  readonly demand: boolean;
  readonly hit: boolean;
  /** A miss that joined a request already in flight. */
  readonly merged: boolean;
  /** The first demand for a prefetched line: timely if `hit`, late if `merged`. */
  readonly firstUse: boolean;
  /** The first request from above for a prefetched line, be it a demand or a prefetch. */
  readonly firstRequest: boolean;
  /** With `firstUse`: this prefetcher asked for the line, not another in the same cache. */
  readonly own: boolean;
  /** What was passed to `prefetch`: by this prefetcher if `own`, or by the one above whose prefetch this is. */
  readonly metadata: number;
  /** Of a load or store at the L1D; elsewhere the same as `address`. */
  readonly virtualAddress: number;
  /** Of a load at the L1D: x1 to x31, or on a trace its first ordinary source register. Otherwise 0. */
  readonly baseRegister: number;
}

export interface FillEvent {
  readonly line: number;
  /** The request began as a prefetch of this cache, even if a demand has joined it since. */
  readonly prefetched: boolean;
  /** With `prefetched`: it was this prefetcher's. */
  readonly own: boolean;
  readonly metadata: number;
  readonly core: number;
  /** What started the request: `Prefetch` also for a prefetch of a cache above. */
  readonly origin: Origin;
  readonly supplier: Supplier;
  /** Cycles since the miss. */
  readonly latency: number;
  /** The line that made room, or -1. */
  readonly victim: number;
  /** The core that had brought the victim in. */
  readonly victimCore: number;
  /** The victim was prefetched and never used. */
  readonly victimUnused: boolean;
  /** A second line that made room, which only a compressed cache may need; or -1. */
  readonly otherVictim: number;
  readonly otherVictimUnused: boolean;
}

export const enum EvictionCause {
  Replacement,
  /** Another core's write. */
  Invalidation,
  /** An inclusive LLC dropped the line. */
  Inclusion,
}

export interface EvictionEvent {
  readonly line: number;
  readonly cause: EvictionCause;
  /** Prefetched, and never asked for from above. */
  readonly unused: boolean;
  /** With `unused`: it was this prefetcher's. */
  readonly own: boolean;
  readonly metadata: number;
}

export interface InstructionEvent {
  readonly pc: number;
  /** In bytes; 0 on a trace. */
  readonly length: number;
  readonly branch: BranchKind;
  readonly taken: boolean;
  /** Meaningful if `taken`. */
  readonly target: number;
  readonly loads: number;
  readonly stores: number;
}

/** An instruction that has executed. Without the need `values`, the fields from `address` on are 0. */
export interface ExecutedEvent extends InstructionEvent {
  /** Counts the core's instructions as an int32 that wraps: compare by `(a - b) | 0`. */
  readonly sequence: number;
  readonly operation: Operation;
  /** x1 to x31, or f0 to f31 from 32 on; 0 for none. */
  readonly destination: number;
  /** These three are of a load, store or atomic. The address is virtual. */
  readonly baseRegister: number;
  readonly address: number;
  readonly baseValue: number;
  readonly atomic: AtomicKind;
  /** At commit: the low word that an atomic found, or for a store-conditional 0 on success. */
  readonly atomicResult: number;
}

/** A branch as the core predicted it, rightly or not. */
export interface PredictionEvent {
  readonly pc: number;
  readonly length: number;
  readonly branch: BranchKind;
  readonly sequence: number;
  /** An address, or a `Next`. */
  readonly target: number;
  /** The chance that it is right. */
  readonly probability: number;
}

export const enum FillLevel {
  /** The prefetcher's own cache. */
  Here,
  LlcOnly,
}

/** The fixed facts about the cache that a prefetcher serves. */
export interface CacheFacts {
  readonly level: CacheLevel;
  readonly lineSize: number;
  readonly linesPerPage: number;
  readonly lines: number;
  readonly ways: number;
  /** If so, a set holds up to twice `ways` lines. */
  readonly isCompressed: boolean;
  /** Of the prefetch buffer beside it. */
  readonly bufferLines: number;
  /** The line of the private cache below it; 0 if there is none. */
  readonly nextLineSize: number;
  readonly mshrs: number;
  readonly queueSize: number;
  /** Of the whole machine. */
  readonly cores: number;
}

/** Running totals, which warm-up does not reset. After a change in mid-run they need not start at 0. */
export interface Traffic {
  /** Demands at this level: of the prefetcher's core, and of all cores. */
  readonly accesses: number;
  readonly allAccesses: number;
  /** Lines that memory has moved for the prefetcher's core. Reads leave out prefetches. */
  readonly memoryReads: number;
  readonly memoryWrites: number;
  readonly memoryPrefetches: number;
}

/** What became of one prefetcher's prefetches since it was created, which warm-up does not reset. */
export interface Outcomes {
  readonly issued: number;
  /** Asked for from above, in time or late, by a demand or a prefetch. */
  readonly used: number;
  readonly late: number;
  /** Issued and not yet filled or dropped. */
  readonly inFlight: number;
}

/** How hard a prefetcher works. One that has no use for a distance ignores it. */
export interface Aggressiveness {
  readonly degree: number;
  readonly distance: number;
}

/** All that a prefetcher can see and do. */
export interface PrefetchHost extends CacheFacts {
  readonly cycle: number;
  readonly mshrsInUse: number;
  readonly queued: number;
  /** Core cycles for one line at peak memory bandwidth. */
  readonly memoryCyclesPerLine: number;
  readonly random: Random;
  readonly outcomes: Outcomes;
  /** A reused object. */
  readonly traffic: Traffic;

  // These three are there once `create` has returned.
  /** The low bits of a PC that tables should leave out: 1 for RISC-V, 2 for a trace. */
  readonly pcShift: number;
  /** With the definition's `followsPredictions` or `watchesPredictions`. */
  readonly path: PredictedPath;
  /** With the definition's `servesL1d`. */
  readonly l1d: PrefetchHost | null;

  /**
   * Proposes a line; false if the queue is full. The queue issues one a cycle, after demands, and skips
   * lines that are present or in flight. `metadata` (an int32) stays with the line.
   */
  prefetch(line: number, fill?: FillLevel, metadata?: number): boolean;
  /**
   * At the L1I, while `onAccess` is shown a new miss: has the next line sent along by the same look-up of the L2,
   * `transferCycles` later. False if it is in flight or in another page, or no MSHR is free.
   */
  pairWithMiss(transferCycles: number): boolean;
  /**
   * At the L1I, with the need `code`: the instruction at an address, in a reused object. Null unless the cache
   * holds all its bytes, and they are executable.
   */
  decode(address: number): Readonly<DecodedInstruction> | null;
  /** Changes whenever bytes that `decode` has read may have. Only for a `#private` memo: snapshots lose it. */
  readonly codeVersion: number;
  /** Takes back its proposals that the queue has not yet issued, and returns their number. */
  cancelQueued(): number;
  /** With the need `values`: x1 to x31, as the instructions that have finished executing by now left it. */
  register(index: number): number;
  contains(line: number): boolean;
  inFlight(line: number): boolean;
  /** With `isCompressed`, the lines now in the set to which a line belongs; otherwise 0. */
  linesInSet(line: number): number;
  /** Asks for a call of `onTick` after `delay` cycles. */
  wake(delay: number): void;
  /** Asks for one call of `onTick`, in the cycle after `queued` has fallen to `count`. */
  wakeWhenDrained(count: number): void;
  /**
   * At the L1D, the line of a virtual address; elsewhere -1. Also -1 if the page is not mapped, or misses
   * in the TLB, which then fetches it in its own time.
   */
  translate(virtualAddress: number): number;
  /** A running total of the cycles in which more than `count` MSHRs were in use. */
  cyclesWithMshrsAbove(count: number): number;
  /** The one instance of a class that the prefetchers of this cache or bank share. Call it in `create`. */
  shared<Part extends object>(type: new () => Part): Part;
}

export interface PrefetcherDescription {
  values?: Record<string, number | string | boolean>;
  /** Each is drawn as bars: `y[i]` over `x[i]`. */
  series?: { name: string; xLabel: string; x: ArrayLike<number | string>; y: ArrayLike<number> }[];
}

/**
 * Every hook is optional, and one that is absent costs nothing. Keep all state in ordinary fields, not in
 * closures or `#private` fields: that is what snapshots capture.
 */
export interface Prefetcher {
  /** Reported as `<cache>.prefetcher.<name>.*`, and zeroed after warm-up. */
  readonly counters?: Counters;

  onAccess?(access: AccessEvent): void;
  onFill?(fill: FillEvent): void;
  onEviction?(eviction: EvictionEvent): void;
  /** Returns the cycles until the next call, or 0 to sleep until `wake`. */
  onTick?(): number;
  /** Called by a throttle. Goes with the definition's `ladder`. */
  setAggressiveness?(setting: Aggressiveness): void;
  /** Its own state, for someone who watches the run. Called between cycles, and must change nothing. */
  describe?(): PrefetcherDescription;

  // From the core, to the prefetchers of its private caches.
  /** A mispredicted branch comes late: when its outcome is known, and fetch starts again. */
  onFetch?(instruction: InstructionEvent): void;
  /** As `onFetch`, for branches alone. */
  onBranch?(instruction: InstructionEvent): void;
  /** After those two, for a branch that was mispredicted. */
  onRedirect?(instruction: ExecutedEvent): void;
  onCommit?(instruction: ExecutedEvent): void;

  // With the definition's `watchesPredictions`: every branch, as it is fetched and as it is decoded.
  onPrediction?(prediction: PredictionEvent): void;
  onDecode?(prediction: PredictionEvent): void;

  // With the need `values`.
  /** An atomic has its address, and asks for its line. */
  onAtomic?(instruction: ExecutedEvent): void;
  /** Another thread has taken the core. One that sleeps and wakes again is no switch. */
  onThreadSwitch?(): void;

  /** With the definition's `servesL1d`: the L1D's `onAccess`. */
  onDataAccess?(access: AccessEvent): void;
}

export interface PrefetcherDefinition<Parameters = Record<string, unknown>> {
  readonly name: string;
  readonly summary: string;
  /** Author, title and year. */
  readonly source?: string;
  readonly levels: readonly CacheLevel[];
  /** What the workload must give; a run that cannot is refused before it starts. */
  readonly needs?: readonly Capability[];
  /** In place of `needs`, where they depend on the parameters. */
  needsWith?(parameters: NoInfer<Parameters>): readonly Capability[];
  /** Whether it uses `host.path`. */
  readonly followsPredictions?: boolean;
  /** As that, with confidence, `onPrediction` and `onDecode`. */
  readonly watchesPredictions?: boolean;
  /** Whether one engine at the L1I also watches and fills the L1D. */
  servesL1d?(parameters: NoInfer<Parameters>): boolean;
  /** Keys of the machine that are part of the design. They become defaults, which presets and users may override. */
  implies?(parameters: NoInfer<Parameters>): Record<string, string | number | boolean>;
  /** Why it cannot work at this cache, with the fix; undefined if it can. */
  obstacle?(parameters: NoInfer<Parameters>, cache: CacheFacts): string | undefined;
  /** A strict object whose every key has a default. */
  readonly parameters: z.ZodType<Parameters>;
  storageBits(parameters: Parameters, cache: CacheFacts): number;
  /** The levels through which a throttle steps, gentlest first. Without it no throttle can drive this. */
  ladder?(parameters: NoInfer<Parameters>): readonly Aggressiveness[];
  create(parameters: Parameters, host: PrefetchHost): Prefetcher;
}

/** Infers the parameter type from the schema. */
export function definePrefetcher<Parameters>(
  definition: PrefetcherDefinition<Parameters>,
): PrefetcherDefinition<Parameters> {
  return definition;
}

export function needsOf(
  definition: PrefetcherDefinition,
  parameters: Record<string, unknown>,
): readonly Capability[] {
  return definition.needsWith?.(parameters) ?? definition.needs ?? [];
}

/** A prefetcher in a resolved machine, with every parameter filled in. */
export interface PrefetcherChoice {
  name: string;
  parameters: Record<string, unknown>;
}

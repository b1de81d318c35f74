import type { InstructionRing } from './instruction-ring.js';
import type { Message, Supplier } from './message.js';

/** A stable MESI state. A greater one grants all that a lesser one does. */
export const enum LineState {
  Invalid,
  Shared,
  Exclusive,
  Modified,
}

/** What `access` returns, other than the index of the MSHR to wait for. */
export const enum Lookup {
  Hit = -1,
  /** No MSHR is free: try again after the next fill. */
  Blocked = -2,
}

/** Every client hears of every fill. None may start an access before the second call, which is left out
 * unless some access is blocked. */
export interface CacheClient {
  filled(mshr: number, supplier: Supplier): void;
  mshrFreed(supplier: Supplier): void;
}

export interface InvalidationListener {
  /** Another core's write has taken the line. */
  invalidated(line: number): void;
}

/** An L1, as its own core sees it: called directly, because a hit is not worth a message. */
export interface FirstLevelCache {
  readonly latency: number;
  /** The lines of this interface are of this size. */
  readonly lineSize: number;
  readonly mshrCount: number;
  /** Whether every store goes to memory, and the core waits for it. */
  readonly writesThrough?: boolean;
  invalidationListener: InvalidationListener | null;
  addClient(client: CacheClient): void;

  /**
   * Looks up `line` on behalf of `origin`, `pc`, `offset` and the ring slot in `tag`; the caller keeps the
   * message. Stores and atomics hit only on a line held for writing, and their fill may bring it read-only.
   */
  access(access: Message): number;

  /** Performs a write if the line is held for writing. A load-reserved `onlyReserves`. */
  write(line: number, onlyReserves?: boolean): boolean;

  /** Starts a reservation, and holds other cores off the line until `endHold` or this cache's next miss. */
  reserve(line: number): void;
  endHold(): void;
  /** Whether the line has stayed in the cache since `reserve`. */
  isReserved(line: number): boolean;
}

/** Lets a prefetcher at an L1 work on virtual lines. */
export interface LineTranslator {
  /** The physical line, or -1 while a translation is under way; the client is then told. */
  translateLine(virtualLine: number): number;
  /** As `translateLine`, at once and without the TLB. */
  translateLineFreely(virtualLine: number): number;
  /** The physical line if the page has a frame, else -1. Changes nothing. */
  peekLine(virtualLine: number): number;
  virtualLineOf(line: number): number;
  addClient(client: TranslationClient): void;
}

/** Every client hears of every TLB fill. None may start a translation before the second call. */
export interface TranslationClient {
  translated(entry: number, frame: number): void;
  tlbEntryFreed(): void;
}

/** Sees a core's instructions go by. */
export interface InstructionObserver {
  /** A mispredicted branch comes only when fetch starts again after it, and then also to `redirected`. */
  fetched?(ring: InstructionRing, slot: number): void;
  redirected?(ring: InstructionRing, slot: number): void;
  /** These two are for branches, and only while the branch unit logs its predictions. */
  predicted?(ring: InstructionRing, slot: number): void;
  decoded?(ring: InstructionRing, slot: number): void;
  /** An atomic asks for its line. */
  atomicStarted?(ring: InstructionRing, slot: number): void;
  /** The core has gone through a thread switch, perhaps back to the same thread. */
  switched?(): void;
  committed(ring: InstructionRing, slot: number): void;
}

/** Sees lines come to and go from the private caches of cores. */
export interface CoherenceObserver {
  /** A miss or an upgrade that took `cycles` is done; no access has used the line yet. */
  gained(core: number, line: number, forWriting: boolean, cycles: number): void;
  /** Another core's write has taken the line. */
  lost(core: number, line: number): void;
}

export const enum Page {
  Bits = 12,
  Bytes = 4096,
}

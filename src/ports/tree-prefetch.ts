import type { Packet, Source } from './memory-tree.js';

/** The pipeline between a tree's root and its memory. Within a cycle: `returned`, `beginCycle`, `take`, `advance`, `accept`. */
export interface RootPrefetcher {
  /** A prefetch is back from memory, and will reach its leaf in the cycle of its `readyAt`. */
  returned(prefetch: Packet): void;
  beginCycle(now: number): void;
  readonly hasOutput: boolean;
  /** What memory gets in this cycle. Only with `hasOutput`. */
  take(): Packet;
  /** Returns whether anything moved. */
  advance(now: number): boolean;
  hasRoomFor(packet: Packet): boolean;
  accept(packet: Packet, now: number): void;
  /** The next cycle after `now` in which it could move by itself. */
  nextEvent(now: number): number;
  /** For inspection: its queues by name, which stay up to date. */
  queues(): Record<string, Iterable<Packet>>;
  /** Where a push that reaches its leaf answers a read that it has passed: such a read, if it holds one. */
  unfiltered?(push: Packet): Packet | null;
  /** Of one that takes slots: it is full of them, and will discard one in every cycle until something else happens. */
  readonly isCoasting?: boolean;
  /** Accounts for so many such cycles. */
  coast?(cycles: number): void;
}

/** What becomes of a prefetch. */
export const enum Fate {
  Timely,
  Late,
  Useless,
  /** Useless, since the line was there already. */
  Duplicate,
  Dropped,
}

/** What a leaf keeps with a pushed line until its first use. Positive marks are the ledger's own. */
export const enum PushMark {
  None = 0,
  /** The hardware's bit is set, but the ledger is done with the prefetch. */
  Settled = -1,
}

/** The marks of a cache's lines, by slot. */
export interface PushMarks {
  has(slot: number): boolean;
  /** Returns whether the slot had a mark. */
  clear(slot: number, fate: Fate): boolean;
  /** For a line that replaces another. */
  replace(slot: number, mark: number): void;
  /** For a line that the slot holds already. */
  repeat(slot: number, mark: number): void;
}

/** What the caches at a leaf can ask of it. */
export interface PushHost {
  newMarks(slots: number): PushMarks;
  /** Sends a hit notification after `delay` cycles, ahead of any later request. */
  notify(line: number, source: Source, delay: number): void;
}

export interface PushTarget {
  insert(push: Packet): void;
}

/** A cache of pushed lines between a client and the tree. */
export interface SideCache extends PushTarget {
  /** Returns whether it has the line. A notification, if it sends one, leaves after `delay` cycles. */
  read(line: number, source: Source, delay: number): boolean;
  invalidate(line: number): void;
}

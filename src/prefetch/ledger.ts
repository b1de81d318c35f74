/** What a cache remembers, with a line or an MSHR, about a prefetch that no demand has used yet. */
export const enum PrefetchMark {
  None,
  /** Issued before the measured region: prefetchers still see it, but the ledger does not. */
  Earlier,
  Counted,
}

/**
 * Kept by the cache, not the prefetcher. Every prefetch ends in one bucket:
 * `issued = timely + late + useless + dropped + unresolved`.
 */
export type Ledger = {
  /** Proposed by a prefetcher. */
  requested: number;
  /** Absent from the cache, and sent to the next level. */
  issued: number;
  timely: number;
  late: number;
  /** Evicted or invalidated unused. */
  useless: number;
  /** Cancelled below this cache. */
  dropped: number;
  /** In flight, or resident and unused: counted from the marks, not worked out from the others. */
  unresolved: number;
};

export function newLedger(): Ledger {
  return { requested: 0, issued: 0, timely: 0, late: 0, useless: 0, dropped: 0, unresolved: 0 };
}

export function isBalanced(ledger: Ledger): boolean {
  return ledger.issued === ledger.timely + ledger.late + ledger.useless + ledger.dropped + ledger.unresolved;
}

export const MAX_CORES = 64;

/** What a throttle has found out about the thread on a core. A request is judged by its core's bits. */
export const enum Trait {
  Critical = 1,
  Accurate = 2,
  Progressing = 4,
  /** At least one LLC miss in a thousand instructions. */
  MemoryIntensive = 8,
}

export const enum Delay {
  /** A bank was serving the prefetch. */
  Bank,
  /** The prefetch had closed the row that the victim last used in that bank. */
  Row,
  /** The prefetch held the data bus. */
  Bus,
}

/** Hears of a request that another core's prefetch, or its own core's, held up in DRAM. */
export interface DelayWatcher {
  /** `cycles` are core cycles, divided by the victim's parallelism for `Bank` and `Row`. */
  delayed(kind: Delay, offender: number, victim: number, victimIsPrefetch: boolean, cycles: number): void;
}

/** DRAM's record of who holds up whom. Sums are in DRAM cycles since it was asked for. */
export interface ContentionMonitor {
  watch(watcher: DelayWatcher): void;
  /** Banks serving the core, summed over cycles. */
  bankCyclesUsed(core: number): number;
  /** Banks at which the core waits behind a different core, summed over cycles. */
  bankCyclesWaited(core: number): number;
}

/**
 * The counters and wires by which caches, memory and throttles inform one another, indexed by core. Unlike
 * the statistics they are hardware: warm-up does not reset them, and mechanisms may steer by them.
 */
export class Feedback {
  /** Kept by the caches, over all levels. */
  readonly prefetchesIssued = new Float64Array(MAX_CORES);
  readonly prefetchesUsed = new Float64Array(MAX_CORES);

  /** Kept by memory. Reads leave out prefetches. */
  readonly memoryReads = new Float64Array(MAX_CORES);
  readonly memoryWrites = new Float64Array(MAX_CORES);
  readonly memoryPrefetches = new Float64Array(MAX_CORES);

  /** Kept by the thread-criticality throttle: `Trait` bits, and whether policies are to go by them now. */
  readonly traits = new Uint8Array(MAX_CORES);
  traitsApply = false;
}

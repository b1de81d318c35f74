import type { PrefetchHost } from '../../prefetcher.js';

export interface AuditCounters {
  stays: number;
  staysHalfDead: number;
  staysDeadOnArrival: number;
  shadowProbes: number;
  shadowErrors: number;
}

/** Measures the paper's two premises against the real cache. It is no part of the hardware, and steers nothing. */
export class Audit {
  /** The cycles of each resident line's fill and of its last hit. */
  private readonly arrivals = new Map<number, number>();
  private readonly lastHits = new Map<number, number>();

  constructor(
    private readonly host: PrefetchHost,
    private readonly counters: AuditCounters,
  ) {}

  filled(line: number): void {
    this.arrivals.set(line, this.host.cycle);
  }

  hit(line: number): void {
    this.lastHits.set(line, this.host.cycle);
  }

  evicted(line: number): void {
    const { counters } = this;
    const arrival = this.arrivals.get(line);
    const lastHit = this.lastHits.get(line);
    this.arrivals.delete(line);
    this.lastHits.delete(line);
    if (arrival === undefined) return;
    counters.stays++;
    if (lastHit === undefined) counters.staysDeadOnArrival++;
    if (lastHit === undefined || this.host.cycle - lastHit >= lastHit - arrival) counters.staysHalfDead++;
  }

  probed(line: number, isInShadow: boolean): void {
    this.counters.shadowProbes++;
    if (isInShadow !== this.host.contains(line)) this.counters.shadowErrors++;
  }
}

import { EvictionCause } from '../../prefetcher.js';
import type { EvictionEvent, FillEvent, PrefetchHost } from '../../prefetcher.js';
import { Supplier } from '../../../ports/message.js';
import type { SBFetchParameters } from './settings.js';

/** Marks the loads whose prefetched lines another core's write took before they were used. */
export class InvalidationFilter {
  /** For each entry, the cycle at which the clearing comes round to its mark. Nothing needs to tick. */
  private readonly markedUntil: Float64Array;
  private readonly period: number;
  /** With `remoteSourceOnly`: the prefetched lines that came from another core's cache. */
  private readonly fromPeers: Set<number> | null;

  constructor(
    { invalidationEntries, clearPeriod, remoteSourceOnly }: SBFetchParameters,
    private readonly host: PrefetchHost,
  ) {
    this.markedUntil = new Float64Array(invalidationEntries);
    this.period = clearPeriod;
    this.fromPeers = remoteSourceOnly ? new Set() : null;
  }

  isMarked(hash: number): boolean {
    return this.host.cycle < this.markedUntil[hash & (this.markedUntil.length - 1)];
  }

  filled(fill: FillEvent): void {
    if (fill.own && fill.supplier === Supplier.Peer) this.fromPeers?.add(fill.line);
  }

  /** Returns whether it marked the load with this hash. */
  evicted(eviction: EvictionEvent, hash: number): boolean {
    const counts = this.fromPeers?.delete(eviction.line) ?? true;
    if (!counts || !eviction.own || eviction.cause !== EvictionCause.Invalidation) return false;
    const entry = hash & (this.markedUntil.length - 1);
    this.markedUntil[entry] = this.period === 0 ? Infinity : this.nextClearing(entry);
    return true;
  }

  private nextClearing(entry: number): number {
    const round = this.period * this.markedUntil.length;
    const first = this.period * (entry + 1);
    return first + round * (Math.floor((this.host.cycle - first) / round) + 1);
  }
}

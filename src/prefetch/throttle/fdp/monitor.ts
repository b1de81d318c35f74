import { bitsFor } from '../../../kernel/bits.js';
import type { AccessEvent, FillEvent } from '../../prefetcher.js';
import { isDemandMiss } from '../engines.js';
import { filterIndex } from '../pollution-filter.js';
import type { CacheWatcher, ThrottledEngine, ThrottleHost } from '../throttle.js';
import { smooth, type FdpCounts } from './rules.js';

/** Measures the accuracy, lateness and pollution of one engine. */
export class FdpMonitor {
  readonly counts: FdpCounts = { issued: 0, used: 0, late: 0, demandMisses: 0, pollutionMisses: 0 };
  private readonly before = { issued: 0, used: 0, late: 0 };
  private demandMisses = 0;
  private pollutionMisses = 0;
  private readonly indexBits: number;
  private readonly evictedByPrefetch: Uint8Array;

  constructor(
    readonly engine: ThrottledEngine,
    filterEntries: number,
  ) {
    this.indexBits = bitsFor(filterEntries);
    this.evictedByPrefetch = new Uint8Array(filterEntries);
  }

  /** 1 until there is a sample. */
  get accuracy(): number {
    return this.counts.issued === 0 ? 1 : this.counts.used / this.counts.issued;
  }

  missed(line: number): void {
    this.demandMisses++;
    this.pollutionMisses += this.evictedByPrefetch[filterIndex(line, this.indexBits)];
  }

  prefetchFilled(fill: FillEvent): void {
    this.evictedByPrefetch[filterIndex(fill.line, this.indexBits)] = 0;
    if (fill.otherVictim >= 0 && !fill.otherVictimUnused)
      this.evictedByPrefetch[filterIndex(fill.otherVictim, this.indexBits)] = 1;
    if (fill.victim < 0 || fill.victimUnused) return;
    const { core } = this.engine;
    if (core < 0 || fill.victimCore === core) {
      this.evictedByPrefetch[filterIndex(fill.victim, this.indexBits)] = 1;
    }
  }

  endInterval(): void {
    const { counts, before } = this;
    const { outcomes } = this.engine;
    for (const name of ['issued', 'used', 'late'] as const) {
      counts[name] = smooth(counts[name], outcomes[name] - before[name]);
      before[name] = outcomes[name];
    }
    counts.demandMisses = smooth(counts.demandMisses, this.demandMisses);
    counts.pollutionMisses = smooth(counts.pollutionMisses, this.pollutionMisses);
    this.demandMisses = 0;
    this.pollutionMisses = 0;
  }
}

/** A monitor for every engine of a level, each shown the events of its own core and cache. */
export class FdpMonitors implements CacheWatcher {
  readonly all: FdpMonitor[];
  private readonly coresPerCache: number;
  private readonly byPlace: FdpMonitor[][];

  constructor(host: ThrottleHost, filterEntries: number) {
    const { cores, banks } = host;
    const isShared = host.level === 'llc';
    this.all = host.engines.map((engine) => new FdpMonitor(engine, filterEntries));
    this.coresPerCache = isShared ? cores : 0;
    this.byPlace = Array.from({ length: isShared ? banks * cores : cores }, (_, place) =>
      this.all.filter(
        ({ engine: { core, bank } }) =>
          (core < 0 || core === place % cores) && (bank < 0 || bank === Math.floor(place / cores)),
      ),
    );
  }

  serving(core: number, cache: number): readonly FdpMonitor[] {
    return this.byPlace[cache * this.coresPerCache + core];
  }

  onAccess(access: AccessEvent, cache: number): void {
    if (!isDemandMiss(access)) return;
    for (const monitor of this.serving(access.core, cache)) monitor.missed(access.line);
  }

  onFill(fill: FillEvent, cache: number): void {
    if (!fill.prefetched) return;
    for (const monitor of this.serving(fill.core, cache)) monitor.prefetchFilled(fill);
  }
}

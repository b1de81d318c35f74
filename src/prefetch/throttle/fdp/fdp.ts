import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { EvictionCause, type EvictionEvent } from '../../prefetcher.js';
import { ratio } from '../../settings.js';
import { countStep, isSwitchedOff, startEngines, Step } from '../engines.js';
import { filterEntriesSetting, MAX_INTERVAL, startLevelSetting } from '../settings.js';
import { defineThrottle } from '../throttle.js';
import type { CacheWatcher, Throttle, ThrottleFacts, ThrottleHost } from '../throttle.js';
import { FdpMonitors, type FdpMonitor } from './monitor.js';
import { fdpStep, insertionPointFor, pollutionOf } from './rules.js';

const COUNTER_BITS = 16;
const tracked = { onlyWith: { pollution: true } };

/** HPAC's local rule has these too. */
export const fdpThresholdKeys = {
  highAccuracy: ratio(0.75, 'Accuracy is high from this share of prefetches used.'),
  lowAccuracy: ratio(0.4, 'Accuracy is low under this share of prefetches used.'),
  lateness: ratio(0.01, 'A prefetcher is late above this share of its used prefetches.'),
  lowPollution: ratio(0.005, 'A prefetcher pollutes if it causes more than this share of demand misses.'),
};

export const ACCURACIES_IN_ORDER = { path: ['lowAccuracy'], message: 'must not exceed highAccuracy' };

const schema = z
  .strictObject({
    interval: integer(8192, 1, MAX_INTERVAL, 'Evictions between decisions.'),
    startLevel: startLevelSetting(),
    ...fdpThresholdKeys,
    lowPollution: fdpThresholdKeys.lowPollution.meta({
      description: fdpThresholdKeys.lowPollution.description,
      ...tracked,
    }),
    pollution: flag(true, 'Track pollution; otherwise every prefetcher counts as clean.'),
    filterEntries: filterEntriesSetting(4096, 'Bits in a pollution filter').meta(tracked),
    insertion: flag(true, 'Insert prefetched lines lower in the LRU stack as pollution rises.').meta(tracked),
    highPollution: ratio(0.25, 'From this share of demand misses, prefetched lines enter at LRU.').meta({
      onlyWith: { pollution: true, insertion: true },
    }),
  })
  .refine(({ lowAccuracy, highAccuracy }) => lowAccuracy <= highAccuracy, ACCURACIES_IN_ORDER);
type Parameters = z.infer<typeof schema>;

class Inserter implements CacheWatcher {
  constructor(
    private readonly parameters: Parameters,
    private readonly monitors: FdpMonitors,
  ) {}

  insertionPoint(core: number, cache: number): number {
    const { lowPollution, highPollution } = this.parameters;
    // Stacked engines see the same misses and fills, so any of them will do.
    const { counts } = this.monitors.serving(core, cache)[0];
    return insertionPointFor(pollutionOf(counts), lowPollution, highPollution);
  }
}

class FdpThrottle implements Throttle, CacheWatcher {
  readonly counters = { intervals: 0, up: 0, hold: 0, down: 0, polluting: 0 };
  /** An LLC whose engines span its banks counts as one cache. */
  private readonly isOneCache: boolean;
  private readonly monitorsByCache: FdpMonitor[][];
  private readonly evictions: Int32Array;

  constructor(
    private readonly parameters: Parameters,
    host: ThrottleHost,
  ) {
    startEngines(host, parameters.startLevel);
    const monitors = new FdpMonitors(host, parameters.filterEntries);
    const isShared = host.level === 'llc';
    this.isOneCache = isShared && !host.enginesPerBank;
    const caches = this.isOneCache ? 1 : isShared ? host.banks : host.cores;
    this.evictions = new Int32Array(caches);
    this.monitorsByCache = Array.from({ length: caches }, (_, cache) =>
      monitors.all.filter(({ engine }) => (isShared ? Math.max(0, engine.bank) : engine.core) === cache),
    );

    host.watchCaches(host.level, this);
    if (!parameters.pollution) return;
    host.watchCaches(host.level, monitors);
    if (parameters.insertion) host.watchCaches(host.level, new Inserter(parameters, monitors));
  }

  onEviction(eviction: EvictionEvent, cache: number): void {
    const index = this.isOneCache ? 0 : cache;
    if (eviction.cause !== EvictionCause.Replacement) return;
    if (++this.evictions[index] < this.parameters.interval) return;
    this.evictions[index] = 0;
    this.counters.intervals++;
    for (const monitor of this.monitorsByCache[index]) this.decide(monitor);
  }

  private decide(monitor: FdpMonitor): void {
    const { engine, counts } = monitor;
    monitor.endInterval();
    const step = isSwitchedOff(engine) ? Step.Up : fdpStep(counts, this.parameters);
    countStep(this.counters, step);
    if (pollutionOf(counts) > this.parameters.lowPollution) this.counters.polluting++;
    engine.setLevel(engine.level + step);
  }
}

/** A prefetch bit in each line; for each engine its filter, the eviction count, and two of every other. */
function storageBits({ pollution, filterEntries }: Parameters, machine: ThrottleFacts): number {
  const { level, cores, lines, engineCount } = machine;
  const perEngine = pollution ? filterEntries + 11 * COUNTER_BITS : 7 * COUNTER_BITS;
  return lines[level] * (level === 'llc' ? 1 : cores) + engineCount * perEngine;
}

export const fdp = defineThrottle({
  name: 'fdp',
  summary: 'Steers each prefetcher by its own accuracy, lateness and pollution.',
  source: 'S. Srinath, O. Mutlu, H. Kim and Y. N. Patt, "Feedback Directed Prefetching", 2007',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  create: (parameters, host) => new FdpThrottle(parameters, host),
});

import type { CacheLevel } from '../../prefetch/prefetcher.js';
import { complement, isDefined, quotient, sum, type Figure } from './figures.js';
import { metric, perThousand, workRatio, type Measured, type Metric, type Observation } from './metric.js';

/** One level of the hierarchy in one run, summed over cores. It is credited with its own ledger alone. */
export class CacheView {
  constructor(
    private readonly observation: Observation,
    private readonly level: CacheLevel,
  ) {}

  count(name: string, run: Measured = this.observation.run): Figure {
    if (this.level === 'llc') return run.stats[`llc.${name}`] ?? null;
    const counts = Array.from(
      { length: this.observation.machine.cores },
      (_, core) => run.stats[`core${core}.${this.level}.${name}`],
    ).filter(isDefined);
    return counts.length === 0 ? null : sum(counts);
  }

  total(...names: string[]): Figure {
    const counts = names.map((name) => this.count(name)).filter(isDefined);
    return counts.length === 0 ? null : sum(counts);
  }

  perThousand(...names: string[]): Figure {
    return perThousand(this.total(...names), this.observation.run[this.instructions]);
  }

  /** The count of the run without prefetching, for as much work as this run did. */
  unprefetched(...names: string[]): Figure {
    const { run, unprefetched } = this.observation;
    const scale = unprefetched && workRatio(run, unprefetched, this.instructions);
    if (unprefetched === null || scale === null) return null;
    return scale * sum(names.map((name) => this.count(name, unprefetched) ?? 0));
  }

  private get instructions(): 'instructions' | 'sharedInstructions' {
    return this.level === 'llc' ? 'sharedInstructions' : 'instructions';
  }
}

const USEFUL = ['prefetch.timely', 'prefetch.late'];
/** With the prefetches of the warm-up that were resolved in the measured region. */
const USED = [...USEFUL, 'prefetch.earlierUsed'];

const POLLUTION = ['pollution.own', 'pollution.other'];

/** A line that a prefetch from above took meets its fate in that cache's ledger, so it counts neither way here. */
function keptHere(cache: CacheView, name: string, passedUp: string): number {
  return (cache.count(`prefetch.${name}`) ?? 0) - (cache.count(`prefetch.${passedUp}`) ?? 0);
}

function unused(cache: CacheView): number {
  return keptHere(cache, 'useless', 'passedUpUseless') + (cache.count('prefetch.earlierUseless') ?? 0);
}

const share = (parts: string[], whole: string[]) => (cache: CacheView) =>
  quotient(cache.total(...parts), cache.total(...whole));

const reduction =
  (...names: string[]) =>
  (cache: CacheView) =>
    complement(quotient(cache.total(...names), cache.unprefetched(...names)));

export const cacheMetrics: readonly Metric<CacheView>[] = [
  metric('accuracy', 'fraction', 'higher', (cache) =>
    quotient(cache.total(...USEFUL), keptHere(cache, 'issued', 'passedUp')),
  ),
  metric('accuracyRatio', 'fraction', 'higher', (cache) => {
    const used = cache.total(...USED) ?? 0;
    return quotient(used, used + unused(cache));
  }),
  metric('coverage', 'fraction', 'higher', reduction('misses')),
  metric('timelyCoverage', 'fraction', 'higher', reduction('misses', 'merges')),
  metric('usefulCoverage', 'fraction', 'higher', (cache) =>
    quotient(cache.total(...USED), cache.unprefetched('misses')),
  ),
  metric('oneRunCoverage', 'fraction', 'higher', share(USED, [...USED, 'misses'])),
  metric('overprediction', 'fraction', 'lower', (cache) =>
    quotient(unused(cache), cache.unprefetched('misses')),
  ),
  metric('lateness', 'fraction', 'lower', share(['prefetch.late'], USEFUL)),
  metric('invalidated', 'fraction', 'lower', share(['prefetch.invalidated'], ['prefetch.issued'])),
  metric('pollution', 'fraction', 'lower', share(POLLUTION, ['misses'])),
  metric('missRatio', 'fraction', 'lower', share(['misses'], ['accesses'])),
  metric('mpki', 'number', 'lower', (cache) => cache.perThousand('misses'), 'MPKI'),
  metric('latePki', 'number', 'lower', (cache) => cache.perThousand('prefetch.late'), 'late PKI'),
  metric('issuedPki', 'number', null, (cache) => cache.perThousand('prefetch.issued'), 'issued PKI'),
  metric('missLatency', 'number', 'lower', share(['missCycles'], ['misses'])),
];

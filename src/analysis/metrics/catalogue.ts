import { CACHE_LEVELS, type CacheLevel } from '../../prefetch/prefetcher.js';
import { cacheMetrics, CacheView } from './cache-metrics.js';
import { isDefined, type Figure } from './figures.js';
import { l2Metrics } from './l2-metrics.js';
import { memoryMetrics } from './memory-metrics.js';
import { metric, type Metric, type MetricColumn, type Observation } from './metric.js';
import { speedMetrics } from './speed-metrics.js';
import { treeMetrics } from './tree-metrics.js';

const runMetrics: readonly Metric[] = [
  ...speedMetrics,
  ...memoryMetrics,
  ...l2Metrics,
  ...treeMetrics,
  metric('storageBits', 'bits', 'lower', ({ storageBits }) => storageBits, 'storage'),
];

/** Every metric. Those of a cache come once without a level, and once under each, as in `l2.accuracy`. */
export const METRICS: readonly MetricColumn[] = [
  ...runMetrics,
  ...cacheMetrics,
  ...CACHE_LEVELS.flatMap((level) =>
    cacheMetrics.map((each) => ({ ...each, name: `${level}.${each.name}`, label: `${level} ${each.label}` })),
  ),
].map(({ name, label, unit, better }) => ({ name, label, unit, better }));

export function findMetric(name: string): MetricColumn | undefined {
  return METRICS.find((each) => each.name.toLowerCase() === name.trim().toLowerCase());
}

/** `level` is the cache that the metrics without a level in their name count. */
export function computeMetrics(observation: Observation, level: CacheLevel): Record<string, Figure> {
  const figures: Record<string, Figure> = {};
  const add = <Subject>(prefix: string, metrics: readonly Metric<Subject>[], subject: Subject): void => {
    for (const each of metrics) {
      const figure = each.of(subject);
      figures[prefix + each.name] = isDefined(figure) ? figure : null;
    }
  };
  add('', runMetrics, observation);
  add('', cacheMetrics, new CacheView(observation, level));
  for (const each of CACHE_LEVELS) add(`${each}.`, cacheMetrics, new CacheView(observation, each));
  return figures;
}

import { CacheView } from './cache-metrics.js';
import { quotient, type Figure } from './figures.js';
import { metric, type Metric, type Observation } from './metric.js';

function share(part: string, whole: string, scale = 1): (observation: Observation) => Figure {
  return (observation) => {
    const l2 = new CacheView(observation, 'l2');
    const figure = quotient(l2.count(part), l2.count(whole));
    return figure === null ? null : scale * figure;
  };
}

const SEGMENTS_IN_LINE = 2;
const compressionRatio = share('compression.lineCycles', 'compression.segmentCycles', SEGMENTS_IN_LINE);

/** Those that no other level has. */
export const l2Metrics: readonly Metric[] = [
  metric('compressionRatio', 'ratio', 'higher', compressionRatio),
  metric('cacheEfficiency', 'fraction', 'higher', share('liveness.liveCycles', 'liveness.validCycles')),
];

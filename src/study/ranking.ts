import { METRICS } from '../analysis/metrics/catalogue.js';
import { geometricMean, isDefined, mean } from '../analysis/metrics/figures.js';
import { isTrafficRun } from '../analysis/report.js';
import type { Figure, Figures, MetricColumn, Point, Standing } from './comparison.js';

/** Ratios multiply, so theirs is the geometric mean. */
export function usualMean(unit: MetricColumn['unit'], values: readonly number[]): Figure {
  return unit === 'ratio' ? geometricMean(values) : mean(values);
}

/** A workload on which the baseline failed does not count. */
export function countedPoints(points: Point[], baseline: string): Point[] {
  const lost = points.filter(({ variant, error }) => variant === baseline && error !== undefined);
  return points.filter(({ workload }) => !lost.some((point) => point.workload === workload));
}

/**
 * Means leave out figures that are not defined, and workloads on which the baseline failed. A variant that
 * failed on any other has none, as a mean over fewer workloads could not be set beside the rest.
 */
export function rank(points: Point[], baseline: string, rankedBy: MetricColumn): Standing[] {
  const counted = new Map(points.map(({ variant }): [string, Point[]] => [variant, []]));
  for (const point of countedPoints(points, baseline)) counted.get(point.variant)?.push(point);
  const standings = [...counted].map(([variant, own]) => standingOf(variant, own));
  const sign = rankedBy.better === 'lower' ? -1 : 1;
  const score = ({ summary }: Standing): number =>
    sign * (summary[rankedBy.name] ?? -sign * Number.MAX_VALUE);
  const scores = standings.sort((a, b) => score(b) - score(a)).map(score);
  return standings.map((standing) => ({
    ...standing,
    rank: standing.summary[rankedBy.name] === null ? null : 1 + scores.indexOf(score(standing)),
  }));
}

function standingOf(variant: string, points: Point[]): Standing {
  const usable = points.some(({ error }) => error !== undefined) ? [] : points;
  const means = (meanOf: (values: number[], column: MetricColumn) => Figure): Figures =>
    Object.fromEntries(
      METRICS.map((column) => [
        column.name,
        meanOf(usable.map(({ metrics }) => metrics[column.name]).filter(isDefined), column),
      ]),
    );
  return {
    variant,
    rank: null,
    level: points.some(isTrafficRun) ? '-' : [...new Set(points.map(({ level }) => level))].join(','),
    summary: means((values, { unit }) => usualMean(unit, values)),
    mean: means(mean),
    geomean: means(geometricMean),
  };
}

import { isDefined } from '../../analysis/metrics/figures.js';
import type { Comparison, MetricColumn, Standing } from '../comparison.js';

const SHOWN_LEADERS = 10;

/**
 * The variants that no other equals in every objective and beats in one, in the order given. An objective that no
 * variant has is ignored, and a variant that lacks any other is on no front.
 */
export function paretoFront(standings: Standing[], objectives: MetricColumn[]): Standing[] {
  const usable = objectives.filter(({ name }) => standings.some(({ summary }) => isDefined(summary[name])));
  if (usable.length === 0) return [];
  const candidates = standings
    .map((standing) => ({
      standing,
      costs: usable.map(
        ({ name, better }) => (better === 'lower' ? 1 : -1) * (standing.summary[name] ?? NaN),
      ),
    }))
    .filter(({ costs }) => costs.every(isDefined));
  const dominates = (a: number[], b: number[]): boolean =>
    a.every((cost, at) => cost <= b[at]) && a.some((cost, at) => cost < b[at]);
  return candidates
    .filter(({ costs }) => !candidates.some((other) => dominates(other.costs, costs)))
    .map(({ standing }) => standing);
}

export function frontOf({ ranking, sweep }: Comparison): Standing[] {
  const front = new Set(sweep?.front);
  return ranking.filter(({ variant }) => front.has(variant));
}

/** For tables and plots with an entry for each variant: of a sweep, the best few and those that have names. */
export function leadersOf(comparison: Comparison): Comparison {
  if (comparison.sweep === undefined) return comparison;
  const swept = new Set(comparison.variants.flatMap(({ name, sweptValues }) => (sweptValues ? [name] : [])));
  const ranking = comparison.ranking.filter(
    ({ variant }, index) => index < SHOWN_LEADERS || !swept.has(variant),
  );
  const shown = new Set(ranking.map(({ variant }) => variant));
  return { ...comparison, ranking, points: comparison.points.filter(({ variant }) => shown.has(variant)) };
}

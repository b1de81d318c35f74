import { sum } from '../../analysis/metrics/figures.js';
import type { Point } from '../comparison.js';

/** The ledger's ends, which add up to the prefetches issued. */
export const OUTCOMES = ['timely', 'late', 'useless', 'dropped', 'unresolved'] as const;

/** The share of each outcome. Workloads that issued any count equally, as in the table's accuracy. */
export function outcomeShares(points: Point[]): number[] | null {
  const issuing = points.map(outcomeCounts).filter((counts) => sum(counts) > 0);
  if (issuing.length === 0 || points.some(({ error }) => error !== undefined)) return null;
  return OUTCOMES.map(
    (_, index) => sum(issuing.map((counts) => counts[index] / sum(counts))) / issuing.length,
  );
}

function outcomeCounts({ stats, level }: Point): number[] {
  const entries = Object.entries(stats);
  return OUTCOMES.map((outcome) => {
    const ofLevel = new RegExp(`^(core\\d+\\.)?${level}\\.prefetch\\.${outcome}$`);
    return sum(entries.filter(([name]) => ofLevel.test(name)).map(([, count]) => count));
  });
}

import { METRICS } from '../analysis/metrics/catalogue.js';
import type { Comparison, Figure } from './comparison.js';

/** One row for each point, with every metric. A figure that is not defined is an empty cell. */
export function pointsCsv(comparisons: Comparison[]): string {
  const names = METRICS.map(({ name }) => name);
  const sweeps = comparisons.flatMap(({ sweep }) => sweep ?? []);
  const keys = [...new Set(sweeps.flatMap((sweep) => sweep.keys))];
  const objectives = [...new Set(sweeps.flatMap((sweep) => sweep.objectives))];
  const rows = comparisons.flatMap((comparison) => {
    const ofSweep = sweeps.length === 0 ? null : sweepCells(comparison, objectives, keys);
    return comparison.points.map(({ workload, variant, level, metrics, digest, error }) => [
      ...[comparison.name, workload, variant, level],
      ...names.map((metric) => metrics[metric]),
      ...[digest, error ?? null],
      ...(ofSweep?.get(variant) ?? []),
    ]);
  });
  const header = ['experiment', 'workload', 'variant', 'level', ...names, 'digest', 'error'];
  if (sweeps.length > 0) header.push('pareto', ...objectives.map((name) => `mean.${name}`), ...keys);
  return [header, ...rows].map(csvLine).join('');
}

/** For each variant: whether it is on the front, the means that decide that, and its swept values. */
function sweepCells(
  { sweep, ranking, variants }: Comparison,
  objectives: string[],
  keys: string[],
): Map<string, (string | Figure)[]> {
  const front = new Set(sweep?.front);
  const values = new Map(variants.map(({ name, sweptValues }) => [name, sweptValues]));
  const typed = (text = ''): string | number => (/^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text);
  return new Map(
    ranking.map(({ variant, summary }) => [
      variant,
      [
        sweep ? String(front.has(variant)) : null,
        ...objectives.map((name) => summary[name]),
        ...keys.map((key) => typed(values.get(variant)?.[key])),
      ],
    ]),
  );
}

export function csvLine(cells: readonly (string | Figure | undefined)[]): string {
  return `${cells.map(cell).join(',')}\r\n`;
}

function cell(value: string | Figure | undefined): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet would take these for the start of a formula.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

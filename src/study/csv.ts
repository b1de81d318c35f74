import { METRICS } from '../analysis/metrics/catalogue.js';
import type { Comparison, Figure } from './comparison.js';

/** One row for each point, with every metric. A figure that is not defined is an empty cell. */
export function pointsCsv(comparisons: Comparison[]): string {
  const names = METRICS.map(({ name }) => name);
  const rows = comparisons.flatMap(({ name, points }) =>
    points.map(({ workload, variant, level, metrics, digest, error }) => [
      ...[name, workload, variant, level],
      ...names.map((metric) => metrics[metric]),
      ...[digest, error ?? null],
    ]),
  );
  const header = ['experiment', 'workload', 'variant', 'level', ...names, 'digest', 'error'];
  return [header, ...rows].map(csvLine).join('');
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

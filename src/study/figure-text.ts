import { grouped } from '../analysis/report-text.js';
import type { Figure, MetricColumn } from './comparison.js';

export function formatFigure(value: Figure | undefined, unit: MetricColumn['unit'], extraDigits = 0): string {
  if (value === null || value === undefined) return '-';
  if (unit === 'ratio') return value.toFixed(3 + extraDigits);
  if (unit === 'fraction') return `${(100 * value).toFixed(1 + extraDigits)}%`;
  if (unit === 'bits') return value < 8192 ? `${Math.ceil(value / 8)} B` : `${(value / 8192).toFixed(2)} KiB`;
  return Math.abs(value) >= 1000 ? grouped(value) : String(Number(value.toPrecision(4 + extraDigits)));
}

const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const FRACTIONAL = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const SUFFIXES = ['', 'k', 'M', 'B', 'T'];
const EXPONENTS: Record<string, number> = { '': 0, k: 3, m: 6, b: 9, g: 9 };

/** Whole from 100 on, and otherwise to three digits. */
export function figure(value: number | null | undefined): string {
  if (value == null || !Number.isFinite(value)) return '–';
  return (Math.abs(value) >= 100 ? WHOLE : FRACTIONAL).format(value);
}

/** For axes, where `step` is the distance between ticks: 1.25M, with the digits that tell neighbours apart. */
export function compact(value: number, step = Math.abs(value) / 100): string {
  if (value === 0) return '0';
  const power = Math.max(0, Math.min(SUFFIXES.length - 1, Math.floor(Math.log10(Math.abs(value)) / 3)));
  const decimals = Math.max(0, Math.ceil(3 * power - Math.log10(step)) + 1);
  return `${Number((value / 1000 ** power).toFixed(Math.min(decimals, 12)))}${SUFFIXES[power]}`;
}

export function percent(share: number): string {
  return Number.isFinite(share) ? `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%` : '–';
}

/** Reads 500k, 1.5M or 12,000, and throws an error that names the field otherwise. */
export function parseCount(field: string, text: string): number {
  const plain = text.trim().replace(/(?<=\d)[,_](?=\d{3})/g, '');
  const [, digits, suffix = ''] = /^(\d+(?:\.\d+)?) ?([kmbg]?)$/i.exec(plain) ?? [];
  const count = Number(`${digits}e${EXPONENTS[suffix.toLowerCase()]}`);
  if (Number.isSafeInteger(count)) return count;
  throw new Error(`${field} must be a whole number, such as 5000, 500k or 10M`);
}

export function optionalCount(field: string, text: string): number | undefined {
  return text.trim() === '' ? undefined : parseCount(field, text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const byName = new Intl.Collator('en', { numeric: true }).compare;

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** About `count` round values from `from` to `to`, and their distance. */
export function ticks(from: number, to: number, count: number): { values: number[]; step: number } {
  const rough = (to - from || 1) / Math.max(1, count);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * ([1, 2, 5].find((factor) => factor * unit >= rough) ?? 10);
  const first = Math.ceil(from / step);
  const length = Math.max(0, Math.floor(to / step) - first + 1);
  return { values: Array.from({ length }, (_, index) => (first + index) * step), step };
}

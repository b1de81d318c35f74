/** Null where a figure is not defined, as a ratio with nothing below the line. */
export type Figure = number | null;

export function quotient(part: Figure, whole: Figure): Figure {
  return part === null || whole === null || whole === 0 ? null : part / whole;
}

export function complement(share: Figure): Figure {
  return share === null ? null : 1 - share;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function mean(values: readonly number[]): Figure {
  return quotient(sum(values), values.length);
}

export function geometricMean(values: readonly number[]): Figure {
  if (values.length === 0 || values.some((value) => value < 0)) return null;
  return Math.exp(sum(values.map(Math.log)) / values.length);
}

/** Pearson's. */
export function correlation(xs: readonly number[], ys: readonly number[]): Figure {
  const centred = (values: readonly number[]): number[] => values.map((value) => value - (mean(values) ?? 0));
  const product = (a: number[], b: number[]): number => sum(a.map((value, index) => value * b[index]));
  const [x, y] = [centred(xs), centred(ys)];
  return quotient(product(x, y), Math.sqrt(product(x, x) * product(y, y)));
}

export function isDefined(figure: Figure | undefined): figure is number {
  return typeof figure === 'number' && Number.isFinite(figure);
}

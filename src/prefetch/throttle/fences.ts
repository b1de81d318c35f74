/**
 * The bounds beyond which a value is an outlier: `factor` interquartile ranges outside the quartiles. These
 * are the elements floor(n / 4) from each end; an interpolated quartile could mark nobody among four.
 */
export function fences(values: readonly number[], factor: number): { lower: number; upper: number } {
  const sorted = [...values].sort((a, b) => a - b);
  const quarter = sorted.length >> 2;
  const lowerQuartile = sorted[quarter];
  const upperQuartile = sorted[sorted.length - 1 - quarter];
  const reach = factor * (upperQuartile - lowerQuartile);
  return { lower: lowerQuartile - reach, upper: upperQuartile + reach };
}

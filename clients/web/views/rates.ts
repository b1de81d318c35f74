// From sampled totals to what happened between the samples.
import type { SeriesReply } from '../../typescript/browser.js';

export type Values = (number | null)[];

const isCounted = (phase: string): boolean => phase === 'measuring' || phase === 'finishing';

/** The growth of each total since the sample before. Unknown at the first, and where the statistics start again. */
export function growth({ phases }: Pick<SeriesReply, 'phases'>, totals: number[]): Values {
  return totals.map((total, at) =>
    at === 0 || isCounted(phases[at]) !== isCounted(phases[at - 1]) ? null : total - totals[at - 1],
  );
}

/** Unknown where any part is. */
export function ratio(above: Values, below: Values, factor = 1): Values {
  return above.map((value, at) => {
    const divisor = below[at];
    return value === null || !divisor || Number.isNaN(factor) ? null : (factor * value) / divisor;
  });
}

export function across(columns: Values[], combine: (values: number[]) => number): Values {
  return (columns[0] ?? []).map((_, at) => {
    const values = columns.flatMap((column) => column[at] ?? []);
    return values.length === 0 ? null : combine(values);
  });
}

/** Reads steps at other cycles, which must rise too. Each value holds up to its own cycle. */
export function resample(cycles: number[], values: Values, wanted: number[]): Values {
  let at = 0;
  return wanted.map((cycle) => {
    while (cycles[at] < cycle) at++;
    return at === 0 && cycle < cycles[0] ? null : (values[at] ?? null);
  });
}

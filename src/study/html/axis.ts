import type { MetricColumn } from '../comparison.js';

export interface Axis {
  /** From 0 at the first tick to 1 at the last. */
  place(value: number): number;
  ticks: { at: number; label: string }[];
}

/** Covers the values in about `intervals` steps of 1, 2 or 5 times a power of ten. */
export function linearAxis(values: number[], unit: MetricColumn['unit'], intervals = 5): Axis {
  const least = values.reduce((a, b) => Math.min(a, b));
  const greatest = values.reduce((a, b) => Math.max(a, b));
  // A smaller range would magnify differences that the figures' digits do not show.
  const span = Math.max(greatest - least, Math.abs(greatest) / 100) || 1;
  const power = 10 ** Math.floor(Math.log10(span / intervals));
  const step = power * ([1, 2, 5].find((factor) => factor * power * intervals >= span) ?? 10);
  const first = Math.floor(least / step + 1e-9);
  const steps = Math.max(1, Math.ceil(greatest / step - 1e-9) - first);
  return {
    place: (value) => (value / step - first) / steps,
    ticks: Array.from({ length: steps + 1 }, (_, index) => ({
      at: index / steps,
      label: tickLabel((first + index) * step, unit),
    })),
  };
}

function tickLabel(value: number, unit: MetricColumn['unit']): string {
  if (unit === 'bits') return sizeLabel(value / 8);
  const shown = unit === 'fraction' ? 100 * value : value;
  const notation = Math.abs(shown) >= 10_000 ? 'compact' : 'standard';
  const digits = (shown + 0).toLocaleString('en-US', { notation, maximumSignificantDigits: 4 });
  return unit === 'fraction' ? `${digits}%` : digits;
}

function sizeLabel(bytes: number): string {
  const [scale, unit] = bytes >= 2 ** 20 ? [2 ** 20, 'MiB'] : bytes >= 1024 ? [1024, 'KiB'] : [1, 'B'];
  return `${Number((bytes / scale).toPrecision(3))} ${unit}`;
}

/** Sizes in bits, with each tick four times the last. No storage at all gets a tick of its own. */
export function storageAxis(values: number[]): Axis {
  const powerOf = (bits: number): number => Math.log2(bits / 8) / 2;
  const powers = values.filter((bits) => bits > 0).map(powerOf);
  if (powers.length === 0) powers.push(0);
  const hasZero = values.includes(0);
  const first = Math.floor(Math.min(...powers)) - (hasZero ? 1 : 0);
  const steps = Math.max(1, Math.ceil(Math.max(...powers)) - first);
  const labelled = Math.ceil(steps / 7);
  return {
    place: (bits) => (bits === 0 ? 0 : (powerOf(bits) - first) / steps),
    ticks: Array.from({ length: steps + 1 }, (_, index) => ({
      at: index / steps,
      label: hasZero && index === 0 ? 'none' : sizeLabel(4 ** (first + index)),
    })).filter((_, index) => index % labelled === 0),
  };
}

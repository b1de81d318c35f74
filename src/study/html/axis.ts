import type { MetricColumn } from '../comparison.js';

const ROUNDING = 1e-9;

export interface Axis {
  /** From 0 at one end to 1 at the other. */
  place(value: number): number;
  ticks: { at: number; label: string }[];
}

/**
 * Spans the values and a `margin`, as a share of their range, on each side.
 * Its ticks are 1, 2 or 5 times a power of ten apart, with at most `intervals` between the first and the last.
 */
export function linearAxis(values: number[], unit: MetricColumn['unit'], intervals = 5, margin = 0): Axis {
  const least = values.reduce((a, b) => Math.min(a, b));
  const greatest = values.reduce((a, b) => Math.max(a, b));
  // A smaller range would magnify differences that the figures' digits do not show.
  const range = Math.max(greatest - least, Math.abs(greatest) / 50) || 1;
  const [start, span] = [least - margin * range, (1 + 2 * margin) * range];
  const power = 10 ** Math.floor(Math.log10(span / intervals));
  const step = power * ([1, 2, 5].find((factor) => factor * power * intervals >= span) ?? 10);
  const first = Math.ceil(start / step - ROUNDING);
  const last = Math.floor((start + span) / step + ROUNDING);
  const place = (value: number): number => (value - start) / span;
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
  return { place, ticks: ticks.map((value) => ({ at: place(value), label: tickLabel(value, unit) })) };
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

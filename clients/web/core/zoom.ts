// The range of cycles and the marked cycle, which all charts over time share through the address.
import { type Route, setOptions } from './route.js';

const MIN_CYCLES = 20;

export interface Range {
  from: number;
  to: number;
}

function cycleIn(text: string | undefined): number | undefined {
  return /^\d{1,15}$/.test(text ?? '') ? Number(text) : undefined;
}

export function zoomOf({ options }: Route): Range | undefined {
  const [from, to] = [cycleIn(options.from) ?? 0, cycleIn(options.to)];
  return to !== undefined && to > from ? { from, to } : undefined;
}

export function markOf({ options }: Route): number | undefined {
  return cycleIn(options.at);
}

export function setMark(cycle: number): void {
  setOptions({ at: String(Math.max(0, Math.round(cycle))) });
}

export function setZoom(range?: Range): void {
  if (range === undefined) return setOptions({ from: undefined, to: undefined });
  const from = Math.max(0, Math.round(range.from));
  setOptions({
    from: String(from),
    to: String(from + Math.max(MIN_CYCLES, Math.round(range.to - range.from))),
  });
}

/** Stretches `shown` about a cycle and shifts it by a share of its length, staying within `whole`. */
export function moveZoom(
  shown: Range,
  whole: Range,
  { factor = 1, shift = 0, about = (shown.from + shown.to) / 2 },
): void {
  const length = (shown.to - shown.from) * factor;
  if (length >= whole.to - whole.from) return setZoom();
  const start = about - (about - shown.from) * factor + shift * length;
  const from = Math.max(whole.from, Math.min(start, whole.to - length));
  setZoom({ from, to: from + length });
}

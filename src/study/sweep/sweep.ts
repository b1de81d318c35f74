import type { Written } from '../experiment.js';

export const MAX_SWEPT_VARIANTS = 5000;
/** Each is resolved to a machine to learn whether it is possible and what it stores. */
export const MAX_EXAMINED = 50_000;
export const MAX_COMBINATIONS = 1e15;

export interface Axis {
  key: string;
  /** As they follow the `=` of a setting. */
  values: Written[];
}

/** Every combination of its axes' values. */
export type Grid = Axis[];

export interface Sweep {
  where: string;
  grids: Grid[];
  /** How many variants to draw; null for all. */
  sample: number | null;
  seed: number;
  /** For each core. */
  budgetBits: number | null;
}

export function sizeOf(grid: Grid): number {
  return grid.reduce((count, { values }) => count * values.length, 1);
}

export function combinationsIn(grids: Grid[]): number {
  return grids.reduce((count, grid) => count + sizeOf(grid), 0);
}

export function keysOf({ grids }: Sweep): string[] {
  return [...new Set(grids.flat().map(({ key }) => key))];
}

import * as z from 'zod';
import type { Aggressiveness } from '../prefetcher.js';

const MAX_LEVELS = 16;

export interface LadderParameters {
  ladderDegrees: number[];
  ladderDistances: number[];
}

function levels(fallback: number[], min: number, max: number, description: string): z.ZodType<number[]> {
  return z.array(z.int().min(min).max(max)).min(1).max(MAX_LEVELS).default(fallback).describe(description);
}

export function ladderDegreesSetting(fallback: number[]): z.ZodType<number[]> {
  return levels(fallback, 0, 64, 'The degree at each level of a throttle, gentlest first; 0 is off.');
}

export function ladderDistancesSetting(fallback: number[]): z.ZodType<number[]> {
  return levels(fallback, 1, 1024, 'The distance at each level of a throttle.');
}

/** A refinement for parameters that have both lists. */
export function checkLadder(parameters: LadderParameters, context: z.RefinementCtx): void {
  const { length } = parameters.ladderDegrees;
  if (parameters.ladderDistances.length === length) return;
  const message = `must have as many entries as ladderDegrees, which has ${length}`;
  context.addIssue({ code: 'custom', path: ['ladderDistances'], message });
}

export function ladderOf({ ladderDegrees, ladderDistances }: LadderParameters): Aggressiveness[] {
  return ladderDegrees.map((degree, level) => ({ degree, distance: ladderDistances[level] }));
}

/** The ladder of a prefetcher whose levels differ in degree alone. */
export function degreeLadder({ ladderDegrees }: { ladderDegrees: number[] }): Aggressiveness[] {
  return ladderDegrees.map((degree) => ({ degree, distance: 1 }));
}

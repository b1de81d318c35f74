import { Trait } from '../../../ports/feedback.js';
import type { Aggressiveness } from '../../prefetcher.js';
import { fences } from '../fences.js';

export const PHASE_RULES = ['majority', 'any-thread', 'last-thread'] as const;

export interface PhaseTest {
  readonly phaseRule: (typeof PHASE_RULES)[number];
  readonly phaseMpki: number;
  readonly phaseShare: number;
}

export interface MpkiSample {
  readonly mpki: number;
  /** Over the thread's earlier epochs. */
  readonly mean: number;
}

/** The paper's Table I: the change of degree in its cases 1 to 8. */
const DEGREE_CHANGES = [+2, -2, 0, -1, +1, -1, -2, -2];

/** A thread's L1 misses, weighted by their latency. `cyclesBeyondL2` is count x penalty, summed over classes. */
export function criticalityOf(l2Hits: number, cyclesBeyondL2: number, l1Penalty: number): number {
  return l2Hits + cyclesBeyondL2 / l1Penalty;
}

/** Marks the threads whose slack is below the lower fence. */
export function findCritical(criticalities: readonly number[], factor: number): boolean[] {
  const highest = Math.max(...criticalities);
  const slacks = criticalities.map((criticality) => highest - criticality);
  const { lower } = fences(slacks, factor);
  return slacks.map((slack) => slack < lower);
}

/** `gain` is the fall in normalised criticality. Getting slower after a cut in degree is progress too. */
export function isProgressing(gain: number, degreeChange: number): boolean {
  return degreeChange === 0 ? gain > 0 : gain / degreeChange >= 0;
}

export function isNewPhase(threads: readonly MpkiSample[], test: PhaseTest): boolean {
  const share = test.phaseRule === 'majority' ? test.phaseShare : 0;
  const changed = threads.map(
    ({ mpki, mean }) => Math.abs(mean - mpki) >= Math.max(test.phaseMpki, share * mean),
  );
  if (test.phaseRule === 'last-thread') return changed.at(-1) ?? false;
  const count = changed.filter(Boolean).length;
  return count > (test.phaseRule === 'majority' ? threads.length / 2 : 0);
}

/** The row of Table I, counting from 1. */
export function caseOf(traits: number): number {
  const unless = (trait: Trait, rows: number): number => ((traits & trait) === 0 ? rows : 0);
  return 1 + unless(Trait.Critical, 4) + unless(Trait.Accurate, 2) + unless(Trait.Progressing, 1);
}

export function degreeChangeFor(traits: number): number {
  return DEGREE_CHANGES[caseOf(traits) - 1];
}

/** The level nearest in distance; among equals, in degree. */
export function nearestLevel(
  ladder: readonly Aggressiveness[],
  { degree, distance }: Aggressiveness,
): number {
  const gaps = ladder.map((rung, level) => ({
    level,
    inDistance: Math.abs(rung.distance - distance),
    inDegree: Math.abs(rung.degree - degree),
  }));
  return gaps.sort((a, b) => a.inDistance - b.inDistance || a.inDegree - b.inDegree)[0].level;
}

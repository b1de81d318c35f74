import { layoutOf, type TreeLayout } from '../../../interconnect/tree/layout.js';
import type { TreeSettings } from '../../../interconnect/tree/settings.js';
import type { Random } from '../../../kernel/random.js';
import { boundsOf, type Analysis, type Requester } from '../bounds.js';

/** The settings that a search for deadlines may change. */
export type Design = Partial<
  Pick<
    TreeSettings,
    'placement' | 'alphas' | 'policy' | 'slots' | 'priorities' | 'budgets' | 'frame' | 'bursts'
  >
>;

export interface Problem {
  layout: TreeLayout;
  analysis: Analysis;
  clients: readonly Requester[];
  /** By client; infinite for none. */
  deadlines: readonly number[];
}

export interface Judged {
  design: Design;
  miss: number;
}

/** The designs of one kind of arbiter. Each keeps serving every client that makes requests. */
export interface DesignSpace {
  /** Those worth trying before any chance is taken. */
  starts(): Iterable<Design>;
  /** A design near the one given; null if the starts leave nothing to try. */
  vary: ((design: Design, random: Random) => Design) | null;
  /** May complete the design. */
  judge(design: Design): Judged;
}

/** More than any bound can miss by. */
const UNBOUNDED = 100;

/** 0 if all deadlines are met; else the sum of the logarithms of the factors by which they are missed. */
export function missOf(latencies: readonly (number | null)[], deadlines: readonly number[]): number {
  return deadlines.reduce((sum, deadline, client) => {
    const latency = latencies[client] ?? Infinity;
    return latency > deadline ? sum + Math.min(UNBOUNDED, Math.log1p((latency - deadline) / deadline)) : sum;
  }, 0);
}

export function latenciesUnder(
  problem: Problem,
  design: Design,
  clients = problem.clients,
): (number | null)[] {
  const { kind, settings, placement, memories } = problem.layout;
  const layout = layoutOf(kind, { ...settings, ...design }, placement.length, memories);
  return boundsOf(layout, clients, problem.analysis).map(({ latency }) => latency);
}

export function judgeAsItIs(problem: Problem, design: Design): Judged {
  return { design, miss: missOf(latenciesUnder(problem, design), problem.deadlines) };
}

/** The numbers of the clients that make requests, from the earliest deadline on. */
export function byUrgency({ clients, deadlines }: Problem): number[] {
  return [...clients.keys()]
    .filter((client) => clients[client].limit > 0)
    .sort((a, b) => (deadlines[a] === deadlines[b] ? 0 : deadlines[a] - deadlines[b]));
}

/** Mostly one more or one less, and now and then any value, the small ones the likelier. */
export function nudged(value: number, most: number, random: Random): number {
  const next =
    random.below(4) === 0 ? Math.floor((most + 1) ** random.fraction()) : value + 2 * random.below(2) - 1;
  return next < 1 ? 2 : Math.min(most, next);
}

export function swapped(values: readonly number[], a: number, b: number): number[] {
  return values.with(a, values[b]).with(b, values[a]);
}

import { sum } from '../../analysis/metrics/figures.js';
import { sha256 } from '../../workload/trace/content-key.js';
import { hasFailed, type JobOutcome, type JobResult } from '../jobs/job.js';

/** The statistics that count nothing: figures of a memory tree's clients. */
const HIGHEST = /^tree\.client\d+\.(max|bound|leaf|endless)$/;
const LOWEST = /^tree\.client\d+\.min$/;

export interface SliceOutcome<Outcome = JobOutcome> {
  name: string;
  /** Its share of the program's instructions. The shares add up to 1. */
  weight: number;
  outcome: Outcome;
}

/**
 * Estimates the whole program. A weight is a share of instructions, so it applies to counts per instruction:
 * to CPI and not to IPC, and to both sides of an accuracy and not to their quotient.
 */
export function combineSlices(slices: SliceOutcome[]): JobOutcome {
  const results: SliceOutcome<JobResult>[] = [];
  for (const { name, weight, outcome } of slices) {
    if (hasFailed(outcome)) return { error: `${name}: ${outcome.error}` };
    if (outcome.threaded) return { error: `${name} has threads, so its instructions are no measure of work` };
    if (outcome.instructions === 0) return { error: `${name} ended within its warm-up; shorten that` };
    results.push({ name, weight, outcome });
  }
  const outcomes = results.map(({ outcome }) => outcome);
  const mean = (figureOf: (result: JobResult) => number): number =>
    sum(results.map(({ weight, outcome }) => weight * figureOf(outcome)));
  const instructions = mean((result) => result.instructions);
  const count = (countOf: (result: JobResult) => number): number =>
    instructions * mean((result) => countOf(result) / result.instructions);
  const statistic = (name: string): number => {
    const values = outcomes.flatMap(({ stats }) => stats[name] ?? []);
    if (HIGHEST.test(name)) return Math.max(...values);
    return LOWEST.test(name) ? Math.min(...values) : count(({ stats }) => stats[name] ?? 0);
  };
  const names = new Set(outcomes.flatMap(({ stats }) => Object.keys(stats)));
  return {
    stats: Object.fromEntries([...names].map((name) => [name, statistic(name)])),
    cycles: count((result) => result.cycles),
    instructions,
    sharedInstructions: instructions,
    complete: outcomes.every(({ complete }) => complete),
    threaded: false,
    digest: sha256(JSON.stringify(results.map(({ weight, outcome }) => [weight, outcome.digest]))),
    warnings: results.flatMap(({ name, outcome }) => outcome.warnings.map((text) => `${name}: ${text}`)),
  };
}

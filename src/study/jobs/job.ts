import type { Measured } from '../../analysis/metrics/metric.js';
import type { RunRequest } from '../../run/request.js';

/** One simulation, as plain data. */
export interface Job {
  request: RunRequest;
  /** Stop after this many cycles of the measured region; `request.cycles` would count the warm-up too. */
  measuredCycles: number | null;
  /** The path of the file that the first workload reads as its standard input; without one, that is empty. */
  standardInput?: string;
}

/** The paths of the files that a job reads. */
export function inputsOf({ request, standardInput }: Job): string[] {
  const paths = [...request.workloads, ...request.files].map(({ path }) => path);
  return standardInput === undefined ? paths : [...paths, standardInput];
}

export interface JobResult extends Measured {
  digest: string;
  warnings: string[];
}

export interface JobFailure {
  error: string;
}

export type JobOutcome = JobResult | JobFailure;

export function hasFailed(outcome: JobOutcome): outcome is JobFailure {
  return 'error' in outcome;
}

/** Runs jobs somewhere. A job that fails gives a failure, never a rejection. */
export interface JobRunner {
  /** `onProgress` hears the share of the job that is done, where that is known. `key` is from `JobKeys`. */
  run(job: Job, onProgress: (fraction: number) => void, key: string): Promise<JobOutcome>;
}

import { sum } from '../../analysis/metrics/figures.js';
import { hasFailed, type Job, type JobOutcome, type JobRunner } from './job.js';
import type { JobKeys } from './job-keys.js';
import type { ResultCache } from './result-cache.js';

/** The jobs of one command. Equal jobs run once, and none that the cache holds runs at all. */
export class Batch {
  /** Jobs that the cache answered, and jobs handed to the runner. */
  readonly counts = { cached: 0, started: 0, finished: 0 };
  private readonly outcomes = new Map<string, Promise<JobOutcome>>();
  private readonly underWay = new Map<string, number>();

  constructor(
    private readonly keys: Pick<JobKeys, 'keyOf'>,
    private readonly runner: JobRunner,
    private readonly cache: ResultCache | null,
  ) {}

  /** The share of the started jobs' work that is done. */
  get fraction(): number {
    return (this.counts.finished + sum([...this.underWay.values()])) / Math.max(1, this.counts.started);
  }

  outcomeOf(job: Job): Promise<JobOutcome> {
    const key = this.keys.keyOf(job);
    const outcome = this.outcomes.get(key) ?? this.obtain(key, job);
    this.outcomes.set(key, outcome);
    return outcome;
  }

  private async obtain(key: string, job: Job): Promise<JobOutcome> {
    const cached = this.cache?.read(key);
    if (cached) {
      this.counts.cached++;
      return cached;
    }
    this.counts.started++;
    const outcome = await this.runner.run(job, (fraction) => this.underWay.set(key, fraction), key);
    this.underWay.delete(key);
    this.counts.finished++;
    if (!hasFailed(outcome)) this.cache?.write(key, outcome);
    return outcome;
  }
}

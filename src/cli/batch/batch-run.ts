import { join } from 'node:path';
import { runComparison } from '../../study/compare.js';
import type { Comparison } from '../../study/comparison.js';
import { Batch } from '../../study/jobs/batch.js';
import type { JobKeys } from '../../study/jobs/job-keys.js';
import { ResultCache } from '../../study/jobs/result-cache.js';
import { jobsOf, type Plan } from '../../study/plan.js';
import { cacheFolder } from '../../workload/trace/cache-folder.js';
import type { BatchOptions } from './batch-options.js';
import { keysOfThisBuild, openRunner } from './job-runners.js';
import type { Screen } from '../screen.js';

const REDRAW_MS = 200;
const BAR_CELLS = 24;

/** Null if the user interrupts. */
export function runPlans(plans: Plan[], options: BatchOptions, screen: Screen): Promise<Comparison[] | null> {
  return runBatch(plans, keysOfThisBuild(), options, screen, (batch) =>
    Promise.all(plans.map((plan) => runComparison(plan, batch))),
  );
}

/** Gives `work` a batch that runs jobs where the options say, and shows its progress. Null if the user interrupts. */
export async function runBatch<Result>(
  plans: Plan[],
  keys: JobKeys,
  options: BatchOptions,
  screen: Screen,
  work: (batch: Batch) => Promise<Result>,
): Promise<Result | null> {
  const plugins = new Set(jobsOf(plans).flatMap(({ request }) => request.plugins ?? []));
  const runner = await openRunner(options, keys, [...plugins], screen);
  const cache = options.cache
    ? new ResultCache(join(cacheFolder(), 'results'), (text) => screen.warn(text))
    : null;
  const batch = new Batch(keys, runner, cache);
  const startedAt = performance.now();
  const redraw = setInterval(() => {
    const line = status(batch, (performance.now() - startedAt) / 1000);
    if (!options.quiet) screen.showStatus(runner.status ? `${line}  ${runner.status}` : line);
  }, REDRAW_MS);
  let interrupt = (): void => undefined;
  const interrupted = new Promise<null>((resolve) => (interrupt = () => resolve(null)));
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    const result = await Promise.race([work(batch), interrupted]);
    const { finished, cached } = batch.counts;
    if (result === null) screen.notice(`interrupted${cache ? '; finished runs are kept for next time' : ''}`);
    else if (!options.quiet) screen.notice(`runs: ${finished} simulated, ${cached} from the cache`);
    return result;
  } finally {
    clearInterval(redraw);
    screen.clearStatus();
    await runner.close();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

function status({ fraction, counts }: Batch, seconds: number): string {
  const bar = '#'.repeat(Math.floor(BAR_CELLS * fraction)).padEnd(BAR_CELLS, '-');
  const minutes = (seconds * (1 - fraction)) / fraction / 60;
  const left = minutes < 2 ? `${Math.ceil(60 * minutes)}s` : `${Math.round(minutes)}m`;
  const estimate = counts.finished > 0 ? `  about ${left} left` : '';
  return `[${bar}] ${Math.floor(100 * fraction)}%  ${counts.finished} of ${counts.started} runs${estimate}`;
}

import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../kernel/package-path.js';
import { runComparison } from '../study/compare.js';
import type { Comparison } from '../study/comparison.js';
import { Batch } from '../study/jobs/batch.js';
import { JobKeys } from '../study/jobs/job-keys.js';
import { ProcessPool } from '../study/jobs/process-pool.js';
import { ResultCache } from '../study/jobs/result-cache.js';
import type { Plan } from '../study/plan.js';
import { cacheFolder } from '../workload/trace/cache-folder.js';
import type { BatchOptions } from './batch-options.js';
import type { Screen } from './screen.js';

const MODEL_FILES = ['bundle.cjs', 'trace-worker.js'];
const REDRAW_MS = 200;
const BAR_CELLS = 24;

/** Runs the plans on this host. Null if the user interrupts. */
export async function runPlans(
  plans: Plan[],
  options: BatchOptions,
  screen: Screen,
): Promise<Comparison[] | null> {
  const keys = new JobKeys(MODEL_FILES.map((file) => packagePath('dist', file)));
  const pool = new ProcessPool(packagePath('dist', 'job-worker.js'), options.jobs ?? availableParallelism());
  const cache = options.cache
    ? new ResultCache(join(cacheFolder(), 'results'), (text) => screen.warn(text))
    : null;
  const batch = new Batch(keys, pool, cache);
  const startedAt = performance.now();
  const redraw = setInterval(() => {
    if (!options.quiet) screen.showStatus(status(batch, (performance.now() - startedAt) / 1000));
  }, REDRAW_MS);
  let interrupt = (): void => undefined;
  const interrupted = new Promise<null>((resolve) => (interrupt = () => resolve(null)));
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    const all = Promise.all(plans.map((plan) => runComparison(plan, batch)));
    const comparisons = await Promise.race([all, interrupted]);
    const { finished, cached } = batch.counts;
    if (comparisons === null)
      screen.notice(`interrupted${cache ? '; finished runs are kept for next time' : ''}`);
    else if (!options.quiet) screen.notice(`runs: ${finished} simulated, ${cached} from the cache`);
    return comparisons;
  } finally {
    clearInterval(redraw);
    screen.clearStatus();
    pool.close();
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

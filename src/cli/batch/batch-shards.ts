import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../../daemon/release.js';
import { withFile } from '../../kernel/file-errors.js';
import { runComparison } from '../../study/compare.js';
import type { Comparison } from '../../study/comparison.js';
import { Batch } from '../../study/jobs/batch.js';
import { hasFailed, type JobRunner } from '../../study/jobs/job.js';
import { jobsOf, type Plan } from '../../study/plan.js';
import { Division, type Shard } from '../../study/shards/division.js';
import { SHARD_ENDING, writeShard } from '../../study/shards/shard-file.js';
import { DEFAULT_SHARD_DIR, type BatchOptions } from './batch-options.js';
import { runBatch } from './batch-run.js';
import { ExitStatus } from '../exit-status.js';
import { requireWritableFile } from '../host-files.js';
import { keysOfThisBuild } from './job-runners.js';
import type { Screen } from '../screen.js';

/** Runs one share of the plans' jobs, and writes their outcomes to a file. */
export async function runShard(
  name: string,
  shard: Shard,
  plans: Plan[],
  options: BatchOptions,
  screen: Screen,
): Promise<ExitStatus> {
  const folder = options.shardDir ?? DEFAULT_SHARD_DIR;
  const path = join(folder, `${name}-${shard.index}-of-${shard.count}${SHARD_ENDING}`);
  withFile(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  requireWritableFile(path);
  const keys = keysOfThisBuild();
  const division = new Division(jobsOf(plans), keys);
  const jobs = division.jobsOf(shard);
  const results = await runBatch(plans, keys, options, screen, (batch) =>
    Promise.all(jobs.map(([, job]) => batch.outcomeOf(job))),
  );
  if (results === null) return ExitStatus.Cancelled;
  const outcomes = new Map(jobs.map(([key], index) => [key, results[index]]));
  const build = { release: release(), model: keys.model };
  writeShard(path, { ...shard, ...build, plan: division.plan, jobs: jobs.length, outcomes });
  const failures = new Set(results.filter(hasFailed).map(({ error }) => error));
  for (const failure of failures) screen.notice(`failed: ${failure}`);
  if (!options.quiet) screen.printLines([path]);
  return failures.size > 0 ? ExitStatus.Failure : ExitStatus.Success;
}

/** Simulates nothing, and reads no cache of results. */
export function mergeShards(places: string[], plans: Plan[]): Promise<Comparison[]> {
  const keys = keysOfThisBuild();
  const outcomes = new Division(jobsOf(plans), keys).merge(places);
  const recorded: JobRunner = {
    run: (_job, _onProgress, key) => Promise.resolve(outcomes.get(key) ?? { error: 'no shard holds it' }),
  };
  const batch = new Batch(keys, recorded, null);
  return Promise.all(plans.map((plan) => runComparison(plan, batch)));
}

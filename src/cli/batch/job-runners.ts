import { availableParallelism } from 'node:os';
import { release } from '../../daemon/release.js';
import { packagePath } from '../../kernel/package-path.js';
import type { PluginSource } from '../../run/plugins/source.js';
import type { JobRunner } from '../../study/jobs/job.js';
import { JobKeys } from '../../study/jobs/job-keys.js';
import { ProcessPool } from '../../study/jobs/process-pool.js';
import { parseAddress } from '../../study/redis/address.js';
import { DEFAULT_WAIT_SECONDS, type BatchOptions } from './batch-options.js';
import type { Screen } from '../screen.js';

const MODEL_FILES = ['bundle.cjs', 'trace-worker.js'];

export interface OpenRunner extends JobRunner {
  /** A few words for the progress bar. */
  readonly status?: string;
  close(): void | Promise<void>;
}

export function keysOfThisBuild(): JobKeys {
  return new JobKeys(MODEL_FILES.map((file) => packagePath('dist', file)));
}

export function localPool(size = availableParallelism()): ProcessPool {
  return new ProcessPool(packagePath('dist', 'job-worker.js'), size);
}

/** BullMQ and ioredis are slow to load, so a local run never does. */
export async function openRunner(
  { redis, jobs, wait = DEFAULT_WAIT_SECONDS }: BatchOptions,
  keys: JobKeys,
  plugins: PluginSource[],
  screen: Screen,
): Promise<OpenRunner> {
  if (redis === undefined) return localPool(jobs);
  const address = parseAddress(redis);
  const { connect } = await import('../../study/redis/connection.js');
  const { RedisRunner } = await import('../../study/redis/runner.js');
  return new RedisRunner(await connect(address), {
    address: address.shown,
    build: { release: release(), model: keys.model },
    plugins,
    keys,
    waitSeconds: wait,
    notice: (text) => screen.notice(text),
  });
}

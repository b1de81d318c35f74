import { accessSync, constants, mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { release } from '../../daemon/release.js';
import { withFile } from '../../kernel/file-errors.js';
import { loadPlugins } from '../../run/plugins/load.js';
import { parseAddress } from '../../study/redis/address.js';
import { connect } from '../../study/redis/connection.js';
import { InputCache } from '../../study/redis/input-cache.js';
import { versionOf } from '../../study/redis/protocol.js';
import { RedisWorker } from '../../study/redis/worker.js';
import { cacheFolder } from '../../workload/trace/cache-folder.js';
import type { WorkerOptions } from '../commands/worker.js';
import { keysOfThisBuild, localPool } from './job-runners.js';
import type { Screen } from '../screen.js';

const DEFAULT_INPUT_CACHE = 20 * 2 ** 30;
const IDLE_CHECK_MS = 500;

/** `fetchline worker`, until a signal or idleness ends it. */
export async function work(options: WorkerOptions, screen: Screen): Promise<void> {
  const { jobs: slots = availableParallelism(), idle = Infinity, inputCache = DEFAULT_INPUT_CACHE } = options;
  const address = parseAddress(options.redis);
  const { sources: plugins } = await loadPlugins(options.plugin);
  const folder = join(cacheFolder(), 'inputs');
  withFile(`keep inputs in ${folder} (see FETCHLINE_CACHE)`, () => {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  });
  const build = { release: release(), model: keysOfThisBuild().model };
  const log = (text: string): void => screen.notice(text);
  const runner = localPool(slots);
  const inputs = new InputCache(folder, inputCache);
  const worker = new RedisWorker(await connect(address), { build, plugins, slots, runner, inputs, log });
  log(
    `worker ${worker.self.name}, ${versionOf(build)}, takes jobs from ${address.shown}, ${slots} at a time`,
  );
  let idleCheck: NodeJS.Timeout | undefined;
  const reason = await new Promise<string>((resolve) => {
    process.once('SIGINT', resolve).once('SIGTERM', resolve);
    idleCheck = setInterval(
      () => worker.idleSeconds >= idle && resolve(`${idle} s without a job`),
      IDLE_CHECK_MS,
    );
  });
  clearInterval(idleCheck);
  log(`ending after ${reason}`);
  runner.close();
  await worker.stop();
}

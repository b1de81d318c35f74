import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { countFrom, memorySize, nonEmpty } from '../option-values.js';
import { addPluginOption } from '../plugin-option.js';

export interface WorkerOptions {
  redis: string;
  jobs?: number;
  plugin?: string[];
  idle?: number;
  inputCache?: number;
}

export function addWorker(program: Command, invocation: Invocation): void {
  const command = program
    .command('worker')
    .description('simulate the jobs that `study --redis` and `compare --redis` send')
    .requiredOption('--redis <url>', 'the Redis server, as redis://HOST:PORT', nonEmpty)
    .option('--jobs <n>', "simulations at a time (default: the host's cores)", countFrom(1))
    .option('--idle <seconds>', 'end after this long without a job (default: never)', countFrom(1))
    .option('--input-cache <size>', 'how much of the fetched inputs to keep (default: 20GiB)', memorySize);
  addPluginOption(command).action(async (options: WorkerOptions) => {
    const { work } = await import('../batch/worker-life.js');
    await work(options, invocation.screen);
  });
}

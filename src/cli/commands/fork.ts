import type { Command } from 'commander';
import { withDaemon } from '../live/daemon-access.js';
import { ExitStatus } from '../exit-status.js';
import type { ForkOptions } from '../live/fork-variants.js';
import type { Invocation } from '../invocation.js';
import { countFrom, nonEmpty, refuseOptions, repeated } from '../option-values.js';
import { runCommand, type RunCommandOptions } from '../live/run-command.js';
import { describeRun, runListing } from '../live/run-description.js';

const DEFAULT_WATCH_CYCLES = 100_000;

interface Options extends RunCommandOptions, ForkOptions {
  watch?: boolean;
  every?: number;
  stats?: string[];
}

export function addFork(program: Command, invocation: Invocation): void {
  const { screen } = invocation;
  runCommand(program, 'fork', "make runs that share this one's past, and print their ids")
    .option('--at <cycle>', "where they part from it (default: the run's present cycle)", countFrom(0))
    .option('--set <key=value>', 'change a prefetcher or throttle in every fork; may be repeated', repeated)
    .option('--variant <name:settings>', 'one fork, as "NAME:KEY=VALUE KEY=VALUE"; may be repeated', repeated)
    .option('--vary <key=a,b>', 'one fork for each value; may be repeated', repeated)
    .option('--name <name>', 'a label for the fork, or the start of each label', nonEmpty)
    .option('--cycles <n>', "stop at this cycle, in place of the parent's limit", countFrom(1))
    .option('--paused', 'leave the forks paused')
    .option('--watch', 'step the forks together to their ends, and show them side by side')
    .option('--every <n>', 'with --watch: cycles for each line (default: 100k)', countFrom(1))
    .option('--stats <pattern>', 'with --watch: show the sum of these statistics, not the IPC', repeated)
    .action(async (runId: string, options: Options) => {
      if (options.watch) refuseOptions(options, ['json', 'paused'], 'has no effect with --watch');
      else refuseOptions(options, ['every', 'stats'], 'needs --watch');
      await withDaemon(options.daemon, async (client) => {
        const { forkVariants, deleteAll } = await import('../live/fork-variants.js');
        const paused = options.paused ?? options.watch;
        const forks = await forkVariants(client, runId, { ...options, paused }, screen);
        if (options.json) return screen.printJson(forks.map(runListing));
        if (!options.watch) return screen.printLines(forks.map(({ id }) => id));

        const { readAll, watchInLockStep } = await import('../live/lock-step.js');
        const watch = { everyCycles: options.every ?? DEFAULT_WATCH_CYCLES, patterns: options.stats ?? [] };
        const first = await readAll(client, forks, watch.patterns).catch(async (error: unknown) => {
          await deleteAll(client, forks);
          throw error;
        });
        process.once('SIGINT', () => {
          screen.notice(`the forks stay paused: ${forks.map(({ id }) => id).join(' ')}`);
          process.exit(ExitStatus.Cancelled);
        });
        const failed = (await watchInLockStep(client, first, watch, screen)).filter(({ failure }) => failure);
        for (const run of failed) screen.notice(describeRun(run));
        if (failed.length > 0) invocation.exitStatus = ExitStatus.Failure;
        else if (screen.closed.stdout) invocation.exitStatus = ExitStatus.OutputClosed;
      });
    });
}

import type { Command } from 'commander';
import { describeRun, withDaemon } from '../daemon-access.js';
import type { Invocation } from '../invocation.js';
import { daemonOption } from '../option-values.js';

export function addCancel(program: Command, { screen }: Invocation): void {
  program
    .command('cancel')
    .description('end a run on a daemon, keeping its result so far')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .action(async (runId: string, { daemon }: { daemon?: string }) => {
      screen.printLines([describeRun(await withDaemon(daemon, (client) => client.cancel(runId)))]);
    });
}

import type { Command } from 'commander';
import { describeRun, withDaemon } from '../daemon-access.js';
import type { Invocation } from '../invocation.js';
import { daemonOption } from '../option-values.js';

export function addResume(program: Command, { screen }: Invocation): void {
  program
    .command('resume')
    .description('let a paused run on a daemon go on')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .action(async (runId: string, { daemon }: { daemon?: string }) => {
      screen.printLines([describeRun(await withDaemon(daemon, (client) => client.resume(runId)))]);
    });
}

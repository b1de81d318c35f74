import type { Command } from 'commander';
import { describeRun, withDaemon } from '../daemon-access.js';
import type { Invocation } from '../invocation.js';
import { countFrom, daemonOption } from '../option-values.js';

export function addStep(program: Command, { screen }: Invocation): void {
  program
    .command('step')
    .description('advance a paused run on a daemon')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .option('--cycles <n>', 'how far to advance (default: 1)', countFrom(1))
    .action(async (runId: string, { daemon, cycles = 1 }: { daemon?: string; cycles?: number }) => {
      screen.printLines([describeRun(await withDaemon(daemon, (client) => client.step(runId, cycles)))]);
    });
}

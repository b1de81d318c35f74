import type { Command } from 'commander';
import { withDaemon } from '../daemon-access.js';
import { Delivery, type DeliveryOptions } from '../delivery.js';
import { ExitStatus } from '../exit-status.js';
import type { Invocation } from '../invocation.js';
import { daemonOption, formatOption, jsonOption, outputDirOption, quietOption } from '../option-values.js';

export function addAttach(program: Command, invocation: Invocation): void {
  program
    .command('attach')
    .description('watch a run on a daemon until it ends; Ctrl-C leaves it running')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .addOption(jsonOption())
    .addOption(formatOption())
    .addOption(quietOption())
    .addOption(outputDirOption())
    .option('--stdin', 'send standard input to a guest that waits for it')
    .action(async (runId: string, options: DeliveryOptions & { daemon?: string; stdin?: boolean }) => {
      const delivery = new Delivery(invocation.screen, options);
      const { fetchEndedRun, followRun } = await import('../follow-run.js');
      process.once('SIGINT', () => {
        invocation.screen.notice(`detached from run ${runId}`);
        process.exit(ExitStatus.Cancelled);
      });
      invocation.exitStatus = await withDaemon(options.daemon, async (client) => {
        const ended = await followRun(client, runId, delivery, { feedInput: options.stdin ?? false });
        return ended ? delivery.deliver(await fetchEndedRun(client, runId)) : ExitStatus.OutputClosed;
      });
    });
}

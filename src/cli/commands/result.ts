import type { Command } from 'commander';
import { describeRun, withDaemon } from '../daemon-access.js';
import { Delivery, type DeliveryOptions } from '../delivery.js';
import type { Invocation } from '../invocation.js';
import { daemonOption, formatOption, jsonOption, outputDirOption, quietOption } from '../option-values.js';

export function addResult(program: Command, invocation: Invocation): void {
  program
    .command('result')
    .description('show the result of a run on a daemon, once it has ended')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .addOption(jsonOption())
    .addOption(formatOption())
    .addOption(quietOption())
    .addOption(outputDirOption())
    .option('--no-wait', 'fail if the run has not ended yet')
    .action(async (runId: string, options: DeliveryOptions & { daemon?: string; wait: boolean }) => {
      const delivery = new Delivery(invocation.screen, options);
      const { fetchEndedRun } = await import('../follow-run.js');
      invocation.exitStatus = await withDaemon(options.daemon, async (client) => {
        const run = (await client.list()).find(({ id }) => id === runId);
        if (options.wait && run !== undefined && (run.state === 'PAUSED' || run.waitingForInput)) {
          invocation.screen.notice(`${describeRun(run)}; waiting for it to end`);
        }
        return delivery.deliver(await fetchEndedRun(client, runId, options.wait));
      });
    });
}

import type { Command } from 'commander';
import { type DaemonOptions, withLastingDaemon } from '../live/daemon-access.js';
import { Delivery, type DeliveryOptions } from '../run/delivery.js';
import type { Invocation } from '../invocation.js';
import {
  daemonOption,
  formatOption,
  jsonOption,
  outputDirOption,
  quietOption,
  reconnectOption,
  refuseOptions,
} from '../option-values.js';
import { describeRun } from '../live/run-description.js';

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
    .addOption(reconnectOption())
    .action(async (runId: string, options: DeliveryOptions & DaemonOptions & { wait: boolean }) => {
      if (!options.wait) refuseOptions(options, ['reconnect'], 'has no effect with --no-wait');
      const delivery = new Delivery(invocation.screen, options);
      const { fetchEndedRun } = await import('../live/follow-run.js');
      invocation.exitStatus = await withLastingDaemon(options, invocation.screen, async (client) => {
        const run = await client.get(runId);
        if (options.wait && (run.state === 'PAUSED' || run.state === 'QUEUED' || run.waitingForInput)) {
          invocation.screen.notice(`${describeRun(run)}; waiting for it to end`);
        }
        return delivery.deliver(await fetchEndedRun(client, runId, options.wait));
      });
    });
}

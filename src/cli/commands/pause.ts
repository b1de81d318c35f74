import type { Command } from 'commander';
import { describeRun, withDaemon } from '../daemon-access.js';
import { requireReplaceableFile } from '../host-files.js';
import type { Invocation } from '../invocation.js';
import { daemonOption, nonEmpty } from '../option-values.js';

export function addPause(program: Command, { screen }: Invocation): void {
  program
    .command('pause')
    .description('pause a run on a daemon')
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .option('--save <file>', 'write a snapshot of the paused run', nonEmpty)
    .action(async (runId: string, { daemon, save }: { daemon?: string; save?: string }) => {
      if (save !== undefined) requireReplaceableFile(save);
      await withDaemon(daemon, async (client) => {
        screen.printLines([describeRun(await client.pause(runId))]);
        if (save === undefined) return;
        const { downloadSnapshot } = await import('../follow-run.js');
        await client.save(runId);
        await downloadSnapshot(client, runId, save);
      });
    });
}

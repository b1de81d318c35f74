import type { Command } from 'commander';
import { withDaemon } from '../live/daemon-access.js';
import { requireReplaceableFile } from '../host-files.js';
import type { Invocation } from '../invocation.js';
import { nonEmpty } from '../option-values.js';
import { runCommand, type RunCommandOptions, showRun } from '../live/run-command.js';

export function addPause(program: Command, { screen }: Invocation): void {
  runCommand(program, 'pause', 'pause a run on a daemon')
    .option('--save <file>', 'write a snapshot of the paused run', nonEmpty)
    .action(async (runId: string, options: RunCommandOptions & { save?: string }) => {
      const { daemon, save } = options;
      if (save !== undefined) requireReplaceableFile(save);
      await withDaemon(daemon, async (client) => {
        showRun(screen, options, await client.pause(runId));
        if (save === undefined) return;
        const { downloadSnapshot } = await import('../live/follow-run.js');
        await client.save(runId);
        await downloadSnapshot(client, runId, save);
      });
    });
}

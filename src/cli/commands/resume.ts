import type { Command } from 'commander';
import { withLastingDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { runCommand, type RunCommandOptions, showRun, steer } from '../live/run-command.js';

export function addResume(program: Command, { screen }: Invocation): void {
  runCommand(program, 'resume', 'let a paused run on a daemon go on')
    .option('--wait', 'return when it next stands still: at a breakpoint, a pause or its end')
    .action(async (runId: string, options: RunCommandOptions & { wait?: boolean }) => {
      if (!options.wait) return steer(screen, options, (client) => client.resume(runId));
      const { nextStop } = await import('../live/follow-run.js');
      await withLastingDaemon(options, screen, async (client) => {
        await client.resume(runId);
        showRun(screen, options, await nextStop(client, runId));
      });
    });
}

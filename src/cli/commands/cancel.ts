import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { runCommand, type RunCommandOptions, steer } from '../live/run-command.js';

export function addCancel(program: Command, { screen }: Invocation): void {
  runCommand(program, 'cancel', 'end a run on a daemon, keeping its result so far').action(
    (runId: string, options: RunCommandOptions) => steer(screen, options, (client) => client.cancel(runId)),
  );
}

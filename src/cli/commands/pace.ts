import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { cyclesPerSecond } from '../option-values.js';
import { runCommand, type RunCommandOptions, steer } from '../live/run-command.js';

export function addPace(program: Command, { screen }: Invocation): void {
  runCommand(program, 'pace', 'slow a run down for watching')
    .argument('<pace>', 'cycles for each second, at most; "full" for full speed', cyclesPerSecond)
    .action((runId: string, pace: number, options: RunCommandOptions) =>
      steer(screen, options, (client) => client.pace(runId, pace)),
    );
}

import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { countFrom } from '../option-values.js';
import { runCommand, type RunCommandOptions, steer } from '../live/run-command.js';

export function addRewind(program: Command, { screen }: Invocation): void {
  runCommand(program, 'rewind', 'take a run back to an earlier cycle, and pause it there')
    .argument('<cycle>', 'counted from the very start', countFrom(0))
    .option('--drop-changes', 'forget the changes from that cycle on, instead of making them again')
    .action((runId: string, cycle: number, options: RunCommandOptions & { dropChanges?: boolean }) =>
      steer(screen, options, (client) => client.rewind(runId, cycle, { dropChanges: options.dropChanges })),
    );
}

import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { runCommand, type RunCommandOptions, steer } from '../live/run-command.js';

export function addChange(program: Command, { screen }: Invocation): void {
  runCommand(program, 'change', "change a run's prefetchers or throttles at its present cycle")
    .argument('<key=value...>', 'such as l2.prefetcher=best-offset')
    .action((runId: string, settings: string[], options: RunCommandOptions) =>
      steer(screen, options, (client) => client.change(runId, settings)),
    );
}

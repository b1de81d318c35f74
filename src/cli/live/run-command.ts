// What the commands about one run on a daemon have in common.
import type { Command } from 'commander';
import type { Client, Run } from '../../../clients/typescript/index.js';
import { withDaemon } from './daemon-access.js';
import { daemonOption } from '../option-values.js';
import { describeRun, runListing } from './run-description.js';
import type { Screen } from '../screen.js';

export interface RunCommandOptions {
  daemon?: string;
  json?: boolean;
}

export function runCommand(
  program: Command,
  name: string,
  description: string,
  json = 'print JSON',
): Command {
  return program
    .command(name)
    .description(description)
    .argument('<run>', "the run's id")
    .addOption(daemonOption())
    .option('--json', json);
}

export function showRun(screen: Screen, { json }: RunCommandOptions, run: Run): void {
  if (json) screen.printJson(runListing(run));
  else screen.printLines([describeRun(run)]);
}

/** Gives one command, and shows where the run then stands. */
export async function steer(
  screen: Screen,
  options: RunCommandOptions,
  command: (client: Client) => Promise<Run>,
): Promise<void> {
  showRun(screen, options, await withDaemon(options.daemon, command));
}

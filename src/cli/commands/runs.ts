import type { Command } from 'commander';
import type { Run } from '../../../clients/typescript/index.js';
import { grouped, printable, shortened, table } from '../../analysis/report-text.js';
import { stateOf, withDaemon } from '../daemon-access.js';
import type { Invocation } from '../invocation.js';
import { daemonOption } from '../option-values.js';

const TITLES = ['id', 'state', 'workloads', 'created (UTC)', 'cycles', 'instructions'];

export function addRuns(program: Command, { screen }: Invocation): void {
  program
    .command('runs')
    .description('list the runs on a daemon')
    .addOption(daemonOption())
    .option('--json', 'print a JSON array')
    .action(async (options: { daemon?: string; json?: boolean }) => {
      const runs = await withDaemon(options.daemon, (client) => client.list());
      if (options.json) screen.printLines([JSON.stringify(runs.map(listing), null, 2)]);
      else screen.printLines(table([TITLES, ...runs.map(row)], 4));
    });
}

function listing(run: Run): object {
  return {
    id: run.id,
    state: run.state.toLowerCase(),
    status: run.status || null,
    failure: run.failure?.message ?? null,
    workloads: run.workloads,
    cores: run.cores,
    createdAt: new Date(run.createdAtMs).toISOString(),
    cycle: run.functional ? null : (run.progress?.cycle ?? 0),
    instructions: run.progress?.instructions ?? 0,
    waitingForInput: run.waitingForInput,
  };
}

function row(run: Run): string[] {
  return [
    run.id,
    stateOf(run),
    shortened(printable(run.workloads.join(', ')), 28),
    new Date(run.createdAtMs).toISOString().slice(0, 16).replace('T', ' '),
    run.functional ? '-' : grouped(run.progress?.cycle ?? 0),
    grouped(run.progress?.instructions ?? 0),
  ];
}

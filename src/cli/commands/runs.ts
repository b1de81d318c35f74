import type { Command } from 'commander';
import type { Run } from '../../../clients/typescript/index.js';
import { grouped, printable, shortened, table } from '../../analysis/report-text.js';
import { withDaemon } from '../live/daemon-access.js';
import type { Invocation } from '../invocation.js';
import { countFrom, daemonOption, MAX_WIRE_NUMBER } from '../option-values.js';
import { originOf, reasonOf, runListing, stateOf } from '../live/run-description.js';

const TITLES = ['id', 'state', 'name', 'workloads', 'created (UTC)', 'cycles', 'instructions'];
const NAME_COLUMN = TITLES.indexOf('name');

export function addRuns(program: Command, { screen }: Invocation): void {
  program
    .command('runs')
    .description('list the runs on a daemon')
    .addOption(daemonOption())
    .option('--last <n>', 'only the newest so many', countFrom(1, MAX_WIRE_NUMBER))
    .option('--json', 'print a JSON array')
    .action(async (options: { daemon?: string; json?: boolean; last?: number }) => {
      const runs = await withDaemon(options.daemon, (client) => client.list({ limit: options.last }));
      if (options.json) screen.printJson(runs.map(runListing));
      else screen.printLines(linesOf(runs));
    });
}

function linesOf(runs: Run[]): string[] {
  const hasNames = runs.some(({ name }) => name !== '');
  const rows = [TITLES, ...runs.map(row)].map((cells) =>
    hasNames ? cells : cells.toSpliced(NAME_COLUMN, 1),
  );
  const notes = ['', ...runs.map((run) => [originOf(run), reasonOf(run)].filter(Boolean).join('; '))];
  return table(rows, rows[0].length - 2).map((line, index) =>
    `${line}  ${printable(notes[index])}`.trimEnd(),
  );
}

function row(run: Run): string[] {
  return [
    run.id,
    stateOf(run),
    shortened(printable(run.name), 28),
    shortened(printable(run.workloads.join(', ')), 28),
    new Date(run.createdAtMs).toISOString().slice(0, 16).replace('T', ' '),
    run.functional ? '-' : grouped(run.progress?.cycle ?? 0),
    grouped(run.progress?.instructions ?? 0),
  ];
}

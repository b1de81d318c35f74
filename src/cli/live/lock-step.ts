// Steps the forks of one run together, so that each line compares them over the very same cycles.
import { filter, firstValueFrom } from 'rxjs';
import type { Client, Run } from '../../../clients/typescript/index.js';
import { grouped, percent, printable, table } from '../../analysis/report-text.js';
import { InputError } from '../../kernel/errors.js';
import { stateOf } from './run-description.js';
import { noSuchStatistic, unmatched } from './sample-stream.js';
import type { Screen } from '../screen.js';

const CYCLE_WIDTH = 13;
const MIN_COLUMN_WIDTH = 10;
/** Progress is of no interest to a subscription that waits for other news. */
const RARELY_MS = 3_600_000;

export interface LockStepOptions {
  everyCycles: number;
  /** The statistics whose sum is shown. Without any, the IPC is. */
  patterns: string[];
}

export interface Reading {
  run: Run;
  cycle: number;
  instructions: number;
  /** Statistics start again from zero when this turns true. */
  isMeasured: boolean;
  statistics: Record<string, number>;
}

/** The forks must be paused. */
export async function readAll(client: Client, forks: Run[], patterns: string[]): Promise<Reading[]> {
  if (forks[0].functional)
    throw new InputError('--watch needs cycles, which a functional run lacks; leave it out');
  const readings = await Promise.all(forks.map((run) => read(client, run, patterns)));
  const names = readings.flatMap(({ statistics }) => Object.keys(statistics));
  const idle = unmatched(patterns, names);
  if (idle !== undefined) throw new InputError(noSuchStatistic('--stats', idle));
  return readings;
}

/** Returns the forks as they stand when none can go on, or when nobody reads. */
export async function watchInLockStep(
  client: Client,
  first: Reading[],
  { everyCycles, patterns }: LockStepOptions,
  screen: Screen,
): Promise<Run[]> {
  const forks = first.map(({ run }) => run);
  for (const { id } of forks) tellOfWaits(client, id, screen);

  const titles = forks.map(titleOf);
  const line = (cycle: string, cells: string[]): string => {
    const padded = cells.map((cell, index) =>
      cell.padStart(Math.max(MIN_COLUMN_WIDTH, titles[index].length)),
    );
    return [cycle.padStart(CYCLE_WIDTH), ...padded].join('  ').trimEnd();
  };
  const figure = patterns.length === 0 ? 'IPC' : printable(patterns.join(' + '));
  screen.printLines([`${figure} in each ${grouped(everyCycles)} cycles`, line('to cycle', titles)]);

  let latest = first;
  while (latest.some(canGoOn) && !screen.closed.stdout) {
    const before = latest;
    latest = await Promise.all(
      before.map(async (each) =>
        canGoOn(each) ? read(client, await client.step(each.run.id, everyCycles), patterns) : each,
      ),
    );
    const show = patterns.length === 0 ? ipcBetween : growthBetween;
    const cells = latest.map((now, index) => (now === before[index] ? '' : show(before[index], now)));
    screen.printLines([line(grouped(Math.max(...latest.map(({ cycle }) => cycle))), cells)]);
  }
  screen.printLines(['', ...summary(first, latest)]);
  return latest.map(({ run }) => run);
}

function canGoOn({ run }: Reading): boolean {
  return run.state === 'PAUSED' && run.failure === null;
}

function titleOf({ name, id }: Run): string {
  return printable(name || id);
}

/** Of a run that stands still. */
async function read(client: Client, run: Run, patterns: string[]): Promise<Reading> {
  const events = client.attach(run.id, { patterns });
  const event = await firstValueFrom(events.pipe(filter(({ kind }) => kind === 'sample' || kind === 'end')));
  const { progress, statistics } = event.kind === 'sample' ? event.sample : { ...run, statistics: {} };
  const { cycle = 0, instructions = 0, phase = '' } = progress ?? {};
  return { run, cycle, instructions, isMeasured: phase === 'measuring' || phase === 'finishing', statistics };
}

/** A step is not answered while its guest waits, and the table would stand still without a word. */
function tellOfWaits(client: Client, runId: string, screen: Screen): void {
  client.attach(runId, { sampleIntervalMs: RARELY_MS }).subscribe({
    next({ kind }) {
      if (kind === 'inputWanted')
        screen.notice(
          `run ${runId} waits for standard input; \`fetchline attach ${runId} --stdin\` sends it`,
        );
    },
    // The step fails too, and says why.
    error: () => undefined,
  });
}

function ipcBetween(from: Reading, to: Reading): string {
  return to.cycle > from.cycle
    ? ((to.instructions - from.instructions) / (to.cycle - from.cycle)).toFixed(3)
    : '-';
}

function growthBetween(from: Reading, to: Reading): string {
  if (to.run.state === 'ABORTED') return '-';
  const sum = ({ statistics }: Reading): number => Object.values(statistics).reduce((a, b) => a + b, 0);
  const growth = sum(to) - (to.isMeasured === from.isMeasured ? sum(from) : 0);
  return Number.isInteger(growth) ? grouped(growth) : growth.toPrecision(4);
}

function summary(first: Reading[], last: Reading[]): string[] {
  const cycles = last.map(({ cycle }, index) => cycle - first[index].cycle);
  const rows = last.map((reading, index) => [
    titleOf(reading.run),
    reading.run.id,
    stateOf(reading.run),
    grouped(cycles[index]),
    percent(cycles[index], cycles[0]),
    grouped(reading.instructions - first[index].instructions),
    ipcBetween(first[index], reading),
  ]);
  return table(
    [['since the fork', 'id', 'state', 'cycles', 'of the first', 'instructions', 'IPC'], ...rows],
    3,
  );
}

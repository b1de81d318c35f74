import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../src/kernel/package-path.js';

export const scratch = mkdtempSync(join(tmpdir(), 'fetchline-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const traceFolder = process.env.CHAMPSIM_TRACES ?? packagePath('../shared/data/champsim');

/** Runs a command, and returns the user and system CPU seconds of the whole process, as its parent sees them. */
export function cpuSeconds(command: string[], env = {}) {
  const script = 'TIMEFORMAT="%U %S"; time "$@" >/dev/null 2>"$ERRORS"';
  const errors = join(scratch, 'errors');
  const { status, stderr } = spawnSync('bash', ['--norc', '-c', script, 'bash', ...command], {
    env: { PATH: process.env.PATH, LC_ALL: 'C', ERRORS: errors, ...env },
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${readFileSync(errors, 'utf8')}`);
  const [user, system] = stderr.trim().split(' ').map(Number);
  return user + system;
}

/** `fetchline run`, with its result and its CPU time. */
export function fetchline(args: string[], cache = 'cache', cli = packagePath('dist/cli.js')) {
  const json = join(scratch, 'result.json');
  const command = [process.execPath, cli, 'run', ...args, '--quiet', '--json', json];
  const seconds = cpuSeconds(command, { FETCHLINE_CACHE: join(scratch, cache) });
  const result = JSON.parse(readFileSync(json, 'utf8'));
  return { ...result, seconds, rate: result.host.simulatedInstructions / seconds };
}

const ROUNDS = Number(process.env.ROUNDS ?? 3);

/** Takes turns among the commands, so that a busy spell of the host does not fall on one alone. */
export function fastest(...commands: (() => ReturnType<typeof fetchline>)[]) {
  const rounds = Array.from({ length: ROUNDS }, () => commands.map((command) => command()));
  return commands.map((_, i) =>
    rounds.map((round) => round[i]).reduce((a, b) => (b.seconds < a.seconds ? b : a)),
  );
}

export function printTable(header: string[], rows: (string | number)[][]) {
  const cells = [header, header.map(() => '---'), ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  for (const row of cells) console.log(`| ${row.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`);
  console.log();
}

export const millions = (rate: number) => (rate / 1e6).toFixed(2);
export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;
export const geometricMean = (values: number[]) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

import { expect, it } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';
import { describeRun } from '../../src/cli/live/run-description.js';

/** Each of these must be refused before a daemon is looked for. */
it.each([
  ...[
    '--name x',
    '--sample-cycles 1k',
    '--memory 1GiB',
    '--pace 5',
    '--record-timeline',
    '--reconnect 5',
  ].map((flag) => [`run jacobi ${flag}`, `${flag.split(' ')[0]} needs --daemon`]),
  ['run jacobi --daemon none --functional --pace 5', 'has no cycles'],
  ['run jacobi --daemon none --timeline t.json', 'use --record-timeline'],
  ['run jacobi --daemon none --memory 512', 'from 64MiB up'],
  ['serve --no-auth --new-token', 'no effect with --no-auth'],
  ['serve --concurrency 0', 'from 1 up'],
  ['serve --otlp-interval 5s', 'needs --otlp'],
  ['serve --otlp localhost:4318', 'takes an http://'],
  ['attach r --daemon none --stats x', 'needs --format jsonl'],
  ['attach r --daemon none --format csv --interval 5', 'with its unit'],
  ['attach r --daemon none --format csv --interval 5s --recorded', 'no effect with --recorded'],
  ['attach r --daemon none --format jsonl --json -', 'takes stdout'],
  ['step r --daemon none --kind GetM', 'add --events'],
  ['step r --daemon none --core 1', 'needs --instructions'],
  ['break r --daemon none --cycle 5 --lock x', 'each'],
  ['break r --daemon none --cycle 5 --cycle 6', 'once'],
  ['break r --daemon none --cycle 5 --every 6', 'needs --stat'],
  ['break r --daemon none --stat llc.misses', 'in quotes'],
  ['break r --daemon none --clear 0', 'Give all'],
  ['inspect r core0 --daemon none --set 5B', 'its number'],
  ['pace r 0.001 --daemon none', 'from 0.01 up'],
  ['fork r --daemon none --every 5k', 'needs --watch'],
  ['series r --daemon none --from 9 --to 3', 'swap'],
])('refuses %s', async (line, reason) => {
  const program = buildProgram({ screen: { notice: () => undefined }, guestArguments: [] });
  await expect(program.parseAsync(line.split(' '), { from: 'user' })).rejects.toThrow(reason);
});

it.each([
  [{ state: 'QUEUED' }, 'queued at cycle 1,500'],
  [{ state: 'RUNNING', catchingUp: true }, 'running (catching up) at cycle 1,500'],
  [{ state: 'RUNNING', cyclesPerSecond: 20 }, 'running at cycle 1,500; paced to 20 cycles/s'],
  [{ state: 'PAUSED', failure: { message: 'the disk is full' } }, 'paused at cycle 1,500; the disk is full'],
])('describes a run that is %j', (fields, text) => {
  const blank = {
    id: 'r',
    name: '',
    parentId: '',
    failure: null,
    hitBreakpoint: 0,
    stopReason: '',
    endedAtMs: 0,
  };
  expect(describeRun({ ...blank, progress: { cycle: 1500 }, ...fields })).toBe(`r: ${text}`);
});

import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, it } from 'vitest';
import { sandbox, SHORT } from '../cli/harness.js';
import { echo } from '../daemon/guests.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { traceBytes } from '../support/trace-writer.js';

const { fetchline, serve, start, path, readJson } = sandbox();
const run = (line, ...more) => fetchline('run', ...line.split(' '), ...more);
const resultOf = async (line, ...more) => {
  const { status, stdout, stderr } = await run(`${line} --quiet --json -`, ...more);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};
let url;

beforeAll(async () => {
  writeFileSync(path('a.trace'), mixedTrace(3000, 1));
  writeFileSync(path('b.trace'), mixedTrace(3000, 2));
  writeFileSync(path('mine.txt'), 'Fetchline traffic uniform');
  const records = Array.from({ length: 500 }, (_, i) => ({ ip: 0x1000 + 4 * i }));
  writeFileSync(path('cloud.trace'), traceBytes(records, { cloudsuite: true }));
  writeFileSync(
    path('champsim_config.json'),
    JSON.stringify({ num_cores: 1, block_size: 64, no_such_key: 1 }),
  );
  ({ url } = await serve('--data-dir', 'data'));
});

it.each([
  ['-i 1000 --hide-heartbeat', 1200],
  ['-w 0 -i 1000', 1000],
  ['--warmup_instructions 30 --simulation_instructions 1000', 1030],
  ['--instructions 1000', 1000],
])('simulates, for %s, %i instructions', async (options, simulatedInstructions) => {
  expect(await resultOf(`a.trace ${options}`)).toMatchObject({
    instructions: 1000,
    host: { simulatedInstructions },
  });
});

it.each([
  [
    'cloud.trace -c --wrap --fast-forward 700 -i 2000',
    { fastForwarded: 700, stats: { 'core0.trace.wraps': 6 } },
  ],
  [
    'a.trace b.trace --set cores=3 --repeat-workloads',
    { workloads: ['a.trace', 'b.trace', 'a.trace'], instructions: 9000 },
  ],
  [`${SHORT.join(' ')} --fast-forward roi`, { fastForwarded: expect.toSatisfy((count) => count > 1000) }],
  ['hotspot-traffic --param hotTile=2 --param cycles=3k', { cycles: 3000 }],
  [
    'a.trace --machine champsim_config.json',
    { warnings: expect.arrayContaining([expect.stringContaining('no_such_key')]) },
  ],
])('gives one result for %s here, and on a daemon through a snapshot', async (line, expected) => {
  const here = await resultOf(line);
  expect(here).toMatchObject(expected);
  expect((await run(`${line} --cycles 300 --save saved --quiet --daemon`, url)).status).toBe(0);
  expect(await resultOf('saved', '--daemon', url)).toEqual({ ...here, host: expect.anything() });
});

it("shows a machine file's warning once, also for a detached run", async () => {
  const line = 'a.trace --machine champsim_config.json';
  for (const more of [[], ['--daemon', url, '--detach']]) {
    expect((await run(line, ...more)).stderr.match(/no_such_key/g)).toHaveLength(1);
  }
});

it("takes ChampSim's shapes in run, attach and result", async () => {
  const id = (await run('a.trace --detach --daemon', url)).stdout.trim();
  for (const words of [
    ['run', 'a.trace'],
    ['attach', id],
    ['result', id],
  ]) {
    const { stdout } = await fetchline(...words, '--format', 'champsim', '--json', `${words[0]}.json`);
    expect(stdout).toMatch(/^CPU 0 cumulative IPC: [\d.]+ instructions: 3000 /m);
    expect(readJson(`${words[0]}.json`)[0].roi.cores[0].instructions).toBe(3000);
  }
});

it('exports a trace, and says where', async () => {
  const { stderr } = await run(
    'load-chain --functional --fast-forward roi --instructions 5k --export-trace out.trace',
  );
  expect(stderr).toBe('fetchline: wrote 5,000 instructions to out.core0.trace\n');
  expect(readFileSync(path('out.core0.trace')).length).toBe(5000 * 64);
});

it("takes a traffic generator's settings in any letter case", async () => {
  expect((await resultOf('uniform-traffic --set Cores=4 --cycles 100')).machine.cores).toBe(4);
});

it('ends quietly on Ctrl-C while the guest of an estimate waits for input', async () => {
  writeFileSync(path('echo'), echo());
  const { child, done, until } = start('wcet', 'echo');
  child.stdin.write('ready\n');
  await until('stderr', /ready/);
  // Between two reads the signal itself ends the process.
  await sleep(500);
  child.kill('SIGINT');
  expect((await done).stderr).toBe('ready\n');
});

describe('refuses', () => {
  it.each([
    ['a.trace -w 1 --warmup 2', 'set the same count'],
    ['a.trace --repeat-workloads', 'no core left to fill'],
    ['a.trace --fast-forward soon', 'Give roi'],
    ['a.trace --format champsim --functional', 'needs timed cores'],
    ['a.trace --format champsim --quiet', '--format has no effect'],
    ['uniform-traffic --set l2.size=1MiB', 'uses only cores and interconnect'],
    ['jacobi --export-trace t --daemon local', 'leave out --daemon'],
    ['jacobi --export-trace t --cycles 5 --save s', 'leave out --save'],
    ['jacobi --export-trace t --json t.core1', 'would overwrite t.core1'],
    ['jacobi --file b.trace --json b.trace', '--json would overwrite b.trace'],
    [
      'a.trace --machine champsim_config.json --cycles 5 --save champsim_config.json',
      '--save would overwrite',
    ],
    ['mine.txt --cycles 5 --save mine.txt', '--save would overwrite mine.txt'],
    ['jacobi --export-trace nowhere/t', 'cannot write nowhere/t'],
  ])('%s', async (line, message) => {
    expect(await run(line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('--change', () => {
  const [first, second] = ['--change 2k:l2.prefetcher=next-line', '--change 9k:l1d.prefetcher=next-line'];

  it("joins those of one cycle, takes the preset's defaults, also on a daemon, and goes on from a snapshot", async () => {
    const degree = '--change 2000:l2.prefetcher.degree=2';
    const straight = await resultOf(`a.trace --machine champsim ${second} ${first} ${degree}`);
    expect(straight.changes).toEqual([
      { cycle: 2000, settings: ['l2.prefetcher=next-line', 'l2.prefetcher.degree=2'] },
      { cycle: 9000, settings: ['l1d.prefetcher=next-line'] },
    ]);
    const remote = await resultOf(`a.trace --machine champsim ${first} ${degree} ${second} --daemon ${url}`);
    expect(remote).toMatchObject({ digest: straight.digest, changes: straight.changes });
    await resultOf(`a.trace --machine champsim ${first} ${degree} --cycles 5k --save changed`);
    expect(await resultOf(`changed ${second}`)).toMatchObject({ digest: straight.digest, warnings: [] });
    const set = await resultOf('a.trace --machine champsim --set l2.prefetcher=next-line');
    expect((await resultOf('a.trace --machine champsim --change 0:l2.prefetcher=next-line')).digest).toBe(
      set.digest,
    );
  });

  it.each([
    ['--change l2.prefetcher=stride', 'Give CYCLE:KEY=VALUE'],
    [`${second} --cycles 9k`, 'has no effect on a run that stops at 9000'],
  ])('refuses %s', async (options, message) => {
    expect(await run(`a.trace ${options}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});

import { describe, expect, it } from 'vitest';
import { csvWriter } from '../../src/cli/live/sample-stream.js';
import { eventually, sandbox, SHORT } from '../cli/harness.js';

const { fetchline, start, serve, readJson } = sandbox();
const daemon = await serve('--data-dir', 'shared', '--concurrency', '1');

async function ok(...words) {
  const { status, stdout, stderr } = await fetchline(...words, '--daemon', daemon.url);
  expect(status, stderr).toBe(0);
  return stdout;
}
const json = async (...words) => JSON.parse(await ok(...words, '--json'));
const paused = async (...words) => (await ok('run', ...SHORT, '--detach', '--paused', ...words)).trim();
const digestOf = async (id) => JSON.parse(await ok('result', id, '--quiet', '--json', '-')).digest;
const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

it('steers a run, tells whoever watches, and replays it from its journal', async () => {
  const id = await paused('--name', 'a\x1bname', '--sample-cycles', '5k', '--record-timeline');
  const watcher = start(
    'attach',
    id,
    '--daemon',
    daemon.url,
    '--format',
    'jsonl',
    '--recorded',
    '--stats',
    'llc.misses',
  );
  const events = start('events', id, '--daemon', daemon.url, '--kind', 'GetM', '--count', '3', '--json');
  await Promise.all([watcher.until('stdout', /"state"/), events.until('stderr', /events come when/)]);
  expect(await ok('break', id, '--cycle', '12k')).toMatch(/^1 +cycle 12,000$/m);
  expect(await ok('resume', id, '--wait')).toBe(
    `${id} (a\\x1bname): paused at cycle 12,000; breakpoint 1: reached cycle 12000\n`,
  );
  await watcher.until('stderr', /breakpoint 1/);
  expect(await json('break', id, '--clear', 'all')).toEqual([]);

  const { hops, run } = await json('follow', id, '--core', '0');
  expect([hops[0].kind, hops.at(-1).kind]).toEqual(['Miss', 'Fill']);
  const { tables } = await json('inspect', id, hops[0].component, '--address', hops[0].virtualAddress);
  expect(tables.flatMap(({ rows }) => rows.flat())).toContain(hops[0].address);
  expect((await json('step', id, '--instructions', '50')).instructions).toBeGreaterThanOrEqual(
    run.instructions + 50,
  );
  expect(await ok('step', id, '--events', '2', '--kind', 'GetS')).toContain('event 2: GetS reached llc');

  await ok('rewind', id, '7k');
  await watcher.until('stdout', /"rewound"/);
  const { changes } = await json('change', id, 'l1d.prefetcher=next-line');
  expect(changes).toEqual([{ cycle: 7000, settings: ['l1d.prefetcher=next-line'] }]);
  await ok('resume', id);
  const { status, stdout, stderr } = await watcher.done;
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('self-check passed') });
  const lines = jsonLines(stdout).filter(({ event }) => event !== 'state');
  expect(lines.slice(0, 4).map(({ event, cycle }) => `${event} ${cycle}`)).toEqual([
    'sample 5000',
    'sample 10000',
    'rewound 7000',
    'sample 10000',
  ]);
  expect(lines.at(-1)).toMatchObject({ event: 'end', status: 'completed' });
  expect(jsonLines((await events.done).stdout).map(({ kind }) => kind)).toEqual(['GetM', 'GetM', 'GetM']);

  const journal = await ok('journal', id);
  const replay = (await ok(.../fetchline (fork .*)/.exec(journal)[1].split(' '))).trim();
  await fetchline('run', ...SHORT, .../--change .*/.exec(journal)[0].split(' '), '--json', 'local.json');
  const { digest, stats } = readJson('local.json');
  expect([await digestOf(id), await digestOf(replay)]).toEqual([digest, digest]);
  expect(lines.at(-2).stats).toEqual({ 'llc.misses': stats['llc.misses'] });
  const series = await ok('series', id, '--sum', 'llc.bank*.misses', '--points', '2');
  expect(series.trim().split(',').at(-1)).toBe(String(stats['llc.misses']));
  expect(JSON.parse(await ok('view', id, 'timeline')).programs[0].threads).toHaveLength(4);
}, 240_000);

it('takes its concurrency from the command line', async () => {
  expect(await (await fetch(daemon.url.replace('/?', '/metrics?'))).text()).toContain(
    '\nfetchline_concurrency 1\n',
  );
});

it('forks variants side by side, and leaves none if one is refused', async () => {
  const id = await paused();
  await ok('step', id, '--cycles', '15k');
  const forks = async () => (await json('runs')).filter(({ parent }) => parent?.id === id);
  const refused = await fetchline(
    'fork',
    id,
    '--variant',
    'a:',
    '--variant',
    'b:cores=2',
    '--daemon',
    daemon.url,
  );
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('b: the change') });
  expect(await forks()).toEqual([]);

  const watch = ['--watch', '--every', '4k', '--stats', 'core*.l1d.prefetch.issued'];
  const table = await ok('fork', id, '--vary', 'l1d.prefetcher=none,next-line', ...watch);
  expect(table).toMatch(/to cycle +none +next-line\n +19,000 +0 +[1-9]/);
  const made = await forks();
  expect(made).toMatchObject(
    ['none', 'next-line'].map((name) => ({ name, status: 'completed', parent: { cycle: 15_000 } })),
  );
  expect((await fetchline('delete', made[0].id, id, '--daemon', daemon.url)).stderr).toContain('add --force');
  await ok('delete', made[0].id, id, '--force');
  expect(await ok('runs', '--last', '1')).toMatch(new RegExp(`next-line.*fork of ${id} at 15,000\n$`));
  expect(await forks()).toHaveLength(1);
}, 240_000);

it('sees a run through a restart of the daemon, and repeats no output', async () => {
  const first = await serve('--data-dir', 'restarted');
  const running = start(
    'run',
    ...SHORT,
    '--daemon',
    first.url,
    '--pace',
    '2k',
    '--quiet',
    '--json',
    'lasting.json',
  );
  await running.until('stdout', /sweeps=3/);
  first.child.kill('SIGTERM');
  await first.done;
  await running.until('stderr', /lost the connection/);
  const second = await serve('--data-dir', 'restarted', '--port', new URL(first.url).port);
  expect(second.url).toBe(first.url);
  const [{ id }] = JSON.parse((await fetchline('runs', '--json', '--daemon', first.url)).stdout);
  await fetchline('pace', id, 'full', '--daemon', first.url);
  const straight = await fetchline('run', ...SHORT, '--quiet', '--json', 'straight.json');
  expect(await running.done).toMatchObject({ status: 0, stdout: straight.stdout });
  expect(readJson('lasting.json').digest).toBe(readJson('straight.json').digest);

  second.child.kill('SIGTERM');
  await second.done;
  const third = await serve(
    '--data-dir',
    'restarted',
    '--new-token',
    '--keep-runs',
    '1',
    '--run-memory',
    '1GiB',
  );
  expect(new URL(third.url).search).not.toBe(new URL(first.url).search);
  const greedy = await fetchline('run', ...SHORT, '--daemon', third.url, '--memory', '2GiB');
  expect(greedy.stderr).toContain('at most 1 GiB');
  await fetchline('run', ...SHORT, '--daemon', third.url, '--cycles', '10');
  await eventually(async () =>
    expect((await fetchline('runs', '--daemon', third.url)).stdout).not.toContain(id),
  );
}, 240_000);

describe('CSV', () => {
  const sample = (cycle, statistics, skipped = 0) => ({
    kind: 'sample',
    sample: { progress: { cycle, instructions: 1, phase: 'measuring' }, hostSeconds: 2, skipped, statistics },
  });

  it('keeps text as text, and tells of skips, rewinds, gaps and late columns', () => {
    const [out, warnings] = [[], []];
    const write = csvWriter(
      { print: (_, text) => out.push(text), warn: (text) => warnings.push(text) },
      ['*'],
      ['b'],
    );
    write(sample(10, { '=cmd,"x"': -1 }));
    write({ kind: 'rewound', rewound: { cycle: 5 } });
    write({ kind: 'gap', gap: { reason: '@lost' } });
    write(sample(20, { b: 3, late: 4 }, 7));
    expect(out.join('').split('\r\n')).toEqual([
      `event,cycle,instructions,phase,hostSeconds,skipped,note,"'=cmd,""x""",b`,
      'sample,10,1,measuring,2,0,,-1,',
      'rewound,5,,,,,earlier rows beyond this cycle are void,,',
      "gap,,,,,,'@lost,,",
      'sample,20,1,measuring,2,7,,,3',
      '',
    ]);
    expect(warnings).toEqual([expect.stringContaining('late came after the header')]);
  });

  it('refuses a pattern that gives no column', () => {
    expect(() => csvWriter({}, ['llc.mises'], [])(sample(1, {}))).toThrow('llc.mises matches no statistic');
  });
});

it('changes a snapshot on the daemon as it does here', async () => {
  const here = async (...words) =>
    JSON.parse((await fetchline('run', ...words, '--quiet', '--json', '-')).stdout);
  await here(...SHORT, '--cycles', '5k', '--save', 'early', '--change', '2k:l1d.prefetcher=next-line');
  const change = ['early', '--cycles', '15k', '--change', '5k:l2.prefetcher=next-line'];
  const { digest, stats } = await here(...change);
  expect(stats['core0.l2.prefetch.requested']).toBeGreaterThan(0);
  expect(JSON.parse(await ok('run', ...change, '--quiet', '--json', '-')).digest).toBe(digest);
});

it('says why a series is empty', async () => {
  const id = await paused('--sample-cycles', '100');
  const series = () => fetchline('series', id, '--stats', 'nothing.*', '--daemon', daemon.url);
  expect((await series()).stderr).toContain('has recorded no sample yet');
  await ok('step', id, '--cycles', '200');
  expect(await series()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('matches no statistic'),
  });
});

import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { all, jacobi, ofKind, outputOf, testDaemon } from './harness.js';

const PREFETCH = ['l1d.prefetcher=next-line'];
const often = { limits: { checkpointMs: 0, concurrency: 8 } };
const digestOf = async (client, id) => (await client.result(id)).result.digest;

it("ends forks and rewinds in the parent's digest, output and samples", async () => {
  const daemon = await testDaemon(often);
  const client = await daemon.client();
  const create = { recipe: jacobi(3), sampleCycles: 5000 };
  const straight = await client.create(create);
  const { id } = await client.create({ ...create, paused: true });
  const options = { output: true, recorded: true, patterns: ['llc.*'] };
  const watched = all(client.attach(id, options));
  const expected = await all(client.attach(straight.id, options));
  const end = expected.at(-1).end.progress.cycle;

  await client.step(id, end - 1);
  const forks = [await client.fork(id), await client.fork(id, { cycle: 12_345 })];
  expect(forks[1]).toMatchObject({ parentId: id, forkCycle: 12_345 });
  expect(await client.rewind(id, 21_000)).toMatchObject({
    state: 'PAUSED',
    epoch: 1,
    progress: { cycle: 21_000 },
  });
  await expect(client.rewind(id, 21_001)).rejects.toThrow('only come to cycle 21000');
  // A damaged checkpoint costs only time.
  const folder = join(daemon.dataDir, 'runs', id);
  for (const name of readdirSync(folder))
    if (name.startsWith('checkpoint')) writeFileSync(join(folder, name), '');
  await client.rewind(id, 20_500);
  await client.resume(id);
  await client.result(id);
  await expect(client.rewind(id, 1)).rejects.toThrow('fork it');
  forks.push(await client.fork(id, { cycle: 0 }));

  const figures = (events) =>
    ofKind(events, 'sample').map(({ progress, statistics }) => [progress, statistics]);
  for (const run of [{ id }, ...forks]) {
    expect(await digestOf(client, run.id)).toBe(await digestOf(client, straight.id));
    const events = await all(client.attach(run.id, options));
    expect(outputOf(events)).toBe(outputOf(expected));
    expect(figures(events)).toEqual(figures(expected));
  }
  expect(outputOf(expected)).not.toBe('');
  const told = await watched;
  const afterwards = told.slice(told.findLastIndex(({ kind }) => kind === 'rewound'));
  expect(afterwards[0].rewound).toMatchObject({ cycle: 20_500, epoch: 2 });
  expect(outputOf(afterwards)).toBe(outputOf(expected).slice(afterwards[0].rewound.outputOffset));
  expect(figures(afterwards)).toEqual(figures(expected).slice(4));
});

it('replays a change wherever the run is taken up again', async () => {
  const client = await (await testDaemon(often)).client();
  const scheduled = await client.create({
    recipe: jacobi(3, { changes: [{ cycle: 9000, settings: PREFETCH }] }),
  });
  const { id } = await client.create({ recipe: jacobi(3), paused: true });
  await client.step(id, 9000);
  const [plain, variant] = [await client.fork(id), await client.fork(id, { settings: PREFETCH })];
  await expect(client.fork(id, { settings: ['cores=2'] })).rejects.toMatchObject({ code: 'INVALID' });
  await expect(client.change(id, ['l2.prefetcher=nonesuch'])).rejects.toMatchObject({ code: 'INVALID' });
  expect((await client.change(id, PREFETCH)).changes).toEqual([{ cycle: 9000, settings: PREFETCH }]);
  await client.step(id, 9000);
  await client.rewind(id, 100);
  const replay = await client.fork(id);
  await client.rewind(id, 50, { dropChanges: true });
  await client.resume(id);

  const changed = await digestOf(client, scheduled.id);
  expect([await digestOf(client, variant.id), await digestOf(client, replay.id)]).toEqual([changed, changed]);
  expect(await digestOf(client, id)).toBe(await digestOf(client, plain.id));
  expect(await digestOf(client, id)).not.toBe(changed);
  const { entries } = await client.journal(id);
  expect(entries.map(({ command, cycle }) => `${command} ${cycle}`).join()).toBe(
    'step 9000,change 9000,step 18000,rewind 100,rewind 50,resume 50',
  );
});

it('keeps a threshold on a prefetcher across a rewind to before its change', async () => {
  const client = await (await testDaemon(often)).client();
  const { id } = await client.create({ recipe: jacobi(3), paused: true });
  const statistic = { pattern: 'core0.l1d.prefetcher.next-line.prefetch.issued', value: 1, everyCycles: 100 };
  await client.step(id, 9000);
  await client.change(id, PREFETCH);
  await client.step(id, 1);
  await client.setBreakpoint(id, { statistic });
  await client.rewind(id, 100);
  expect((await client.step(id, 100)).progress.cycle).toBe(200);
  await expect(client.setBreakpoint(id, { statistic })).rejects.toThrow('no statistic matches');
  const { cycle } = (await client.step(id, 50_000)).progress;
  expect([cycle > 9000, cycle < 50_000, cycle % 100]).toEqual([true, true, 0]);
});

it('gives series of totals, thinned to the points asked for', async () => {
  const client = await (await testDaemon()).client();
  const { id } = await client.create({ recipe: jacobi(3), sampleCycles: 100 });
  const { result } = await client.result(id);
  const series = await client.series(id, {
    patterns: ['LLC.misses'],
    sums: ['core*.l1d.misses'],
    maxPoints: 5,
  });
  expect(series.total).toBe(Math.ceil(series.cycles.at(-1) / 100));
  expect([series.cycles.length, series.cycles[0]]).toEqual([5, 100]);
  const l1Misses = [0, 1, 2, 3].reduce((sum, core) => sum + result.stats[`core${core}.l1d.misses`], 0);
  expect(series.columns.map(({ name, values }) => [name, values.at(-1)])).toEqual([
    ['llc.misses', result.stats['llc.misses']],
    ['core*.l1d.misses', l1Misses],
  ]);
  expect((await client.series(id, { fromCycle: 200, toCycle: 450 })).cycles).toEqual([200, 300, 400]);
});

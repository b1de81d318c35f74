import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filter, firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { eventually } from '../cli/harness.js';
import { all, jacobi, ofKind, outputOf, testDaemon } from './harness.js';

const ENDLESS = { recipe: jacobi(1_000_000) };
const states = async (client) => (await client.list()).map(({ state }) => state).join();

it('runs as many at once as it may, in order of arrival', async () => {
  const daemon = await testDaemon({ limits: { concurrency: 1, restingRuns: 0 } });
  const client = await daemon.client();
  const [first, second, third] = [
    await client.create(ENDLESS),
    await client.create(ENDLESS),
    await client.create(ENDLESS),
  ];
  expect(await states(client)).toBe('RUNNING,QUEUED,QUEUED');
  const { ask } = await daemon.socket();
  await ask({ id: 1, hello: { protocolVersion: 1 } });
  expect((await ask({ id: 2, list: {} })).list.runs.map(({ state }) => state).join()).toBe(
    'RUNNING,RUNNING,RUNNING',
  );

  const { progress } = await client.pause(first.id);
  await eventually(async () => expect(await states(client)).toBe('PAUSED,RUNNING,QUEUED'));
  expect((await client.step(first.id, 10)).progress.cycle).toBe(progress.cycle + 10);
  expect((await client.resume(first.id)).state).toBe('QUEUED');
  expect((await client.get(third.id)).progress.cycle).toBe(0);
  await client.pace(second.id, 1000);
  await eventually(async () => expect(await states(client)).toBe('QUEUED,RUNNING,RUNNING'));
  expect(await client.cancel(first.id)).toMatchObject({
    status: 'cancelled',
    progress: { cycle: progress.cycle + 10 },
  });
});

it('lets only so many paused runs catch up at once', async () => {
  const first = await testDaemon({ limits: { catchingUpRuns: 1 } });
  const far = await (await first.client()).create({ ...ENDLESS, paused: true });
  await first.stop();
  const path = join(first.dataDir, 'runs', far.id, 'run.json');
  const record = JSON.parse(readFileSync(path, 'utf8'));
  Object.assign(record.run, { catchingUp: true, progress: { cycle: 1e12, instructions: 0 } });
  writeFileSync(path, JSON.stringify(record));

  const client = await (await first.restart()).client();
  const paused = await client.fork(far.id, { cycle: 10, paused: true });
  const running = await client.fork(far.id, { cycle: 10, cycles: 2000 });
  expect((await client.result(running.id)).result.status).toBe('limit');
  expect((await client.get(paused.id)).catchingUp).toBe(true);
  await client.delete(far.id, { force: true });
  expect((await client.inspect(paused.id)).cycle).toBe(10);
});

it('goes on after a restart, and a client that reconnects misses nothing', async () => {
  const daemon = await testDaemon();
  const client = await daemon.client('protobuf', true);
  const create = { recipe: jacobi(3), sampleCycles: 1000 };
  const straight = await client.create(create);
  const { id } = await client.create({ ...create, cyclesPerSecond: 2000 });
  const paused = await client.create({ ...create, paused: true });
  const options = { output: true, recorded: true, statistics: true };
  const [recorded, live, result] = [
    all(client.attach(id, options)),
    all(client.attach(id)),
    client.result(id),
  ];
  await client.step(paused.id, 777);
  await firstValueFrom(client.attach(id, options).pipe(filter(({ kind }) => kind === 'sample')));

  expect((await daemon.restart()).url).toBe(daemon.url);
  expect((await client.step(paused.id, 1)).progress.cycle).toBe(778);
  await client.pace(id, 0);
  expect((await result).result.digest).toBe((await client.result(straight.id)).result.digest);
  const seen = (events) => [
    outputOf(events),
    ofKind(events, 'sample').map(({ statistics }) => statistics),
    ofKind(events, 'gap'),
  ];
  expect(seen(await recorded)).toEqual(seen(await all(client.attach(straight.id, options))));
  expect(ofKind(await live, 'gap')).toHaveLength(1);
});

it('deletes runs on request, and keeps only as many as it is told', async () => {
  const daemon = await testDaemon({ limits: { keptRuns: 1 } });
  const client = await daemon.client();
  const endless = await client.create(ENDLESS);
  const watched = all(client.attach(endless.id));
  await expect(client.delete(endless.id)).rejects.toThrow('cancel it first');
  await client.delete(endless.id, { force: true });
  expect((await watched).at(-1).end.failure.message).toContain('deleted');

  const parent = await client.create({ recipe: jacobi(1) });
  const { result } = await client.result(parent.id);
  const fork = await client.fork(parent.id, { cycle: 100 });
  expect((await client.result(fork.id)).result.digest).toBe(result.digest);
  await eventually(() => expect(readdirSync(join(daemon.dataDir, 'runs'))).toEqual([fork.id]));
});

it('compiles YAML, never a script, and refuses a run beyond its memory', async () => {
  const client = await (await testDaemon()).client();
  const script = {
    name: '../x.ts',
    text: "import { scenario } from 'fetchline/scenario';\nprocess.exit(0);",
  };
  await expect(client.validate({ recipe: { yaml: script } })).rejects.toThrow(/^___x_ts\.yaml/);
  await expect(client.create({ recipe: { bundled: ['package.json'] } })).rejects.toThrow(
    'no file or bundled workload',
  );
  await expect(client.create({ ...ENDLESS, memoryBytes: 2 ** 20 })).rejects.toThrow('more than its 1 MiB');
  await client.validate({ recipe: { bundled: ['lock-contention'], parameters: ['lock=mcs'] } });
  expect(await client.list()).toEqual([]);
  expect((await client.catalogue()).prefetchers.map(({ name }) => name)).toContain('best-offset');
});

import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filter, firstValueFrom, take } from 'rxjs';
import { expect, it } from 'vitest';
import { uploadFile } from '../../clients/typescript/index.js';
import { listBundledWorkloads } from '../../src/workload/bundled.js';
import { eventually, sandbox, SHORT } from '../cli/harness.js';
import { all, ofKind, outputOf, testDaemon } from '../daemon/harness.js';
import { describeWith } from '../support/requirements.js';
import { traceBytes } from '../support/trace-writer.js';

const { fetchline, readJson, path, compileGuest } = sandbox();
const jacobi = listBundledWorkloads().find(({ name }) => name === 'jacobi');

async function recipe(client, sweeps) {
  const workloads = [{ name: 'jacobi.elf', sha256: await uploadFile(client, jacobi.path) }];
  return { workloads, guestArguments: ['size=16', `sweeps=${sweeps}`] };
}

it('gives the embedded digest to a run that two clients watch, pause and step', async () => {
  const embedded = await fetchline('run', ...SHORT, '--quiet', '--json', 'embedded.json');
  const expected = readJson('embedded.json');
  const daemon = await testDaemon();
  const [binary, text] = [await daemon.client('protobuf'), await daemon.client('json')];
  const { id } = await binary.create({ recipe: await recipe(binary, 3), paused: true });
  const options = { output: true, statistics: true, sampleIntervalMs: 1 };
  const watched = [binary, text].map((client) => all(client.attach(id, options)));

  let cycle = 0;
  for (const cycles of [1, 2, 997, expected.cycles >> 2]) {
    cycle += cycles;
    expect(await text.step(id, cycles)).toMatchObject({ state: 'PAUSED', progress: { cycle } });
  }
  await Promise.all([binary.resume(id), binary.pause(id)]);
  await text.resume(id).catch((error) => expect(error.message).toContain('already ended'));
  expect((await text.result(id)).result).toEqual({ ...expected, host: expect.anything() });

  const late = await all(binary.attach(id, options));
  for (const events of [...(await Promise.all(watched)), late]) {
    expect(outputOf(events)).toBe(embedded.stdout);
    expect(ofKind(events, 'sample').at(-1).statistics).toEqual(expected.stats);
    expect(events.at(-1).end).toMatchObject({ state: 'FINISHED', status: 'completed' });
  }
  const early = await watched[0];
  expect(ofKind(early, 'sample').map(({ progress }) => progress.cycle)).toContain(1000);
  expect(ofKind(early, 'state').map(({ state }) => state)).toContain('RUNNING');
});

it('holds a paused run still, and refuses what its state does not allow', async () => {
  const daemon = await testDaemon({ limits: { activeRuns: 1 } });
  const client = await daemon.client();
  const endless = await recipe(client, 1_000_000);
  const { id } = await client.create({ recipe: endless });
  await expect(client.step(id, 1)).rejects.toMatchObject({ code: 'WRONG_STATE' });
  await expect(client.create({ recipe: endless })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  const samples = client.attach(id, { statistics: true }).pipe(filter(({ kind }) => kind === 'sample'));
  const [first, second] = await all(samples.pipe(take(2)));
  expect(second.sample.progress.cycle).toBeGreaterThan(first.sample.progress.cycle);

  const { progress } = await client.pause(id);
  await new Promise((resolve) => setTimeout(resolve, 200));
  expect((await firstValueFrom(samples)).sample.progress).toEqual(progress);
  const longStep = client.step(id, 1e12);
  expect(await client.cancel(id)).toMatchObject({ state: 'FINISHED', status: 'cancelled' });
  expect((await longStep).status).toBe('cancelled');
  await expect(client.resume(id)).rejects.toThrow('already ended');
});

it('leaves no run behind for bad input, and opens no path that a client names', async () => {
  const daemon = await testDaemon();
  const client = await daemon.client();
  const good = await recipe(client, 1);
  for (const [change, message] of [
    [{ preset: path('embedded.json') }, 'there is no preset'],
    [{ machineJson: '{"cores": 0}' }, 'cores'],
    [{ workloads: [{ name: 'a', sha256: '0'.repeat(64) }] }, 'upload the file'],
    [{ workloads: [] }, 'at least one workload'],
  ]) {
    await expect(client.create({ recipe: { ...good, ...change } })).rejects.toThrow(message);
  }
  expect(readdirSync(join(daemon.dataDir, 'runs'))).toEqual([]);
});

it('coalesces samples for a client that stops reading, and tells it so', async () => {
  const daemon = await testDaemon();
  const client = await daemon.client();
  const { id } = await client.create({ recipe: await recipe(client, 1_000_000) });
  const { ws, ask, messages } = await daemon.socket();
  await ask({ id: 1, hello: { protocolVersion: 1 } });
  ws.pause();
  for (let n = 2; n < 100; n++) {
    ws.send(JSON.stringify({ id: n, attach: { runId: id, statistics: true, sampleIntervalMs: 1 } }));
  }
  await all(client.attach(id, { sampleIntervalMs: 1 }).pipe(take(50)));
  await client.cancel(id);
  ws.resume();
  await eventually(() => expect(messages.filter(({ event }) => event?.end)).toHaveLength(98));
  expect(messages.some(({ event }) => event?.sample?.skipped > 0)).toBe(true);
});

it('drops a client that piles up requests', async () => {
  const daemon = await testDaemon({ limits: { pendingRequests: 8 } });
  const client = await daemon.client();
  const { id } = await client.create({ recipe: await recipe(client, 1), paused: true });
  const { ws, ask } = await daemon.socket();
  await ask({ id: 1, hello: { protocolVersion: 1 } });
  for (let n = 2; n < 12; n++) ws.send(JSON.stringify({ id: n, result: { runId: id, wait: true } }));
  expect((await once(ws, 'close'))[0]).toBe(1008);
  expect(await client.list()).toMatchObject([{ state: 'PAUSED' }]);
});

it("takes a snapshot's trace from its uploads, never from the path in the snapshot", async () => {
  writeFileSync(
    path('trace'),
    traceBytes(Array.from({ length: 5000 }, (_, n) => ({ ip: 0x400000 + 4 * n }))),
  );
  await fetchline('run', 'trace', '--cycles', '1000', '--save', 'early');
  await fetchline('run', 'trace', '--json', 'whole.json');
  const daemon = await testDaemon();
  const client = await daemon.client();
  const snapshot = { sha256: await uploadFile(client, path('early')) };
  await expect(client.create({ snapshot })).rejects.toThrow('upload it first');
  await fetchline('run', 'early', '--daemon', daemon.url, '--json', 'resumed.json');
  expect(readJson('resumed.json').digest).toBe(readJson('whole.json').digest);
});

describeWith(['cross-compiler'], 'a guest that waits for input', () => {
  it('can be paused, and gets none until it is resumed', async () => {
    compileGuest();
    const client = await (await testDaemon()).client();
    const workloads = [{ name: 'guest', sha256: await uploadFile(client, path('guest')) }];
    const { id } = await client.create({
      recipe: { workloads, guestArguments: ['echo'] },
      keepInputOpen: true,
    });
    await firstValueFrom(client.attach(id).pipe(filter(({ kind }) => kind === 'inputWanted')));
    expect(await client.pause(id)).toMatchObject({ state: 'PAUSED', waitingForInput: true });
    await client.sendInput(id, Buffer.from('late'));
    await client.endInput(id);
    await expect(client.step(id, 1)).rejects.toThrow('waits for input');
    await client.resume(id);
    expect(outputOf(await all(client.attach(id, { output: true })))).toBe('ready\nlate');
  });
});

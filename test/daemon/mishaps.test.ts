import { once } from 'node:events';
import { join } from 'node:path';
import { pino } from 'pino';
import { describe, expect, it } from 'vitest';
import { eventually } from '../cli/harness.js';
import { glutton, reader, recipeFor, talker, writer } from './guests.js';
import { all, outputOf, testDaemon } from './harness.js';

const ENOENT = 2;
const ENDLESS = 2 ** 40;
const HELLO = { id: 1, hello: { protocolVersion: 2 } };

async function loggedDaemon(limits = {}) {
  const lines = [];
  const daemon = await testDaemon({
    limits,
    log: pino({}, { write: (line) => lines.push(JSON.parse(line)) }),
  });
  const client = await daemon.client('protobuf', true);
  const signal = (id, name) =>
    process.kill(lines.findLast(({ run, processId }) => run === id && processId).processId, name);
  /** A run whose process stands still in the middle of a slice. */
  async function frozen(rounds, more = {}) {
    const { id } = await client.create({
      recipe: await recipeFor(client, talker(rounds)),
      paused: true,
      ...more,
    });
    await client.step(id, 1);
    signal(id, 'SIGSTOP');
    await client.resume(id);
    return id;
  }
  return { daemon, client, lines, signal, frozen };
}

describe('a command that arrives during a slice', () => {
  it('forks more runs than can load at once, though their parent must load again', async () => {
    const { client, signal, frozen } = await loggedDaemon({ concurrency: 1 });
    const id = await frozen(3, { cyclesPerSecond: 1 });
    const forks = Array.from({ length: 4 }, () => client.fork(id, { paused: true }));
    await client.list();
    signal(id, 'SIGKILL');
    expect((await Promise.all(forks)).map(({ parentId }) => parentId)).toEqual(Array(4).fill(id));
  });

  it('lifts the pace, and clears the breakpoint, for that very slice', async () => {
    const { client, signal, frozen } = await loggedDaemon();
    const id = await frozen(3, { cyclesPerSecond: 0.01 });
    await client.pace(id, 0);
    signal(id, 'SIGCONT');
    await eventually(async () => expect((await client.get(id)).state).toBe('FINISHED'));

    const recipe = await recipeFor(client, talker(3));
    const other = (await client.create({ recipe, paused: true })).id;
    await client.setBreakpoint(other, { cycle: 10 });
    signal(other, 'SIGSTOP');
    await client.resume(other);
    await client.clearBreakpoint(other);
    signal(other, 'SIGCONT');
    await eventually(async () => expect((await client.get(other)).state).toBe('FINISHED'));
  });

  it('tells all who wait that the run was deleted', async () => {
    const { client, frozen } = await loggedDaemon();
    const id = await frozen(ENDLESS);
    const waiting = [client.inspect(id), client.fork(id), client.pause(id), client.result(id)];
    const codes = Promise.all(waiting.map((request) => request.catch(({ code }) => code)));
    await client.delete(id, { force: true });
    expect(await codes).toEqual(Array(4).fill('NOT_FOUND'));
  });

  it('cancels, and stops the daemon, even if the slice never ends', async () => {
    const { daemon, client, frozen } = await loggedDaemon({ cancelGraceMs: 200, concurrency: 2 });
    const [cancelled, left] = [await frozen(ENDLESS), await frozen(3)];
    expect((await client.cancel(cancelled)).failure!.message).toContain('did not stop');
    await daemon.restart();
    expect((await client.result(left)).result.status).toBe('completed');
  });

  it('gives up a load that takes too long', async () => {
    const { client } = await loggedDaemon({ loadMs: 1 });
    await expect(client.create({ recipe: await recipeFor(client, talker(1)) })).rejects.toThrow('to load');
    expect(await client.list()).toEqual([]);
  });
});

it('refuses guests and clients that know no bounds, while another run goes on', async () => {
  const limits = { outputBytes: 2 ** 20, replyBufferBytes: 2 ** 16, unsentBytes: 2 ** 20 };
  const { daemon, client, lines } = await loggedDaemon(limits);
  const recipe = await recipeFor(client, talker(ENDLESS));
  const bystander = await client.create({ recipe, cyclesPerSecond: 1000 });
  const start = async (image, more = {}, create = {}) =>
    (
      await client.create({
        recipe: await recipeFor(client, image, { functional: true, ...more }),
        ...create,
      })
    ).id;
  const resultOf = async (...made) => (await client.result(await start(...made))).result;

  await expect(resultOf(writer('output'))).rejects.toThrow('more than 1 MiB of output');
  const toFile = { guestArguments: ['big'], settings: ['os.fileWriteLimit=1MiB'] };
  const filled = await start(writer('file'), toFile);
  expect((await client.result(filled)).result.warnings.join()).toContain('Raise os.fileWriteLimit');
  await expect(resultOf(glutton(), {}, { memoryBytes: 2 ** 28 })).rejects.toThrow('more than its 256 MiB');

  const files = [{ name: 'given', sha256: await client.uploadBytes(Buffer.from('yours')) }];
  const given = await start(reader(), { files, guestArguments: ['given'] });
  expect(outputOf(await all(client.attach(given, { output: true })))).toBe('yours');
  for (const path of [join(daemon.dataDir, 'token'), '../token'])
    expect((await resultOf(reader(), { files, guestArguments: [path] })).exitCode).toBe(ENOENT);
  await expect(client.downloadWrittenFile(filled, '../../token').next()).rejects.toThrow('no written file');
  await expect(client.view(filled, '../run')).rejects.toThrow('no such view');
  await expect(client.get('..')).rejects.toThrow('there is no run');

  // It does not send them again when it has reconnected.
  const greedy = await daemon.client('json', true);
  const flood = Array.from({ length: 300 }, () => greedy.result(bystander.id));
  await expect(Promise.all(flood)).rejects.toThrow('more than 256 requests are pending');
  // Nor does the daemon go on waiting on its behalf.
  await eventually(async () =>
    expect(await (await fetch(daemon.url.replace('/?', '/metrics?'))).text()).toMatch(
      /kind="result",outcome="failed"\} 25\d/,
    ),
  );

  // Its replies, 20 MB in all, are made only as it reads them.
  const slow = await daemon.socket();
  await slow.ask(HELLO);
  slow.ws.pause();
  for (let id = 2; id < 62; id++)
    slow.ws.send(JSON.stringify({ id, download: { runId: filled, writtenFile: 'big' } }));
  // These replies are all due at once, and the run's warning makes each long.
  const wordy = await start(talker(1), { warnings: ['x'.repeat(200_000)] }, { paused: true });
  const deaf = await daemon.socket();
  await deaf.ask(HELLO);
  for (let id = 2; id < 202; id++) deaf.ws.send(JSON.stringify({ id, result: { runId: wordy, wait: true } }));
  await deaf.ask({ id: 202, list: {} });
  deaf.ws.pause();
  await client.resume(wordy);
  await eventually(() =>
    expect(lines.filter(({ reason }) => reason === 'it does not read its replies')).toHaveLength(1),
  );
  slow.ws.resume();
  await eventually(() => expect(slow.messages).toHaveLength(61));
  slow.ws.close();
  expect((await once(slow.ws, 'close'))[0]).toBe(1005);

  const { cycle } = (await client.get(bystander.id)).progress!;
  await eventually(async () =>
    expect((await client.get(bystander.id)).progress!.cycle).toBeGreaterThan(cycle),
  );
});

it('breaks, steps, follows, streams and shows a run, and changes nothing by it', async () => {
  const { client, signal } = await loggedDaemon();
  const recipe = {
    bundled: ['counters'],
    parameters: ['increments=100', 'threads=2'],
    settings: ['cores=2'],
  };
  const straight = await client.create({ recipe });
  const { id } = await client.create({ recipe, paused: true });
  const stream = all(client.attach(id, { events: { kinds: ['GetM'], components: ['llc*'] } }));
  await expect(all(client.attach(id, { events: { kinds: ['nonesuch'] } }))).rejects.toMatchObject({
    code: 'INVALID',
  });
  await expect(client.setBreakpoint(id, { address: 'nonesuch' })).rejects.toMatchObject({ code: 'INVALID' });

  await client.setBreakpoint(id, { cycle: 700 });
  const { breakpoints } = await client.setBreakpoint(id, { address: 'kernel_main' });
  const stops = [];
  while (stops.length < 2) stops.push(await client.step(id, 1_000_000));
  expect(stops.map(({ hitBreakpoint }) => hitBreakpoint).sort()).toEqual(breakpoints.map((each) => each.id));
  expect(stops.map(({ stopReason }) => stopReason).sort()).toEqual([
    expect.stringContaining('(kernel_main)'),
    'reached cycle 700',
  ]);
  // Its breakpoints and filters outlive the process.
  const { cycle } = stops[1].progress!;
  await client.setBreakpoint(id, { cycle: cycle + 50 });
  signal(id, 'SIGKILL');
  const before = await client.step(id, 1000);
  expect(before.progress!.cycle).toBe(cycle + 50);
  await client.clearBreakpoint(id);

  const retired = (await client.step(id, { instructions: 30 })).progress!.instructions;
  expect(retired - before.progress!.instructions).toSatisfy((count) => count >= 30 && count < 40);
  const { hops, complete, run } = await client.follow(id, { core: 0 });
  expect([complete, hops.length > 1, hops.at(-1)!.cycle + 1]).toEqual([true, true, run!.progress!.cycle]);
  const atEvent = await client.step(id, { events: 1, filter: { kinds: ['GetM'], components: ['llc*'] } });
  expect(atEvent.stopReason).toMatch(/^event 1: GetM reached llc/);
  const { tables, cycle: inspectedAt } = await client.inspect(id);
  expect([inspectedAt, tables[0].rows.map(({ cells }) => cells[0])]).toEqual([
    atEvent.progress!.cycle,
    expect.arrayContaining(['core1.l1d']),
  ]);
  expect(await client.view(id, 'machine')).toMatchObject({ cores: 2 });

  await client.resume(id);
  const { result } = await client.result(id);
  expect(result.digest).toBe((await client.result(straight.id)).result.digest);
  expect(await client.view(id, 'profiles')).toEqual(await client.view(straight.id, 'profiles'));
  const events = (await stream).flatMap((event) => event.busEvents?.events ?? []);
  expect(new Set(events.map(({ kind }) => kind))).toEqual(new Set(['GetM']));
  expect(events.map((event) => event.cycle + 1)).toContain(atEvent.progress!.cycle);
});

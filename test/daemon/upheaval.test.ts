// Against `fetchline serve` itself, so that it can be killed.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { filter, firstValueFrom } from 'rxjs';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../clients/typescript/index.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { eventually } from '../cli/harness.js';
import { all, bytesOf, outputOf } from './events.js';
import { echo, recipeFor, talker } from './guests.js';
import { childrenOf, killIfAlive, ServedDaemon } from './served.js';
import { upheaval } from './upheaval.js';

function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fetchline-served-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function serve(folder = emptyFolder()) {
  const daemon = await new ServedDaemon(folder, ['--log-level', 'debug']).start();
  const client = await connect(daemon.url, { reconnect: true });
  onTestFinished(() => (client.close(), daemon.stop()));
  const outcome = async ({ id }) => ({
    digest: (await client.result(id)).result.digest,
    output: bytesOf(await all(client.attach(id, { output: true }))),
  });
  return { daemon, client, outcome };
}

it("ends in the straight run's digest after random commands and kills, and never logs its token", async () => {
  const { daemon } = await serve();
  const token = new URL(daemon.url).searchParams.get('token')!;
  const victims = ['process', 'nobody', 'process', 'daemon', 'nobody', 'process'] as const;
  const { commands } = await upheaval(daemon, [...victims], { seed: 1, rounds: 60, gapMs: 400 });
  expect(commands).toBeGreaterThan(2);
  await fetch(new URL(`/${token}`, daemon.url), { headers: { authorization: `Bearer ${token}` } });
  await expect(connect(`${daemon.url}0`)).rejects.toThrow('token');
  await daemon.stop();
  expect(daemon.log).toContain('refused a request');
  expect(daemon.log).not.toContain(token);
});

it("keeps a guest's input over kills, a fork and a rewind", async () => {
  const { daemon, client, outcome } = await serve();
  const recipe = await recipeFor(client, echo());
  const inputSha256 = await client.uploadBytes(Buffer.from('one\ntwo\nthree\n'));
  const straight = await outcome(await client.create({ recipe, inputSha256 }));
  expect(straight.output.toString()).toBe('one\ntwo\nthree\n');

  const { id } = await client.create({ recipe, keepInputOpen: true });
  await client.sendInput(id, Buffer.from('one\ntw'));
  await firstValueFrom(client.attach(id, { output: true }).pipe(filter(({ kind }) => kind === 'output')));
  childrenOf(daemon.pid).forEach(killIfAlive);
  await client.sendInput(id, Buffer.from('o\n'));
  await daemon.stop('SIGKILL');
  await daemon.start();
  await eventually(async () => expect((await client.get(id)).waitingForInput).toBe(true));
  const fork = await client.fork(id);
  await client.rewind(id, 0);
  await client.resume(id);
  for (const run of [{ id }, fork]) {
    await client.sendInput(run.id, Buffer.from('three\n'));
    await client.endInput(run.id);
    expect(await outcome(run)).toEqual(straight);
  }
});

it('opens a store of format 1 whole', async () => {
  const folder = emptyFolder();
  const sample = packagePath('test/daemon/format-1');
  cpSync(sample, join(folder, 'data'), { recursive: true });
  const { client } = await serve(folder);
  const [echoed, wrote, unfinished] = await client.list();
  for (const { id } of [echoed, wrote]) {
    const stored = JSON.parse(readFileSync(join(sample, 'runs', id, 'result.json'), 'utf8'));
    expect((await client.result(id)).result).toEqual(stored);
  }
  expect(outputOf(await all(client.attach(echoed.id, { output: true, recorded: true })))).toBe(
    'ready\nkept\n',
  );
  const { value } = await client.downloadWrittenFile(wrote.id, 'note.txt').next();
  expect(Buffer.from(value).toString()).toBe('written as note.txt');
  expect(unfinished).toMatchObject({ state: 'ABORTED', failure: { code: 'UNAVAILABLE' } });
  expect((await client.series(echoed.id)).total).toBe(0);
  await expect(client.fork(echoed.id, { cycle: 0 })).rejects.toThrow('kept no recipe');
  await client.delete(unfinished.id);
  expect(await client.list()).toHaveLength(2);
});

/** A small file system if this user may mount one. Otherwise only a run's output meets a full device. */
function crampedDisk() {
  const folder = emptyFolder();
  const data = join(folder, 'data');
  mkdirSync(data);
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=2m', 'tmpfs', data]).status !== 0) {
    const output = (id) => join(data, 'runs', id, 'output');
    const fill = (id) => symlinkSync('/dev/full', output(id));
    return { folder, isWhole: false, fill, makeRoom: (id) => rmSync(output(id)) };
  }
  onTestFinished(() => void spawnSync('umount', ['--lazy', data]));
  const ballast = join(data, 'ballast');
  const fill = () => expect(() => writeFileSync(ballast, Buffer.alloc(2 ** 22))).toThrow('ENOSPC');
  return { folder, isWhole: true, fill, makeRoom: () => rmSync(ballast) };
}

it('pauses a run when the disk is full, and goes on with it once there is room', async () => {
  const disk = crampedDisk();
  const { daemon, client, outcome } = await serve(disk.folder);
  const recipe = await recipeFor(client, talker(20));
  const straight = await client.create({ recipe });
  const expected = await outcome(straight);
  const { id } = await client.create({ recipe, paused: true });
  disk.fill(id);
  const full = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining('disk is full') };
  const resumed = client.resume(id);
  if (disk.isWhole) await expect(resumed).rejects.toMatchObject(full);
  await eventually(async () =>
    expect(await client.get(id)).toMatchObject({ state: 'PAUSED', failure: full }),
  );
  if (disk.isWhole) {
    await expect(client.create({ recipe })).rejects.toMatchObject(full);
    await expect(client.fork(id)).rejects.toMatchObject(full);
    await expect(client.uploadBytes(Buffer.alloc(100_000))).rejects.toMatchObject(full);
    await daemon.stop('SIGKILL');
    await daemon.start();
  }
  expect(await outcome(straight)).toEqual(expected);
  disk.makeRoom(id);
  await client.resume(id);
  expect(await outcome({ id })).toEqual(expected);
  expect(readdirSync(join(disk.folder, 'data', 'runs')).sort()).toEqual([id, straight.id].sort());
  expect(daemon.log).not.toContain('skipped a stored run');
});

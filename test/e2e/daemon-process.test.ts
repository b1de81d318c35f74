import { statSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ENDLESS, eventually, isAlive, sandbox, SHORT } from '../cli/harness.js';

const { fetchline, start, serve, path, readJson } = sandbox();

async function startEndless(daemon) {
  const id = (await fetchline('run', ...ENDLESS, '--daemon', daemon.url, '--detach')).stdout.trim();
  const [, pid] = await daemon.until('stderr', new RegExp(`"run":"${id}".*"processId":(\\d+)`));
  expect(isAlive(pid)).toBe(true);
  return { id, pid: Number(pid) };
}

const listed = async () => JSON.parse((await fetchline('runs', '--json')).stdout);

it('prints only its URL, logs no token, and keeps results over a clean stop', async () => {
  const daemon = await serve('--data-dir', 'kept');
  const token = new URL(daemon.url).searchParams.get('token');
  expect(readJson('kept/daemon.json').url).toBe(daemon.url);
  expect(statSync(path('kept/daemon.json')).mode & 0o777).toBe(0o600);
  await fetch(new URL(`/${token}?token=${token}`, daemon.url));
  const first = await fetchline('run', ...SHORT, '--daemon', daemon.url, '--quiet', '--json', 'before.json');
  const { id, pid } = await startEndless(daemon);

  daemon.child.kill('SIGTERM');
  const { status, stdout, stderr } = await daemon.done;
  expect({ status, stdout }).toEqual({ status: 0, stdout: `${daemon.url}\n` });
  expect(JSON.parse(stderr.trim().split('\n').at(-1)).msg).toBe('stopped');
  expect(stderr).not.toContain(token);
  expect(isAlive(pid)).toBe(false);
  expect((await fetchline('runs')).stderr).toContain('no daemon of yours');

  writeFileSync(path('kept/runs/stray'), 'not a run');
  await serve('--data-dir', 'kept');
  const runs = await listed();
  expect(runs).toMatchObject([{ status: 'completed' }, { id, state: 'running' }]);
  const again = await fetchline('attach', runs[0].id, '--quiet', '--json', 'after.json');
  expect(again.stdout).toBe(first.stdout);
  expect(readJson('after.json')).toEqual(readJson('before.json'));
});

it('leaves no orphan when it is killed, and goes on with its runs afterwards', async () => {
  const daemon = await serve('--data-dir', 'killed');
  const [running, paused] = [await startEndless(daemon), await startEndless(daemon)];
  await fetchline('pause', paused.id);
  const [, { cycle }] = await listed();
  daemon.child.kill('SIGKILL');
  await eventually(() => expect([running.pid, paused.pid].filter(isAlive)).toEqual([]));
  await serve('--data-dir', 'killed');
  await fetchline('step', paused.id, '--cycles', '5');
  expect(await listed()).toMatchObject([{ state: 'running' }, { state: 'paused', cycle: cycle + 5 }]);
});

it('goes on with a run whose process is killed, and ends one alone whose process crashes', async () => {
  const daemon = await serve('--data-dir', 'crash');
  const [victim, other] = [await startEndless(daemon), await startEndless(daemon)];
  process.kill(other.pid, 'SIGKILL');
  await daemon.until('stderr', new RegExp(`"run":"${other.id}".*run loaded`));
  const watcher = start('attach', victim.id);
  process.kill(victim.pid, 'SIGUSR2');
  expect(await watcher.done).toMatchObject({ status: 1, stderr: expect.stringContaining('SIGUSR2') });
  expect(await listed()).toMatchObject([{ state: 'aborted' }, { id: other.id, state: 'running' }]);
});

import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { parseAddress } from '../../../src/study/redis/address.js';
import { DamagedInput, InputCache } from '../../../src/study/redis/input-cache.js';
import { fromPortable } from '../../../src/study/redis/portable-job.js';

const root = mkdtempSync(join(tmpdir(), 'fetchline-inputs-'));
afterAll(() => rmSync(root, { recursive: true }));

const contentOf = (text: string) => ({
  hash: createHash('sha256').update(text).digest('hex'),
  bytes: text.length,
});

function rig(limitBytes = 100) {
  const folder = mkdtempSync(join(root, 'cache-'));
  const cache = new InputCache(folder, limitBytes);
  const downloads: string[] = [];
  const hold = (text: string, sent = text) =>
    cache.hold(contentOf(text), async function* () {
      downloads.push(text);
      yield Buffer.from(sent);
    });
  return { folder, cache, downloads, hold };
}

describe("a worker's inputs", () => {
  it('are fetched once, and again if the copy is damaged', async () => {
    const { downloads, hold } = rig();
    const [path] = await Promise.all([hold('trace'), hold('trace')]);
    expect(downloads).toHaveLength(1);
    writeFileSync(path, 'damaged');
    expect(readFileSync(await hold('trace'), 'utf8')).toBe('trace');
  });

  it('are not kept if they arrive damaged', async () => {
    const { folder, hold } = rig();
    await expect(hold('trace', 'trice')).rejects.toThrow(DamagedInput);
    expect(readdirSync(join(folder, contentOf('trace').hash))).toEqual([]);
  });

  it('make room by the least recently used that no job holds', async () => {
    const { folder, cache, hold } = rig(12);
    for (const [age, text] of ['held', 'aged', 'used'].entries())
      utimesSync(dirname(await hold(text)), age, age);
    for (const text of ['aged', 'used']) cache.release(contentOf(text));
    await hold('next');
    expect(readdirSync(folder).sort()).toEqual(
      ['held', 'used', 'next'].map((text) => contentOf(text).hash).sort(),
    );
  });
});

describe('a job from the queue', () => {
  const settings = {
    ...{ machine: {}, guestArguments: [], environment: [], warmup: 0, instructions: null, cycles: null },
    ...{ seed: 1, functional: false, check: false },
  };
  const workload = { name: 'a', content: contentOf('a') };
  const job = { workloads: [workload], files: [], plugins: [], measuredCycles: null, settings };
  const read = (changes) => fromPortable({ ...job, ...changes }, [], async ({ hash }) => `/inputs/${hash}`);

  it("gets the worker's own paths", async () => {
    const { request, standardInput } = await read({ standardInput: contentOf('b') });
    expect([request.workloads[0].path, standardInput]).toEqual(
      ['a', 'b'].map((text) => `/inputs/${contentOf(text).hash}`),
    );
  });

  it.each([
    [{ settings: { ...settings, plugins: [{ modules: [] }] } }, /malformed/],
    [{ workloads: [{ ...workload, path: 'elsewhere' }] }, /malformed/],
    [{ standardInput: { hash: '../elsewhere', bytes: 1 } }, /malformed/],
    [{ plugins: [contentOf('code').hash] }, /a plug-in that this worker was not given/],
  ])('is refused with code or a path: %#', (changes, message) =>
    expect(read(changes)).rejects.toThrow(message),
  );
});

it('reads the parts of a URL, and shows no credentials', () => {
  expect(parseAddress('rediss://me:a%40b@[::1]:7000/2', {})).toEqual({
    shown: 'rediss://[::1]:7000/2',
    options: { host: '::1', port: 7000, db: 2, username: 'me', password: 'a@b', tls: {} },
  });
  expect(parseAddress('redis://head', { FETCHLINE_REDIS_PASSWORD: 'x' }).options).toMatchObject({
    port: 6379,
    password: 'x',
  });
});

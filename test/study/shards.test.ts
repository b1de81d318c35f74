import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { readShard } from '../../src/study/shards/shard-file.js';
import { sandbox } from '../cli/harness.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const [home, ...nodes] = [sandbox(), sandbox(), sandbox(), sandbox()];
const shardName = (index: number) => `shards/s-${index}-of-3.shard`;
const study = (host, options: string) => host.fetchline('study', 's.yaml', ...options.split(' '));

beforeAll(async () => {
  for (const { path } of [home, ...nodes]) {
    writeFileSync(path('a.trace'), mixedTrace(500));
    writeFileSync(path('s.yaml'), 'format: 1\nworkloads: [a.trace]\nsweep: { grid: { l2.latency: 21..26 } }');
  }
  for (const [index, node] of nodes.entries()) {
    expect((await study(node, `--shard ${index + 1}/3 --jobs 1`)).stdout).toBe(`${shardName(index + 1)}\n`);
    cpSync(node.path('shards'), home.path('shards'), { recursive: true });
  }
});

it('merges shards from separate folders and caches into the report of one run', async () => {
  const merged = await study(home, '--merge shards --json -');
  expect(merged.status).toBe(0);
  expect(merged.stdout).toBe((await study(home, '--jobs 1 --json -')).stdout);
  expect([1, 2, 3].map((index) => readShard(home.path(shardName(index))).jobs)).toEqual([3, 2, 2]);
});

it.each([
  [`--merge ${shardName(1)}`, /shards 2-3 of 3 are missing; run --shard 2\/3/],
  ['--seed 2 --merge shards', /no shard of this command.* was made with other options/],
  ['--shard 0/3', /I from 1 to N/],
  ['--shard 1/3 --csv out', /cannot be used with/],
  ['--shard-dir here', /is for --shard/],
])('refuses %s', async (options, message) => {
  expect(await study(home, options)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it('reads format 1, and refuses a later one and a cut file', () => {
  const read = (bytes: Buffer) => {
    writeFileSync(home.path('x'), bytes);
    return readShard(home.path('x'));
  };
  const header =
    '{"kind":"fetchline shard","format":1,"index":2,"count":3,"release":"0.1.0","model":"m","plan":"p","jobs":1}\n';
  expect(read(gzipSync(`${header}["k",{"error":"oops"}]\n`)).outcomes.get('k')).toEqual({ error: 'oops' });
  expect(() => read(gzipSync(header))).toThrow(/is damaged/);
  expect(() => read(readFileSync(home.path(shardName(1))).subarray(0, -9))).toThrow(/is damaged/);
  expect(() => read(gzipSync(header.replace('"format":1', '"format":2')))).toThrow(/needs a later Fetchline/);
});

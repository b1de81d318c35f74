import { afterAll, describe, expect, it } from 'vitest';
import { machineBounds } from '../../src/analysis/realtime/machine-bounds.js';
import { Random } from '../../src/kernel/random.js';
import { resolveMachine, withoutPrefetching } from '../../src/machine/resolve.js';
import { storageOf } from '../../src/machine/storage.js';
import { listPrefetchers } from '../../src/prefetch/registry.js';
import { encodeLoad } from '../../src/workload/traffic/client-load.js';
import { expectOneDigest } from '../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace, mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const keys = (settings: string) =>
  settings
    .split(' ')
    .map((each) => (/^(cores|l1[id]\.|l2\.|memory\.)/.test(each) ? each : `interconnect.${each}`));
const tree = (settings: string) => ({ machine: 'bluetree', set: keys(settings) });
const resolve = (settings: string, machine = 'bluetree') =>
  resolveMachine({ machine, settings: keys(settings) });

describe.each([
  'prefetcher=tree-prefetch',
  'prefetcher=tree-prefetch prefetcher.priority=high prefetcher.merging=recent prefetcher.linkLatency=2',
  'prefetcher=safe-prefetch leaves=4 neighbours=sequential',
  'prefetcher=safe-prefetch kind=gsmt policy=ccsp',
  'prefetcher=wcet-prefetch buffering=input alpha=3 memory.kind=dram',
  'prefetcher=wcet-prefetch prefetcher.data=true kind=tdm-tree',
])('with %s', (settings) => {
  const options = tree(`cores=2 ${settings}`);
  const reader = { outstanding: 2, requests: 60, interval: { from: 1, to: 300 }, stride: 1, writes: 0.1 };
  const runs = {
    'a mix of traces, across warm-up': requestFor(
      Array(2).fill(folder.write('mixed.trace', mixedTrace(600))),
      {
        ...options,
        warmup: 200,
      },
    ),
    'a load': requestFor(
      folder.write('load', encodeLoad([reader, { ...reader, side: 'instruction' }])),
      options,
    ),
  };

  it.each(Object.entries(runs))(
    '%s gives one digest, saved and resumed, and a ledger that adds up',
    (name, request) => {
      const { stats } = expectOneDigest(request, new Random(1, name + settings), folder.path('snapshot'), {
        messages: false,
      });
      expect(stats['tree.prefetch.issued']).toBeGreaterThan(0);
    },
  );
});

describe('a program', () => {
  const timeOf = (settings: string, workload: string, param) => {
    const { cycles, status } = simulate(workload, { ...tree(`cores=1 ${settings}`), param, check: true });
    expect(status).toBe('completed');
    return cycles;
  };
  const gain = (name: string, workload: string, param, more = '') =>
    timeOf(`prefetcher=${name} prefetcher.active=false${more}`, workload, param) /
    timeOf(`prefetcher=${name}${more}`, workload, param);

  it.each(['tree-prefetch', 'safe-prefetch'])('that streams through data is faster with %s', (name) => {
    expect(gain(name, 'triad', { size: '24KiB', repeats: 1 }, ' l1d.size=2KiB l1d.ways=4')).toBeGreaterThan(
      1.05,
    );
  });

  it('whose code overflows the L1I is faster with wcet-prefetch', () => {
    expect(
      gain('wcet-prefetch', 'dispatcher', { repeats: 1, requests: 5 }, ' l1i.size=1KiB'),
    ).toBeGreaterThan(1.05);
  });

  it('gets no copy of data that its threads share', () => {
    const param = { threads: 2, samples: 50, bins: 2 };
    const { stdout, stats } = simulate('histogram', {
      ...tree('cores=2 caches=instruction prefetcher=safe-prefetch'),
      param,
    });
    expect(stdout).toContain('self-check passed');
    const trace = folder.write(
      'stream.trace',
      loopTrace(200, (round) => [{ loads: [0x1000_0000 + 16 * round] }]),
    );
    expect(stats['tree.prefetch.timely']).toBeGreaterThan(0);
    expect(
      simulate(trace, tree('caches=instruction prefetcher=safe-prefetch')).stats['tree.prefetch.issued'],
    ).toBe(0);
  });
});

it('tree-prefetch pushes into the L1 and evicts there, where safe-prefetch leaves it alone', () => {
  // Each round reads two new lines and an old one. The line after the new ones has the old one's set.
  const other = (round: number) => 0x1000_0000 + 128 * (round + 2);
  const trace = folder.write(
    'conflict.trace',
    loopTrace(400, (round) =>
      [other(round), other(round) + 16, 0x1000_0020].map((address) => ({ loads: [address] })),
    ),
  );
  const misses = (prefetcher: string) =>
    simulate(trace, tree(`l1d.size=128 memory.latency=2 prefetcher=${prefetcher}`)).stats['core0.l1d.misses'];
  expect(misses('safe-prefetch')).toBe(misses('none'));
  expect(misses('tree-prefetch')).toBeGreaterThan(misses('none') + 20);
});

it('lists the three, with storage that follows their parameters', () => {
  const listed = listPrefetchers().filter(({ levels }) => levels.includes('interconnect'));
  expect(listed.map(({ name }) => name)).toEqual(['tree-prefetch', 'safe-prefetch', 'wcet-prefetch']);
  const bits = (settings: string) => storageOf(resolve(`cores=16 ${settings}`)).totalBits!;
  const more = (name: string, setting: string) =>
    bits(`prefetcher=${name} prefetcher.${setting}`) - bits(`prefetcher=${name}`);
  // 32 tables, whose entries have 29 bits and whose pointers gain one.
  expect(more('tree-prefetch', 'streams=16')).toBe(32 * (8 * 29 + 1));
  // 128 bits of data and a valid bit; the tag shrinks from 23 bits to 22.
  expect(more('safe-prefetch', 'cacheLines=64')).toBe(16 * (64 * 151 - 32 * 152));
  expect(more('wcet-prefetch', 'ways=4')).toBe(-16 * (4 * (1024 * 128 + 28 + 11) + 1));
  expect(withoutPrefetching(resolve('prefetcher=safe-prefetch'))).toEqual(resolve('prefetcher=none'));
});

it('a bound allows for the pipeline, whether or not that prefetches', () => {
  const latency = (settings: string) => machineBounds(resolve(settings)).clients[0].latency!;
  for (const name of ['safe-prefetch', 'wcet-prefetch', 'safe-prefetch prefetcher.active=false']) {
    expect(latency(`prefetcher=${name}`) - latency('prefetcher=none')).toBe(6 * 20 + 3);
    expect(latency(`kind=gsmt prefetcher=${name}`) - latency('kind=gsmt')).toBe(4 + 3);
  }
  expect(latency('prefetcher=tree-prefetch')).toBeNull();
  expect(() => machineBounds(resolve('prefetcher=safe-prefetch'), { analysis: 'wang' })).toThrow(
    /knows no prefetcher/,
  );
});

it('a load without code is refused under wcet-prefetch', () => {
  const load = folder.write('data', encodeLoad([{}]));
  expect(() => simulate(load, tree('prefetcher=wcet-prefetch'))).toThrow(
    /reads only data.*side: instruction/,
  );
});

it.each([
  [
    'prefetcher=safe-prefetch',
    /interconnect.prefetcher has no effect when interconnect.kind is mesh/,
    'default',
  ],
  ['memoryTree=bluetree prefetcher=safe-prefetch', /interconnect.prefetcher has no effect/, 'default'],
  ['l2.prefetcher=safe-prefetch', /safe-prefetch fits interconnect, not l2/, 'default'],
  ['prefetcher=stride', /stride fits .*, not interconnect/],
  ['prefetcher=safe-prefetch,wcet-prefetch', /not several/],
  ['prefetcher=safe-prefetch memories=2', /one root/],
  ['prefetcher=safe-prefetch rootQueue=4', /queues of its own/],
  ['prefetcher=tree-prefetch kind=gsmt', /intervals that it cannot see/],
  ['prefetcher=tree-prefetch caches=none', /into the L1s, and there are none/],
  ['prefetcher=safe-prefetch kind=arbiter policy=static-priority', /only the highest/],
  ['prefetcher=safe-prefetch kind=arbiter workConserving=true', /work conservation/],
  ['prefetcher=safe-prefetch prefetcher.leaves=8', /leaf 8/],
  ['prefetcher=safe-prefetch prefetcher.active=false prefetcher.streams=2', /streams has no effect/],
  ['prefetcher=wcet-prefetch prefetcher.streams=2', /streams has no effect when .*data is false/],
])('%s is refused', (settings, reason, machine = 'bluetree') => {
  expect(() => resolve(settings, machine)).toThrow(reason);
});

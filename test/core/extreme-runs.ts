import { REPLACEMENT_NAMES } from '../../src/cache/replacement/registry.js';
import { Random } from '../../src/kernel/random.js';

/** A small run on a legal machine whose settings are mostly at their limits. */
export function extremeRun(seed: number, trace: string) {
  const random = new Random(seed, 'extremes');
  const pick = <T>(...values: T[]) => values[random.below(values.length)];
  const flag = () => pick(true, false);
  const keys = (prefix: string, values: object) =>
    Object.entries(values).map(([key, value]) => `${prefix}.${key}=${value}`);

  const threads = pick(2, 3, 4);
  const [workload, param] = pick<[string, Record<string, string | number>?]>(
    ['matmul', { threads, size: 6, block: 2 }],
    ['jacobi', { threads, size: 6, sweeps: 2 }],
    ['histogram', { threads, samples: 100, bins: 2, lock: 'mutex' }],
    ['histogram', { threads, samples: 100, bins: 2, lock: 'spin' }],
    ['merge-sort', { threads, keys: 60 }],
    ['counters', { threads, increments: 60, atomic: pick(0, 1) }],
    ['ping-pong', { threads, rounds: 3 }],
    [trace],
    [trace],
  );

  const [lineSize, banks] = [pick(16, 64, 64, 256), pick(1, 1, 4)];
  const cache = (level: string, leastSets: number, ...prefetchers: string[]) => {
    const ways = pick(1, 1, 2, 3);
    const replacement = pick(...REPLACEMENT_NAMES.filter((name) => name !== 'thread-criticality'));
    return keys(level, {
      size: lineSize * ways * leastSets * pick(1, 2, 16),
      ways,
      latency: pick(1, 1, 2, 30),
      mshrs: pick(1, 1, 2, 64),
      replacement,
      ...(level !== 'l1i' && replacement !== 'random' && { writesPromote: flag() }),
      prefetcher: pick('none', 'none', ...prefetchers),
      prefetchQueue: pick(1, 32),
    });
  };
  const tlb = (name: string) =>
    keys(`translation.${name}`, { entries: pick(1, 16), ways: 1, mshrs: pick(1, 4) });
  const widths = [
    'fetchWidth',
    'decodeWidth',
    'renameWidth',
    'issueWidth',
    'commitWidth',
    'loadPorts',
    'storePorts',
  ];
  const outOfOrder = keys('core', {
    ...Object.fromEntries(widths.map((width) => [width, pick(1, 2, 32)])),
    fetchBuffer: pick(1, 128),
    decodeQueue: pick(1, 128),
    decodeLatency: pick(1, 20),
    rob: pick(1, 3, 33, 736),
    scheduler: pick(1, 5, 736),
    registers: pick(72, 4096),
    loadQueue: pick(4, 5, 736),
    lateRename: flag(),
    storesResolveInOrder: flag(),
    orderingFlush: pick(true, true, false),
    'decodedCache.entries': pick(0, 8, 1024),
  });
  const set = [
    `cores=${param ? pick(1, threads, threads) : 1}`,
    `lineSize=${lineSize}`,
    ...pick(outOfOrder, outOfOrder, ['core.model=in-order']),
    ...keys('core', {
      storeQueue: pick(4, 5, 736),
      forwardOnMiss: flag(),
      postedStores: flag(),
      mispredictPenalty: pick(0, 50),
      'latency.multiply': pick(1, 62),
      'latency.divide': pick(1, 1000),
      'latency.forward': pick(1, 30),
    }),
    ...cache('l1i', 1, 'next-line'),
    ...cache('l1d', 1, 'next-line', 'stride'),
    ...pick(cache('l2', 1, 'next-line', 'best-offset'), ['l2.enabled=false']),
    ...cache('llc', banks, 'next-line'),
    ...keys('llc', { banks, inclusive: flag(), requestQueue: pick(1, 32) }),
    `coherence.writeBackBuffers=${pick(1, 16)}`,
    ...pick(
      ['translation.ideal=true'],
      [...tlb('itlb'), ...tlb('dtlb'), ...tlb('stlb'), `translation.walkCacheEntries=${pick(0, 32)}`],
    ),
    ...pick(
      keys('interconnect', { kind: 'crossbar', latency: 1 }),
      keys('interconnect', { buffers: 1, routerLatency: 0, interfaceLatency: 0, creditLatency: 0 }),
    ),
    ...keys('interconnect', { localLatency: pick(0, 1), jitter: pick(0, 0, 20) }),
    ...pick(
      keys('memory', { kind: 'fixed', latency: pick(1, 50) }),
      keys('memory', { readQueue: 1, writeQueue: 1 }),
    ),
  ];
  return { workload, options: { set, param, seed, warmup: pick(0, 100), check: true, cycles: 50_000_000 } };
}

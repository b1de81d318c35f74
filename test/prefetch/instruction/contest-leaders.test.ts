import { afterAll, describe, expect, it } from 'vitest';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { findPrefetcher } from '../../../src/prefetch/registry.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { callTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
const [short, long] = [2500, 12_000].map((count) => folder.write(`${count}.trace`, callTrace(count)));

const run = (trace: string, settings: string[], warmup = 0) =>
  simulate(trace, { machine: 'ipc1', set: ['l1i.size=4KiB', ...settings], warmup });

describe.each([
  ['djolt', [], ['short', 'long', 'extra', 'stream']],
  ['fnl-mma', ['shadowSets=8'], ['footprint', 'ahead', 'path', 'aheadFootprint']],
  ['eip', [], ['ownBlock', 'destination', 'destinationBlock']],
])('%s on a machine', (name, scaled, sources) => {
  const chosen = (parameters: string[]) => [
    `l1i.prefetcher=${name}`,
    ...parameters.map((each) => `l1i.prefetcher.${each}`),
  ];

  it('removes most misses of repeating code, and its parts share out the ledger', () => {
    const [without, { stats }] = [run(long, [], 8000).stats, run(long, chosen(scaled), 8000)];
    expect(stats['core0.l1i.misses']).toBeLessThan(without['core0.l1i.misses'] / 2);
    const own = (counter: string) => stats[`core0.l1i.prefetcher.${name}.${counter}`];
    const used = sources.reduce((sum, source) => sum + own(`${source}.timely`) + own(`${source}.late`), 0);
    expect(used).toBe(own('prefetch.timely') + own('prefetch.late') + own('prefetch.earlierUsed'));
    if (name === 'eip') expect(Math.min(own('pairsUsed'), own('pairsUnused'))).toBeGreaterThan(0);
  });

  it.each(['min', 'max'] as const)('prefetches with every number at its %s', (limit) => {
    const numbers = listSettings(findPrefetcher(name).parameters).flatMap(({ key, type }) =>
      // The largest shadow cache would never miss twice on a line.
      type.kind === 'number' && !(limit === 'max' && key === 'shadowSets') ? [`${key}=${type[limit]}`] : [],
    );
    const others = name === 'fnl-mma' ? ['updated=true', 'shadowSets=1'] : [];
    const result = run(short, chosen([...others, ...numbers]));
    expect(result.status).toBe('completed');
    expect(result.stats['core0.l1i.prefetch.requested']).toBeGreaterThan(0);
  });
});

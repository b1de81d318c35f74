import { afterAll, describe, expect, it } from 'vitest';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { findPrefetcher } from '../../../src/prefetch/registry.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { callTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
const trace = folder.write('calls.trace', callTrace(12_000));

const run = (settings: string[]) =>
  simulate(trace, { machine: 'ipc1', set: ['l1i.size=4KiB', ...settings], warmup: 8000 });

describe.each([
  ['djolt', [], ['short', 'long', 'extra', 'stream']],
  ['fnl-mma', ['shadowSets=8'], ['footprint', 'ahead', 'path', 'aheadFootprint']],
  ['eip', [], ['ownBlock', 'destination', 'destinationBlock']],
])('%s on a machine', (name, scaled, sources) => {
  const chosen = [`l1i.prefetcher=${name}`, ...scaled.map((each) => `l1i.prefetcher.${each}`)];

  it('removes most misses of repeating code, and its parts share out the ledger', () => {
    const [without, { stats }] = [run([]).stats, run(chosen)];
    expect(stats['core0.l1i.misses']).toBeLessThan(without['core0.l1i.misses'] / 2);
    const own = (counter: string) => stats[`core0.l1i.prefetcher.${name}.${counter}`];
    const used = sources.reduce((sum, source) => sum + own(`${source}.timely`) + own(`${source}.late`), 0);
    expect(used).toBe(own('prefetch.timely') + own('prefetch.late') + own('prefetch.earlierUsed'));
    if (name === 'eip') expect(Math.min(own('pairsUsed'), own('pairsUnused'))).toBeGreaterThan(0);
  });
});

describe.each(['djolt', 'fnl-mma', 'eip'])('%s', (name) => {
  const definition = findPrefetcher(name);

  it.each(['min', 'max'] as const)('learns a loop of far code with every number at its %s', (limit) => {
    const numbers = listSettings(definition.parameters).flatMap(({ key, type }) =>
      type.kind === 'number' ? [[key, type[limit]]] : [],
    );
    // The largest shadow cache would hold the whole loop.
    const others = name === 'fnl-mma' ? { updated: true, shadowSets: 1 } : {};
    const host = new FakeHost(
      definition,
      { ...Object.fromEntries(numbers), ...others },
      { level: 'l1i', latency: 5 },
    );
    const lines = sequence(2 ** 40, limit === 'min' ? 2 : 100, 3).flatMap((line) => [line, line + 1]);
    for (let round = 0; round < 12; round++) {
      for (const line of lines) {
        host.access(line);
        host.fetch(line * 64, { branch: BranchKind.DirectCall });
        host.advance(10);
        host.evict(line);
      }
    }
    expect(host.issued.filter((line) => lines.includes(line)).length).toBeGreaterThan(0);
    expect(host.issued.filter((line) => !Number.isInteger(line) || line < lines[0])).toEqual([]);
    expect(Number.isSafeInteger(host.storageBits) && host.storageBits > 0).toBe(true);
  });
});

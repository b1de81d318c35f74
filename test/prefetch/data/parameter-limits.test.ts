import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { findPrefetcher } from '../../../src/prefetch/registry.js';
import { FakeHost } from '../../support/prefetch-host.js';

describe.each(['berti', 'ipcp', 'cost-effective-stride', 'hybrid-adaptive'])('%s', (name) => {
  const definition = findPrefetcher(name);
  const atLimit = (limit: 'min' | 'max') =>
    Object.fromEntries(
      listSettings(definition.parameters).flatMap(({ key, type }) =>
        type.kind === 'number' ? [[key, type[limit]]] : [],
      ),
    );

  it.each([
    ['min', 16],
    ['min', 256],
    ['max', 16],
    ['max', 256],
  ] as const)(
    'runs, and asks only for real lines, with every number at its %s and %i-byte lines',
    (limit, lineSize) => {
      const facts = { level: 'l1d', latency: 40, lineSize, linesPerPage: 4096 / lineSize } as const;
      const host = new FakeHost(definition, atLimit(limit), facts);
      const random = new Random(1);
      let [line, stride] = [0, 1];
      for (let step = 0; step < 2000; step++) {
        if (step % 100 === 99) [line, stride] = [random.below(5000), random.below(7) - 3];
        host.advance(random.below(60));
        host.access(Math.max(0, (line += stride)));
      }
      expect(Object.values(host.prefetcher.counters).some((count) => count !== 0)).toBe(true);
      expect(host.issued.filter((each) => !Number.isInteger(each) || each < 0)).toEqual([]);
      expect(Number.isSafeInteger(host.storageBits) && host.storageBits > 0).toBe(true);
    },
  );
});

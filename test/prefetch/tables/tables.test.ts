import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LruTable } from '../../../src/prefetch/tables/lru-table.js';
import { SaturatingCounters } from '../../../src/prefetch/tables/saturating-counters.js';

it('hits and evicts as a move-to-front list for each set does', () => {
  const lookups = fc.array(fc.tuple(fc.nat(2), fc.integer({ min: -2, max: 4 })), { minLength: 100 });
  const property = fc.property(fc.integer({ min: 1, max: 5 }), lookups, (ways, lookups) => {
    const table = new LruTable(3, ways);
    const owners = new Map();
    const lists = [[], [], []];
    for (const [set, tag] of lookups) {
      const slot = table.find(set, tag);
      expect(slot >= 0).toBe(lists[set].includes(tag));
      if (slot >= 0) expect(owners.get(slot)).toEqual([set, tag]);
      else owners.set(table.allocate(set, tag), [set, tag]);
      lists[set] = [tag, ...lists[set].filter((other) => other !== tag)].slice(0, ways);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

it('saturates each counter at both ends', () => {
  const counters = new SaturatingCounters(2, 3);
  expect([-1, 2, 2, 1, -1].map((change) => counters.add(1, change))).toEqual([0, 2, 3, 3, 2]);
  expect(counters.add(0, 1)).toBe(1);
  counters.clear();
  expect(counters.add(1, 1)).toBe(1);
});

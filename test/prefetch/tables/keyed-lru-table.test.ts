import { expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { KeyedLruTable } from '../../../src/prefetch/tables/keyed-lru-table.js';

it.each([1, 2, 7])('with %d entries agrees with a list in order of use', (size) => {
  const random = new Random(size);
  const table = new KeyedLruTable(size);
  // A Map iterates in order of insertion: least recently used first.
  const slots = new Map<number, number>();
  for (let step = 0; step < 1000; step++) {
    const key = 2 ** 40 * random.below(2 * size);
    const action = ['peek', 'free', 'use', 'use'][random.below(4)];
    let slot = action === 'use' ? table.find(key) : table.peek(key);
    expect(slot).toBe(slots.get(key) ?? -1);
    if (action === 'peek') continue;
    slots.delete(key);
    if (action === 'free') {
      if (slot >= 0) table.free(slot);
      continue;
    }
    if (slot < 0) {
      expect(table.isOccupied(table.victim)).toBe(slots.size === size);
      if (slots.size === size) slots.delete(slots.keys().next().value);
      slot = table.allocate(key);
      expect([...slots.values()]).not.toContain(slot);
    }
    slots.set(key, slot);
  }
});

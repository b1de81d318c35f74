import { expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { AssociativeTable } from '../../../src/prefetch/tables/associative-table.js';
import { SlotIndex } from '../../../src/prefetch/tables/slot-index.js';

it.each([1, 2, 7, 64])('keeps the same %i tags as a list in order of use', (size) => {
  const table = new AssociativeTable(size);
  const random = new Random(size);
  let recent: number[] = [];
  for (let step = 0; step < 3000; step++) {
    const tag = (random.below(3 * size) - size) << 20;
    const slot = table.find(tag);
    expect(slot >= 0).toBe(recent.includes(tag));
    recent = recent.filter((other) => other !== tag);
    if (slot >= 0 && random.below(4) === 0) table.free(slot);
    else {
      if (slot < 0) table.allocate(tag);
      recent = [tag, ...recent].slice(0, size);
    }
  }
});

it('lists the slots that share a key, newest first', () => {
  const index = new SlotIndex(4);
  for (const slot of [2, 0, 3]) index.set(slot, 77);
  index.set(0, 78);
  expect([index.find(77), index.findNext(3), index.findNext(2), index.find(78)]).toEqual([3, 2, -1, 0]);
});

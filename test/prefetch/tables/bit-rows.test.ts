import { expect, it } from 'vitest';
import { BitRows } from '../../../src/prefetch/tables/bit-rows.js';

it('copies, compares and drains rows that are wider than a word', () => {
  const [source, copy] = [new BitRows(3, 70), new BitRows(2, 70)];
  for (const bit of [69, 31, 32]) source.set(2, bit);
  copy.set(1, 0);
  copy.copyRow(1, source, 2);
  expect([copy.covers(1, source, 2), copy.covers(0, source, 2)]).toEqual([true, false]);
  for (const bit of [31, 32, 69]) {
    expect(copy.lowest(1)).toBe(bit);
    copy.clear(1, bit);
    expect([copy.covers(1, source, 2), source.covers(2, copy, 1)]).toEqual([false, true]);
  }
  expect(copy.lowest(1)).toBe(-1);
});

import { expect, it } from 'vitest';
import { bitsFor, isPowerOfTwo, lowestBit } from '../../src/kernel/bits.js';

it('finds the lowest set bit', () => {
  for (let bit = 0; bit < 32; bit++) expect(lowestBit(-1 << bit)).toBe(bit);
});

it('is exact at and beside every power of two', () => {
  for (let bits = 2; bits <= 44; bits++) {
    const around = [2 ** bits - 1, 2 ** bits, 2 ** bits + 1];
    expect(around.map(isPowerOfTwo)).toEqual([false, true, false]);
    expect(around.map(bitsFor)).toEqual([bits, bits, bits + 1]);
  }
  expect([0, 0.5, 1].map(isPowerOfTwo)).toEqual([false, false, true]);
  expect([0, 1, 2].map(bitsFor)).toEqual([0, 0, 1]);
});

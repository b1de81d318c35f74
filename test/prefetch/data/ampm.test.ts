import { expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { ampm } from '../../../src/prefetch/data/ampm.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}) => new FakeHost(ampm, parameters);

it('extends a stride of two steps, in either direction and whatever their order', () => {
  expect(make().play([10, 13, 16])).toEqual([19]);
  expect(make().play([16, 13, 10])).toEqual([7]);
  expect(make().play([13, 10, 16])).toEqual([19]);
});

it('accepts a first step that is one line longer, unless told not to', () => {
  expect(make().play([9, 13, 16])).toEqual([19]);
  expect(make({ nearMatch: false }).play([9, 13, 16])).toEqual([]);
});

it('does not take a prefetched line for an accessed one', () => {
  expect(make({ nearMatch: false }).play([10, 13, 16, 22])).toEqual([19, 28]);
});

it('asks again for a line that the queue refused, and only then', () => {
  const host = make();
  host.queueFull = true;
  host.play([10, 13, 16]);
  host.queueFull = false;
  expect(host.play([16, 16])).toEqual([19]);
  expect(host.requested).toBe(2);
});

it('forgets the least recently used zone', () => {
  const lines = [10, 13, 100, 200, 16];
  expect(make({ maps: 3 }).play(lines)).toEqual([19]);
  expect(make({ maps: 2 }).play(lines)).toEqual([]);
});

it('matches across the pages of a larger zone, but asks for nothing beyond the page', () => {
  expect(make({ zoneSize: 16_384 }).play([58, 60, 62, 64])).toEqual([66]);
  expect(make().play([58, 60, 62, 64])).toEqual([]);
});

it.each([
  [1, 128],
  [4, 128],
  [16, 5],
])('agrees with a search of every stride at degree %d and maxStride %d', (degree, maxStride) => {
  const random = new Random(degree);
  const host = make({ degree, maxStride });
  for (const page of sequence(0, 50, 64)) {
    const [accessed, touched] = [new Set(), new Set()];
    for (const here of sequence(0, 25).map(() => random.below(64))) {
      accessed.add(here);
      touched.add(here);
      const expected = sequence(1, maxStride)
        .flatMap((stride) => [stride, -stride])
        .filter((k) => accessed.has(here - k))
        .filter((k) => accessed.has(here - 2 * k) || accessed.has(here - 2 * k - Math.sign(k)))
        .map((k) => here + k)
        .filter((line) => line >= 0 && line < 64 && !touched.has(line))
        .slice(0, degree);
      expected.forEach((line) => touched.add(line));
      expect(host.access(page + here)).toEqual(expected.map((line) => page + line));
    }
  }
  expect(host.issued.length).toBeGreaterThan(100);
});

it("fits the championship's 4 KB with 52 maps of 16 KB", () => {
  const { storageBits } = make({ maps: 52, zoneSize: 16_384 });
  expect(storageBits).toBe(52 * (512 + 34 + 1 + 6));
  expect(storageBits).toBeLessThan(4096 * 8);
  expect(make().storageBits).toBe(208 * (128 + 36 + 1 + 8));
});

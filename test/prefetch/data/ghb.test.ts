import { expect, it } from 'vitest';
import { ghb } from '../../../src/prefetch/data/ghb.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const make = (parameters = {}, facts = {}) => new FakeHost(ghb, parameters, facts);

/** What the last line asks for, when the queue has refused all earlier requests. */
function candidates(lines, parameters = {}) {
  const host = make(parameters, { queueFull: true });
  host.play(lines.slice(0, -1));
  host.queueFull = false;
  return host.access(lines.at(-1));
}

it('replays, cyclically, the deltas that followed the last pair', () => {
  expect(candidates([0, 1, 3, 4, 6, 7])).toEqual([9, 10, 12, 13]);
  expect(candidates([40, 37, 34, 31])).toEqual([28, 25, 22, 19]);
});

it('takes the latest occurrence of the pair', () => {
  // Deltas 1 2 5, 1 2 7, 1 2.
  expect(candidates([0, 1, 3, 8, 9, 11, 18, 19, 21], { degree: 1 })).toEqual([28]);
});

it('needs both deltas to match', () => {
  expect(candidates([0, 1, 3, 8, 10])).toEqual([]);
});

it('stays in the page', () => {
  expect(candidates([50, 53, 56, 59])).toEqual([62]);
});

it('goes on learning from first uses, and so covers the pattern 110110 after five misses', () => {
  const host = make();
  host.play(sequence(0, 64).filter((line) => line % 3 !== 2));
  expect(host.missed).toEqual([0, 1, 3, 4, 6]);
});

it('does not follow a link to an entry that has been overwritten', () => {
  const lines = [0, 1, 2, 1000, 3];
  expect(candidates(lines, { entries: 5, degree: 1 })).toEqual([4]);
  expect(candidates(lines, { entries: 4, degree: 1 })).toEqual([]);
});

it('separates histories by zone, by PC or not at all', () => {
  const issued = (parameters) => {
    const host = make({ degree: 1, ...parameters });
    return sequence(0, 4).flatMap((step) => [
      ...host.access(step, { pc: 2 ** 40 }),
      ...host.access(32 + 3 * step, { pc: 2 ** 41 }),
    ]);
  };
  expect(issued({ key: 'pc' })).toEqual([4, 44]);
  expect(issued({ zoneSize: 2048 })).toEqual([4, 44]);
  expect(issued({ zoneSize: 4096 })).toEqual([]);
  expect(issued({ key: 'global' })).toEqual([]);
  expect(issued({ key: 'pc', indexEntries: 1 })).toEqual([]);
});

it('counts the buffer, the index and the prefetch bits', () => {
  expect(make().storageBits).toBe(256 * (42 + 9) + 9 + 256 * (36 + 1 + 8 + 9) + 2048);
});

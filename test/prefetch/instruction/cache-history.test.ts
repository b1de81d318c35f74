import { expect, it } from 'vitest';
import { cacheHistory } from '../../../src/prefetch/instruction/cache-history.js';
import { FetchStream, linesAt } from '../../support/fetch-stream.js';

const start = (parameters = {}, nextLineSize = 256) =>
  new FetchStream(cacheHistory, parameters, { nextLineSize });

it.each([0, 0x7f12_0000_0000])('pairs a miss only if both gates are open, above %i', (base) => {
  const stream = start();
  stream.run(base + 0x1000, 9);
  stream.run(base + 0x10e0, 1);
  stream.run(base + 0x2000, 1);
  expect(stream.issued).toEqual(linesAt(base + 0x1040, 1));
  expect(stream.missed).toHaveLength(4);
  expect(stream.counters).toEqual({
    ...{ paired: 1, belowThreshold: 2, lastInGroup: 1, notPaired: 0 },
    lineChanges: { all: 3, toNext: 1, withinPage: 2, toNextWithinPage: 1 },
  });
});

it.each([
  [0x3014, []],
  [0x3010, linesAt(0x3040, 1)],
])('tests the threshold after counting the access, on entering at %i', (entry, issued) => {
  const stream = start();
  stream.run(entry, (0x3024 - entry) / 4);
  expect(stream.issued).toEqual(issued);
});

it.each([
  [{}, 128],
  [{ groupBytes: 128 }, 32],
])("brings A01 with A00 but nothing with A03, as in the paper's Figure 4, with %o", (parameters, l2Line) => {
  const stream = start(parameters, l2Line);
  stream.run(0x1800, 5);
  expect(stream.look(0x1000)).toEqual(linesAt(0x1020, 1));
  expect(stream.look(0x1060)).toEqual([]);
});

it('does nothing on the use of a prefetched line, in time or late', () => {
  const stream = start();
  stream.run(0x1000, 24);
  stream.latency = 10;
  stream.run(0x1060, 16);
  expect(stream.outcomes).toMatchObject({ used: 2, late: 1 });
  expect(stream.issued).toEqual([0x1040 / 32, 0x1080 / 32]);
});

it.each([
  [4096, []],
  [2 ** 30, linesAt(0x1120, 1)],
])('counts only consecutive hits on a page of %i bytes', (pageBytes, issued) => {
  const stream = start({ pageBytes });
  stream.run(0x1000, 8);
  stream.run(0x20e0, 1);
  stream.run(0x1000, 3);
  expect(stream.look(0x1100)).toEqual(issued);
});

it.each([
  [{ counts: 'miss' }, 0x10a0],
  [{ threshold: 1 }, 0x1040],
  [{ threshold: 1024, pageBytes: 65_536 }, 0x2020],
])('with %o first prefetches the line at %i', (parameters, address) => {
  const stream = start(parameters);
  stream.run(0x1000, 1100);
  expect(stream.issued[0]).toBe(address / 32);
});

it('keeps a page number and a 3-bit counter, and no table', () => {
  expect(start().storageBits).toBe(48 - 12 + 3);
});

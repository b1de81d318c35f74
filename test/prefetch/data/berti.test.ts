import { expect, it } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { berti } from '../../../src/prefetch/data/berti/berti.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

const newHost = (parameters = {}, facts = {}) => new FakeHost(berti, parameters, { latency: 100, ...facts });
const inPage = (page: number, offsets: number[]) => offsets.map((offset) => 64 * page + offset);

/** Goes through some lines of page 1, and then pushes that page out of the current ones and the cache. */
function withRecord(offsets: number[], gap: number, parameters = {}) {
  const host = newHost({ pages: 1, ...parameters });
  host.play(inPage(1, offsets), gap);
  host.advance(1000);
  host.access(64 * 99, { pc: 0x2002 });
  for (const line of sequence(64, 64)) host.evict(line);
  return host;
}

it.each([
  [100, 1],
  [50, 2],
  [30, 4],
  [15, 7],
])('with %i cycles between lines and 100 to fetch one, runs %i ahead', (gap, delta) => {
  const host = newHost();
  host.play(inPage(1, sequence(0, 40)), gap);
  expect(host.play([64 + 40], gap)).toEqual([64 + 40 + delta]);
});

it('learns a delta for each page', () => {
  const host = newHost();
  for (const step of sequence(0, 12)) host.play([64 + 3 * step, 255 - step], 25);
  expect(host.play([64 + 36, 255 - 12], 25)).toEqual([64 + 42, 255 - 14]);
});

it('needs two votes, and keeps to the page', () => {
  const host = newHost();
  expect(inPage(1, [58, 59, 60, 61, 62, 63]).map((line) => host.play([line], 200))).toEqual(
    [[], [], [], [62], [63], []].map((offsets) => inPage(1, offsets)),
  );
});

it('acts only on the first demand for a line, and not on stores', () => {
  const host = newHost();
  host.play(inPage(1, sequence(0, 8)), 200);
  const { requested } = host;
  host.access(64 + 3);
  host.access(64 + 20, { origin: Origin.Store });
  expect(host.requested).toBe(requested);
});

it('cannot vote for demands that have left its history', () => {
  const issued = (demands: number) => newHost({ demands }).play(inPage(1, sequence(0, 30)), 30).length;
  expect(issued(4)).toBe(0);
  expect(issued(16)).toBeGreaterThan(10);
});

it('bursts three lines an access at the start of a page that the same PC enters at the same offset', () => {
  const host = withRecord(sequence(0, 40), 15);
  expect(host.access(128)).toEqual(inPage(2, [1, 2, 3, 7]));
  expect(host.access(129)).toEqual(inPage(2, [4, 5, 6, 8]));
  expect(host.access(130)).toEqual(inPage(2, [9]));
});

it('on a confident match asks only for recorded lines', () => {
  const host = withRecord(sequence(0, 6), 200);
  expect(host.play(inPage(2, sequence(0, 6)), 200)).toEqual(inPage(2, sequence(1, 5)));
});

it('finds a record by its page, from any PC', () => {
  expect(withRecord(sequence(0, 40), 30).access(64, { pc: 0x3004 })).toEqual(inPage(1, [1, 2, 3, 4]));
});

it('uses the delta alone from a record that began at another offset', () => {
  expect(withRecord(sequence(0, 40), 30).access(64 + 50, { pc: 0x3004 })).toEqual([64 + 54]);
  expect(withRecord(sequence(0, 40), 30).access(128 + 50)).toEqual([128 + 54]);
  expect(withRecord(sequence(0, 40), 30).access(128 + 50, { pc: 0x3004 })).toEqual([]);
});

it('bursts both ways through a page that was used too quickly to have a delta', () => {
  const host = withRecord([30, 40, 28, 31, 2], 1);
  expect(host.access(128 + 30)).toEqual(inPage(2, [31, 28, 40]));
  expect(host.access(128 + 40)).toEqual(inPage(2, [2]));
});

it('records a page when the cache replaces one of its lines', () => {
  const host = newHost();
  host.play(inPage(1, sequence(0, 40)), 30);
  host.evict(64);
  expect(host.access(128)).toEqual(inPage(2, [1, 2, 3, 4]));
});

it('works with 256 lines to a page', () => {
  const host = newHost({}, { lineSize: 16, linesPerPage: 256 });
  host.play(sequence(256, 40, 5), 50);
  expect(host.play([456], 50)).toEqual([466]);
});

it("adds up the field widths of the author's entry", () => {
  const currentPage = 52 + 10 + 64 + 6 + 70 + 60 + 6 + 6;
  const record = 32 + 64 + 6 + 7 + 11;
  expect(newHost().storageBits).toBe(63 * currentPage + 1024 * 28 + 512 * 29 + 1151 * record + 1024 * 11);
});

import { expect, it } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { nextLine } from '../../../src/prefetch/data/next-line.js';
import { FakeHost } from '../../support/prefetch-host.js';

it.each([
  [{ trigger: 'miss' }, [10, 12], [11, 13]],
  [{ trigger: 'tagged' }, [10], [11, 12, 13, 14]],
  [{ trigger: 'access' }, [10], [11, 12, 13, 14]],
  [{ trigger: 'miss', degree: 2 }, [10, 13], [11, 12, 14, 15]],
  [{ distance: 3 }, [10, 11, 12], [13, 14, 15, 16]],
])('on cold lines 10 to 13 with %j', (parameters, missed, issued) => {
  const host = new FakeHost(nextLine, parameters);
  expect(host.play([10, 11, 12, 13])).toEqual(issued);
  expect(host.missed).toEqual(missed);
});

it.each([0, 100])('runs a tagged stream of degree 4 whose fills take %i cycles', (latency) => {
  const host = new FakeHost(nextLine, { degree: 4 }, { latency });
  expect([10, 11, 11].map((line) => host.access(line))).toEqual([[11, 12, 13, 14], [15], []]);
});

it.each([
  ['tagged', 0, []],
  ['tagged', 100, []],
  ['access', 0, [11]],
  ['access', 100, [11]],
])('with trigger %s and latency %i, a second access to a line asks for %j', (trigger, latency, issued) => {
  const host = new FakeHost(nextLine, { trigger }, { latency, queueFull: true });
  host.access(10);
  host.queueFull = false;
  expect(host.access(10)).toEqual(issued);
});

it('stops at the page unless told otherwise, also for lines beyond 32 bits', () => {
  const page = 2 ** 40 + 2 ** 31;
  expect(new FakeHost(nextLine, { degree: 3 }).access(page + 62)).toEqual([page + 63]);
  expect(new FakeHost(nextLine, { stopAtPage: false }).access(page + 63)).toEqual([page + 64]);
});

it("follows demands by default, and loads, fetches and prefetches as ChampSim's next_line does", () => {
  const origins = [Origin.Fetch, Origin.Load, Origin.Store, Origin.Atomic, Origin.PageWalk, Origin.Prefetch];
  const firing = (parameters, line) =>
    origins.filter((origin) => new FakeHost(nextLine, parameters).access(line, { origin }).length === 1);
  const champSim = { trigger: 'access', origins: ['fetch', 'load', 'prefetch'], stopAtPage: false };
  expect(firing({}, 10)).toEqual([Origin.Fetch, Origin.Load, Origin.Store, Origin.Atomic]);
  expect(firing(champSim, 63)).toEqual([Origin.Fetch, Origin.Load, Origin.Prefetch]);
});

it('stores a bit a line if tagged, and otherwise nothing', () => {
  expect(new FakeHost(nextLine, {}, { lines: 512 }).storageBits).toBe(512);
  expect(new FakeHost(nextLine, { trigger: 'miss' }).storageBits).toBe(0);
});

it('is triggered once by a prefetched line that a prefetch from above and then a demand ask for', () => {
  const host = new FakeHost(nextLine, { origins: ['load', 'prefetch'] });
  host.access(10);
  expect(host.access(11, { origin: Origin.Prefetch })).toEqual([12]);
  host.evict(12);
  expect(host.access(11)).toEqual([]);
});

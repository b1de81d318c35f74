import { expect, it } from 'vitest';
import { searchTraffic } from '../../src/run/traffic/traffic-search.js';
import { rigMachine, runTree, type RigSettings } from '../support/tree-rig.js';

const search = (settings: RigSettings, options = {}) =>
  searchTraffic(rigMachine(settings, 4), { client: 3, budget: 10_000, ...options }).trafficSearch;

it.each<[RigSettings, object]>([
  [{ kind: 'tdm-tree' }, {}],
  [{ kind: 'arbiter', policy: 'fbsp', budgets: [2, 1, 1, 2] }, {}],
  [{ memories: 2, memoryLatencies: [3, 20] }, { outstanding: [null, null, null, 1] }],
])('beats a flood on %o, with a load that shows its latency again', (settings, options) => {
  const { latency, floodLatency, bound, load } = search(settings, options);
  expect(latency).toBeGreaterThan(floodLatency);
  expect(latency).toBeLessThanOrEqual(bound);
  const { of } = runTree(settings, load);
  expect(Math.max(...of(3).map((request) => request.latency))).toBe(latency);
});

it('finds the request that just misses its TDM slot', () => {
  // A frame of four slots less one cycle, two levels each way, and the memory.
  expect(search({ kind: 'tdm-tree' })).toMatchObject({ latency: 4 * 20 - 1 + 2 * 2 + 20, share: 1 });
});

it('follows its seed, and keeps the limits that the bound assumes', () => {
  const [first, again, other] = [1, 1, 2].map((seed) => search({}, { seed, outstanding: [3, 0, 2, 1] }));
  expect(again).toEqual(first);
  expect(other.load).not.toEqual(first.load);
  expect(first.load.map(({ outstanding }) => outstanding)).toEqual([3, 0, 2, 1]);
});

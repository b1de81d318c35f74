import { describe, expect, it } from 'vitest';
import { StreamCache } from '../../../src/prefetch/realtime/stream-cache.js';
import { fakePushHost, GARSIDE, lines, picked, runScripts, Script } from '../../support/prefetch-rig.js';
import type { RigSettings } from '../../support/tree-rig.js';

const wcet = (parameters = {}, more: RigSettings = {}): RigSettings => ({
  ...GARSIDE,
  prefetcher: picked('wcet-prefetch', parameters),
  ...more,
});
const fetch = (line: number, pause?: number) => ({ line, fetch: true, pause });

describe('the stream cache', () => {
  function filled(pushes: number[], depth = 1024) {
    const { host, push, notified, ledger } = fakePushHost();
    const cache = new StreamCache(8, depth, host);
    pushes.forEach((line) => cache.insert(push(line)));
    const ways = () =>
      [...cache.lengths].flatMap((length, way) => (length > 0 ? [[cache.bases[way], length]] : []));
    return { cache, ways, notified, ledger };
  }

  it('appends a line to its run, keeps it after a hit, and notifies nothing', () => {
    const { cache, ways, notified, ledger } = filled([10, 11, 12, 50, 13]);
    expect(ways()).toEqual([
      [10, 4],
      [50, 1],
    ]);
    expect([13, 13, 14, 9].map((line) => cache.read(line))).toEqual([true, true, false, false]);
    expect([notified, ledger.timely]).toEqual([[], 1]);
  });

  it('gives way 0 to a ninth run', () => {
    const { ways, ledger } = filled([10, 11, ...lines(8, 100, 100)]);
    expect(ways()[0]).toEqual([800, 1]);
    expect(ledger.useless).toBe(2);
  });

  it('continues neither a full way nor an empty one, and empties a way that is written to', () => {
    const { cache, ways } = filled([5, 6, 7, 0], 2);
    expect(ways()).toEqual([
      [5, 2],
      [7, 1],
      [0, 1],
    ]);
    cache.invalidate(6);
    expect(ways()).toEqual([
      [7, 1],
      [0, 1],
    ]);
  });
});

describe('the prefetcher', () => {
  it('follows one fetch with as many lines as its cap, and then stops', () => {
    const { prefetched, fellSilent } = runScripts(wcet({ cap: 4 }), [new Script([fetch(20)])]);
    expect([prefetched, fellSilent]).toEqual([[21, 22, 23, 24], true]);
  });

  it('answers a hit in three cycles, which does not extend the run', () => {
    const { completions, prefetched } = runScripts(wcet({ cap: 2 }), [
      new Script([fetch(20), fetch(21, 500)]),
    ]);
    expect([completions[1] - completions[0], prefetched]).toEqual([503, [21, 22]]);
  });

  it('starts again at a fetch that misses, but not at data or at a squashed fetch', () => {
    const steps = [fetch(20), { line: 300, pause: 1 }, fetch(60, 500)];
    const { prefetched } = runScripts(wcet({ cap: 3 }), [new Script(steps)]);
    expect(prefetched).toEqual([21, 22, 23, 61, 62, 63]);
    const squashed = runScripts(wcet({ cap: 3 }), [new Script([fetch(20), fetch(22, 10)])]);
    expect([squashed.prefetched, squashed.stats['tree.prefetcher.squashed']]).toEqual([[21, 22, 23], 1]);
  });

  it('fetches data only if asked to', () => {
    const prefetchedWith = (data: boolean) => runScripts(wcet({ data }), [new Script([0, 1, 2])]).prefetched;
    expect([prefetchedWith(false), prefetchedWith(true)]).toEqual([[], [2, 3]]);
  });

  it.each([
    [0, 6],
    [1, 11],
    [2, 15],
  ])('serves each of 15 cores within the gap that unconnected leaf %i promises', (leaf, grantGap) => {
    const scripts = lines(15).map((core) => new Script([fetch(0), ...lines(3000, 1e6 * (core + 1), 2)], 1));
    const placement = lines(16).filter((each) => each !== leaf);
    const { served } = runScripts(
      wcet({}, { placement, memory: { latency: 50, interval: 50 } }),
      scripts,
      100_000,
    );
    for (const core of lines(15)) {
      const times = served
        .filter(({ isPrefetch, client }) => isPrefetch && client === core)
        .map(({ at }) => at);
      expect(times.length).toBeGreaterThan(5);
      expect(Math.max(...times.slice(1).map((at, index) => at - times[index]))).toBeLessThanOrEqual(
        16 * grantGap * 50,
      );
    }
  });
});

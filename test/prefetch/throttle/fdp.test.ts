import { describe, expect, it } from 'vitest';
import { EvictionCause } from '../../../src/prefetch/prefetcher.js';
import { Step } from '../../../src/prefetch/throttle/engines.js';
import { fdp } from '../../../src/prefetch/throttle/fdp/fdp.js';
import { fdpStep, smooth } from '../../../src/prefetch/throttle/fdp/rules.js';
import { FakeEngine, FakeThrottleHost, SEQUENTIAL_LADDER } from '../../support/throttle-host.js';

const { Up, Hold, Down } = { Up: Step.Up, Hold: Step.Hold, Down: Step.Down };
const thresholds = { highAccuracy: 0.75, lowAccuracy: 0.4, lateness: 0.01, lowPollution: 0.005 };
const step = (used: number, late: number, pollutionMisses: number) =>
  fdpStep({ issued: 1000, used, late, demandMisses: 1000, pollutionMisses }, thresholds);

/** An interval of 1,000 misses, some of them on a line that a prefetch evicted. */
function pollute(host: FakeThrottleHost, misses: number, fill = {}) {
  host.fill('llc', { line: 100, prefetched: true, victim: 7, ...fill });
  host.access('llc', { line: 7 }, misses);
  host.access('llc', { line: 8 }, 1000 - misses);
  host.evict('llc', {}, 8192);
}

describe('the rule of FDP', () => {
  it.each([
    ['high', 750, [Up, Up, Hold, Down]],
    ['medium', 749, [Up, Down, Hold, Down]],
    ['medium', 400, [Up, Down, Hold, Down]],
    ['low', 399, [Down, Down, Hold, Down]],
  ])('follows its table at %s accuracy (%i of 1,000)', (_, used, row) => {
    expect([step(used, 100, 5), step(used, 100, 6), step(used, 0, 5), step(used, 0, 6)]).toEqual(row);
  });

  it('gives old and new counts equal weight', () => expect(smooth(400, 1000)).toBe(700));
});

describe('fdp', () => {
  it.each([
    [{ used: 800, late: 100 }, 0, 4],
    [{ used: 500, late: 100 }, 10, 2],
    [{ used: 200, late: 0 }, 0, 3],
  ])('goes from level 3 with %o and %i pollution misses to level %i', (outcomes, misses, level) => {
    const host = new FakeThrottleHost(fdp);
    host.engines[0].add({ issued: 1000, ...outcomes });
    pollute(host, misses);
    expect(host.levels).toEqual([level]);
  });

  it('decides after 8,192 replacements, in each private cache apart', () => {
    const host = new FakeThrottleHost(fdp, {}, { level: 'l2', cores: 2 });
    for (const engine of host.engines) engine.add({ issued: 100, used: 100, late: 100 });
    host.evict('l2', { cache: 1 }, 8191);
    host.evict('l2', { cache: 1, cause: EvictionCause.Invalidation });
    host.evict('l2', { cache: 0 });
    expect(host.levels).toEqual([3, 3]);
    host.evict('l2', { cache: 1 });
    expect(host.levels).toEqual([3, 4]);
  });

  it('remembers half of the last interval', () => {
    const host = new FakeThrottleHost(fdp, { interval: 1 });
    host.engines[0].add({ issued: 1000, used: 1000, late: 1000 });
    host.evict('llc');
    // Alone this is 0.3, which is low; with the history it is 0.53.
    host.engines[0].add({ issued: 1000, used: 300, late: 300 });
    host.evict('llc');
    expect(host.levels).toEqual([5]);
  });

  it.each([
    [4, 0.5],
    [6, 0.25],
    [248, 0.25],
    [250, 0],
  ])('inserts prefetches, after %i pollution misses in 1,000, at %f of the stack', (misses, point) => {
    const host = new FakeThrottleHost(fdp);
    pollute(host, misses);
    expect(host.insertionPoint(0)).toBe(point);
  });

  it.each([
    ['an unused prefetch', { victimUnused: true }],
    ["another core's line", { victimCore: 1 }],
    ['by a demand', { prefetched: false }],
  ])('sees no pollution in evicting %s', (_, fill) => {
    const host = new FakeThrottleHost(fdp, {}, { cores: 2 });
    pollute(host, 500, fill);
    expect(host.throttle.counters).toMatchObject({ intervals: 1, polluting: 0 });
  });

  it('forgives an eviction once a prefetch brings the line back, by the hash of 24 bits', () => {
    const host = new FakeThrottleHost(fdp);
    host.fill('llc', { line: 100, prefetched: true, victim: 0x005_003 });
    host.fill('llc', { line: 0x1_000_006, prefetched: true });
    host.access('llc', { line: 0x005_003 }, 100);
    host.evict('llc', {}, 8192);
    expect(host.throttle.counters).toMatchObject({ intervals: 1, polluting: 0 });
  });

  it('takes the clean columns, and leaves insertion alone, without the pollution metric', () => {
    const host = new FakeThrottleHost(fdp, { pollution: false });
    host.engines[0].add({ issued: 1000, used: 500, late: 100 });
    pollute(host, 500);
    expect([host.levels, host.insertionPoint(0)]).toEqual([[4], undefined]);
  });

  it('judges stacked prefetchers apart, and raises one that is switched off', () => {
    const engines = [new FakeEngine(-1, 0), new FakeEngine(-1, 0, SEQUENTIAL_LADDER)];
    const host = new FakeThrottleHost(fdp, { interval: 1 }, { cores: 2, engines });
    engines[0].add({ issued: 1000, used: 900, late: 100 });
    engines[1].add({ issued: 1000, used: 100, late: 100 });
    host.evict('llc', {}, 2);
    expect(host.levels).toEqual([5, 1]);
    host.evict('llc');
    expect(host.levels).toEqual([5, 2]);
  });

  it('refuses to start above the ladder', () => {
    expect(() => new FakeThrottleHost(fdp, { startLevel: 6 })).toThrow('only 5 levels');
  });

  it('takes 2.5 KB beside a cache of 1 MB', () => {
    const lines = { l1i: 0, l1d: 0, l2: 16_384, llc: 0 };
    expect(new FakeThrottleHost(fdp, {}, { level: 'l2', lines }).storageBits / 8192).toBeCloseTo(2.5, 1);
  });
});

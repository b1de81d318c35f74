import { describe, expect, it } from 'vitest';
import { Delay } from '../../../src/ports/feedback.js';
import { caffeine } from '../../../src/prefetch/throttle/caffeine/caffeine.js';
import { isTolerable, markOutliers, utilityOf } from '../../../src/prefetch/throttle/caffeine/rules.js';
import { fences } from '../../../src/prefetch/throttle/fences.js';
import { FakeEngine, FakeThrottleHost, SEQUENTIAL_LADDER } from '../../support/throttle-host.js';

/** Harm done, as rows of offender, victim and cycles. */
type Harm = [number, number, number][];

/** An interval in which each core issues one prefetch, uses it, and so has its miss penalty as its utility. */
function interval(host: FakeThrottleHost, positive: number[], harm: Harm = []) {
  positive.forEach((latency, core) => {
    host.engines[core].add({ issued: 1, used: 1 });
    host.fill('llc', { core, latency });
  });
  for (const [offender, victim, cycles] of harm) host.delay(Delay.Bank, offender, victim, cycles);
  host.access('llc', {}, 8192);
  return host.levels;
}

const toNextCore = (cycles: number[]): Harm => cycles.map((each, core) => [core, (core + 1) % 4, each]);
const machine = (parameters = {}) => new FakeThrottleHost(caffeine, parameters, { cores: 4 });

describe('the rules of CAFFEINE', () => {
  it('give utilities in cycles for each prefetch', () => {
    const affecting = 50 * 200 + 300 * 40 + 100 * 50 + 400 * 18;
    const { positive, net } = utilityOf({ issued: 1000, used: 600, missPenalty: 200, affecting }, 2);
    expect(positive).toBe(120);
    expect(net).toBeCloseTo(85.8);
  });

  it('find interference intolerable when it equals the benefit, unless it weighs less', () => {
    const utilities = [{ positive: 10, net: 0, level: 0 }];
    expect([isTolerable(utilities, 1), isTolerable(utilities, 0.9)]).toEqual([false, true]);
  });

  it("mark the cores of the paper's Figure 4, one of them only as the largest", () => {
    const [affecting, affected] = [
      [3, 8, 15, 10],
      [7, 5, 5, 16],
    ];
    expect([fences(affecting, 3).upper, fences(affected, 3).upper]).toEqual([16, 13]);
    expect(markOutliers(affecting, 3, false)).not.toContain(true);
    expect(markOutliers(affecting, 3, true)).toEqual([false, false, true, false]);
    expect(markOutliers(affected, 3, false)).toEqual([false, false, false, true]);
    expect(markOutliers([9, 9, 1, 1], 3, true)).not.toContain(true);
  });
});

describe('caffeine', () => {
  it("follows the paper's Figure 3", () => {
    const host = machine();
    [2, 3, 2, 1].forEach((level, core) => host.engines[core].setLevel(level - 1));
    expect(interval(host, [10, 10, 10, 10], toNextCore([2, 3, 5, 1]))).toEqual([2, 3, 2, 1]);
    expect(interval(host, [20, 9, 11, 10], toNextCore([5, 9, 6, 2]))).toEqual([3, 2, 3, 1]);
    expect(host.throttle.counters!.intolerable).toBe(0);
    // Figure 4's affected cycles sum to 33 and its affecting ones to 36; here core 3 bears the other three.
    // prettier-ignore
    const harm: Harm = [[0, 3, 3], [1, 3, 8], [2, 3, 8], [2, 0, 7], [3, 1, 5], [3, 2, 5]];
    expect(interval(host, [3, 10, 12, 10], harm)).toEqual([2, 1, 2, 2]);
    expect(host.throttle.counters!.intolerable).toBe(1);
  });

  it("charges pollution at the victim's mean miss penalty, until the line is back", () => {
    const host = machine();
    for (const latency of [100, 300]) host.fill('llc', { core: 1, latency });
    host.fill('llc', { line: 100, prefetched: true, latency: 999, victim: 7, victimCore: 1 });
    host.fill('llc', { line: 101, victim: 9, victimCore: 1 });
    for (const line of [7, 9]) for (const core of [1, 2]) host.access('llc', { line, core });
    host.fill('llc', { line: 7, core: 1 });
    host.access('llc', { line: 7, core: 1 });
    expect(host.throttle.counters!.pollution).toEqual({ events: 1, cycles: 200 });
  });

  it('charges for delaying a prefetch only if its core was accurate in the last interval', () => {
    const host = machine();
    host.engines[1].add({ issued: 100, used: 85 });
    host.engines[2].add({ issued: 100, used: 84 });
    host.access('llc', {}, 8192);
    host.delay(Delay.Row, 0, 1, 1, true);
    host.delay(Delay.Row, 0, 2, 10, true);
    host.delay(Delay.Row, 0, 2, 100, false);
    expect(host.throttle.counters!.row).toEqual({ events: 2, cycles: 101 });
  });

  it.each([false, true])("counts a core's harm to itself if selfInterference is %s", (selfInterference) => {
    const host = machine({ selfInterference });
    host.delay(Delay.Bus, 0, 0, 18);
    host.fill('llc', { line: 100, prefetched: true, victim: 7 });
    host.access('llc', { line: 7 });
    const tally = { events: +selfInterference };
    expect(host.throttle.counters).toMatchObject({ bus: tally, pollution: tally });
  });

  it('keeps the miss penalty of a core whose prefetches cover every miss', () => {
    const host = machine();
    interval(host, [10, 10, 10, 10]);
    host.engines[0].add({ issued: 1, used: 1 });
    expect(interval(host, [])).toEqual([4, 2, 2, 2]);
  });

  it('splits identical threads at random, if asked', () => {
    const levels = (withoutOutlier: string) => {
      const host = machine({ withoutOutlier });
      for (let i = 0; i < 2; i++) interval(host, [10, 10, 10, 10], toNextCore([20, 20, 20, 20]));
      return new Set(host.levels);
    };
    expect([levels('largest'), levels('random')]).toEqual([new Set([3]), new Set([2, 4])]);
  });

  it("moves a core's engines in all banks together, and raises them from degree 0", () => {
    const host = new FakeThrottleHost(
      caffeine,
      { startLevel: 1 },
      FakeThrottleHost.banked(1, 2, SEQUENTIAL_LADDER),
    );
    expect(interval(host, [])).toEqual([2, 2]);
  });

  it('refuses an engine that all cores share', () => {
    const facts = { cores: 2, engines: [new FakeEngine(-1, 0)] };
    expect(() => new FakeThrottleHost(caffeine, {}, facts)).toThrow('llc.prefetchEngines');
  });

  it("takes the sum of the paper's Table I, whose filters of 1.5 KB it rounds to 2", () => {
    const registers = 13 + 96 + 6 + 208 + 192 + 96 + 96 + 208 + 88 + 52 + 48;
    expect(machine().storageBits).toBe((32 + 16 + 1.5) * 8192 + registers);
  });
});

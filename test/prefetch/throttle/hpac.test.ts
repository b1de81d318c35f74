import { describe, expect, it } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { Step } from '../../../src/prefetch/throttle/engines.js';
import { hpac } from '../../../src/prefetch/throttle/hpac/hpac.js';
import { HPAC_RULES, hpacRule, overrideStep } from '../../../src/prefetch/throttle/hpac/rules.js';
import { FakeEngine, FakeThrottleHost } from '../../support/throttle-host.js';

const thresholds = { accuracy: 0.6, pollution: 90, bandwidthUsed: 50_000, bandwidthNeededByOthers: 75_000 };
/** FDP raises this one; HPAC finds it inaccurate. */
const MEDIOCRE = { issued: 1000, used: 500, late: 100 };

describe('the rules of HPAC', () => {
  it.each([
    [0.9, 10, 80_000, 90_000, Step.Up],
    [0.5, 200, 10_000, 10_000, Step.Down],
    [0.9, 200, 80_000, 10_000, Step.Hold],
  ])('turn up into, for (%f, %i, %i, %i), %i', (accuracy, pollution, bandwidthUsed, others, step) => {
    const rule = hpacRule(
      { accuracy, pollution, bandwidthUsed, bandwidthNeededByOthers: others },
      thresholds,
    );
    expect(overrideStep(Step.Up, rule)).toBe(step);
    expect(overrideStep(Step.Down, rule)).toBe(Step.Down);
  });

  it('cover each of the 16 cases once', () => {
    for (let bits = 0; bits < 16; bits++) {
      const fits = (match: boolean | null, i: number) => match === null || +match === ((bits >> i) & 1);
      expect(HPAC_RULES.filter(({ when }) => when.every(fits))).toHaveLength(1);
    }
  });
});

describe('hpac', () => {
  it.each([
    [90, 1, 4],
    [91, 1, 2],
    // FDP counts a core's own, and this few in 30,000 misses is clean.
    [91, 0, 4],
  ])('after %i misses of core %i on a line that core 0 evicted, puts core 0 at %i', (misses, core, level) => {
    const host = new FakeThrottleHost(hpac, {}, { cores: 2 });
    host.engines[0].add(MEDIOCRE);
    host.fill('llc', { line: 100, prefetched: true, victim: 7, victimCore: core });
    host.access('llc', { line: 7, core }, misses);
    host.access('llc', { line: 8 }, 30_000);
    host.evict('llc', {}, 8192);
    expect(host.levels).toEqual([level, 3]);
  });

  it('stops blaming a core once the line is back', () => {
    const host = new FakeThrottleHost(hpac, { pollution: 1, interval: 1 }, { cores: 2 });
    host.engines[0].add(MEDIOCRE);
    host.fill('llc', { line: 100, prefetched: true, victim: 7, victimCore: 1 });
    host.access('llc', { line: 7, core: 1 });
    host.fill('llc', { line: 7, core: 1 });
    host.access('llc', { line: 7, core: 1 });
    host.evict('llc');
    expect(host.levels).toEqual([4, 3]);
  });

  it("counts the other cores' waiting, in this interval alone", () => {
    const host = new FakeThrottleHost(hpac, { interval: 1 }, { cores: 2 });
    for (const engine of host.engines) engine.add(MEDIOCRE);
    host.bankCyclesWaited[1] = 75_001;
    host.evict('llc');
    expect(host.levels).toEqual([2, 4]);
    host.bankCyclesUsed[1] = 50_001;
    host.evict('llc');
    expect(host.levels).toEqual([3, 4]);
  });

  it('has a controller for each bank where the engines are per bank', () => {
    const host = new FakeThrottleHost(hpac, { interval: 2 }, FakeThrottleHost.banked(2, 2));
    for (const engine of host.engines) engine.add(MEDIOCRE);
    host.evict('llc', { cache: 0 });
    host.evict('llc', { cache: 1 }, 2);
    expect(host.levels).toEqual([3, 3, 4, 4]);
  });

  it('drives L2 prefetchers by the pollution that their requests cause in the LLC', () => {
    const host = new FakeThrottleHost(hpac, {}, { level: 'l2', cores: 2 });
    for (const engine of host.engines) engine.add(MEDIOCRE);
    host.fill('llc', { line: 100, origin: Origin.Prefetch, victim: 7, victimCore: 1 });
    host.access('llc', { line: 7, core: 1 }, 91);
    host.evict('l2', {}, 8192);
    expect(host.levels).toEqual([3, 3]);
    host.evict('llc', {}, 8192);
    expect(host.levels).toEqual([2, 4]);
  });

  it('refuses an engine that all cores share', () => {
    const facts = { cores: 2, engines: [new FakeEngine(-1, 0)] };
    expect(() => new FakeThrottleHost(hpac, {}, facts)).toThrow('llc.prefetchEngines');
  });

  it.each([
    [8, 466_624],
    [16, 933_056],
  ])('takes, for %i cores and four banks of 1 MB, the %i bits of Albericio et al.', (cores, bits) => {
    const lines = { l1i: 0, l1d: 0, l2: 0, llc: 65_536 };
    expect(new FakeThrottleHost(hpac, {}, { ...FakeThrottleHost.banked(cores, 4), lines }).storageBits).toBe(
      bits,
    );
  });
});

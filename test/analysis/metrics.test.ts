import { describe, expect, it } from 'vitest';
import { computeMetrics } from '../../src/analysis/metrics/catalogue.js';
import { correlation, geometricMean } from '../../src/analysis/metrics/figures.js';
import type { Measured, Observation } from '../../src/analysis/metrics/metric.js';
import { resolveMachine } from '../../src/machine/resolve.js';

const machine = resolveMachine({ settings: ['cores=2', 'clockMHz=3200'] });

function measured(stats: Record<string, number>, rest: Partial<Measured> = {}): Measured {
  const instructions = rest.instructions ?? 1e6;
  return {
    stats,
    cycles: 2e6,
    instructions,
    sharedInstructions: instructions,
    complete: false,
    threaded: false,
    ...rest,
  };
}

function metricsOf(run: Measured, references: Partial<Observation> = {}) {
  return computeMetrics(
    { machine, storageBits: 0, run, baseline: null, unprefetched: null, alone: [], ...references },
    'l2',
  );
}

const under = (prefix: string, counts: Record<string, number>) =>
  Object.fromEntries(Object.entries(counts).map(([name, count]) => [`${prefix}.${name}`, count]));

const near = (figures: Record<string, number>) =>
  Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, expect.closeTo(value, 4)]));

describe('prefetch metrics', () => {
  const ledger = { issued: 100, timely: 50, late: 10, useless: 20, unresolved: 20 };
  const stats = { ...under('core0.l2.prefetch', ledger), 'core0.l2.misses': 150 };
  const unprefetched = measured({ 'core0.l2.misses': 200 });

  it('match an example worked by hand', () => {
    expect(metricsOf(measured(stats), { unprefetched })).toMatchObject(
      near({
        accuracy: 0.6,
        accuracyRatio: 0.75,
        lateness: 0.1667,
        usefulCoverage: 0.3,
        coverage: 0.25,
        oneRunCoverage: 0.2857,
        overprediction: 0.1,
        mpki: 0.15,
        latePki: 0.01,
      }),
    );
  });

  it("count the warm-up's prefetches in the accuracy ratio, and not in accuracy", () => {
    const earlier = under('core0.l2.prefetch', { earlierUsed: 90, earlierUseless: 30 });
    expect(metricsOf(measured({ ...stats, ...earlier }))).toMatchObject({
      accuracy: 0.6,
      accuracyRatio: 150 / 200,
    });
  });

  it("sum over cores, and credit no level with another's prefetches", () => {
    const others = { 'core1.l2.prefetch.issued': 20, ...under('llc.prefetch', { issued: 10, timely: 9 }) };
    expect(metricsOf(measured({ ...stats, ...others }))).toMatchObject({
      accuracy: 0.5,
      'llc.accuracy': 0.9,
      'l1d.accuracy': null,
    });
  });

  it('leave out the lines that a prefetch from above took', () => {
    const passedUp = under('core0.l2.prefetch', { passedUp: 25, passedUpUseless: 10 });
    expect(metricsOf(measured({ ...stats, ...passedUp }))).toMatchObject({
      accuracy: 0.8,
      accuracyRatio: 60 / 70,
    });
  });

  it('set misses beside those of as many instructions', () => {
    const longer = measured(stats, { instructions: 3e6 });
    expect(metricsOf(longer, { unprefetched }).coverage).toBe(0.75);
  });

  it('are null where nothing is below the line', () => {
    const idle = measured({
      ...under('core0.l2.prefetch', { issued: 0, timely: 0, late: 0 }),
      'core0.l2.misses': 0,
    });
    expect(metricsOf(idle, { unprefetched: idle })).toMatchObject({
      accuracy: null,
      lateness: null,
      coverage: null,
      pollution: null,
      rowHitRate: null,
      mpki: 0,
    });
  });
});

describe('memory metrics', () => {
  const stats = under('dram', { reads: 9000, prefetchReads: 6000, writes: 1000 });

  it('count write-backs, and each prefetch once', () => {
    const baseline = measured(under('dram', { reads: 7000, writes: 1000 }));
    expect(metricsOf(measured(stats), { baseline })).toMatchObject(
      near({ bpki: 10, bandwidth: 1.024, traffic: 1.25 }),
    );
  });

  it('are per instruction of all that ran in a mix', () => {
    expect(metricsOf(measured(stats, { sharedInstructions: 4e6 })).bpki).toBe(2.5);
  });
});

describe('speed', () => {
  const mix = (...ipcs: number[]) =>
    measured(
      Object.assign(
        {},
        ...ipcs.map((ipc, core) => under(`core${core}`, { instructions: 1000 * ipc, cycles: 1000 })),
      ),
    );
  const alone = [measured({}, { cycles: 5e5 }), measured({}, { cycles: 1e6 })];

  it('of a mix matches an example worked by hand', () => {
    expect(metricsOf(mix(1, 0.8), { alone, baseline: mix(0.25, 0.8) })).toMatchObject(
      near({
        weightedSpeedup: 1.3,
        harmonicSpeedup: 0.6154,
        fairness: 0.625,
        unfairness: 1.6,
        speedup: 2,
        throughput: 1.8 / 1.05,
      }),
    );
  });

  it('of a mix lacks a weighted speedup if a member has no stand-alone run', () => {
    expect(metricsOf(mix(1, 0.8), { alone: [alone[0], null] }).weightedSpeedup).toBeNull();
  });

  it('of threads is by time, however much they spin, and is not defined if they are cut short', () => {
    const threads = (cycles: number, instructions: number, complete: boolean) =>
      measured({}, { cycles, instructions, complete, threaded: true });
    expect(metricsOf(threads(800, 1e3, true), { baseline: threads(1000, 9e3, true) })).toMatchObject({
      ...near({ speedup: 1.25, gain: 0.25, timeSaved: 0.2 }),
      ipc: null,
    });
    expect(metricsOf(threads(800, 1e3, false), { baseline: threads(1000, 1e3, false) }).speedup).toBeNull();
  });

  it('over fixed cycles is by the instructions done', () => {
    expect(metricsOf(measured({}, { instructions: 1.5e6 }), { baseline: measured({}) }).speedup).toBe(1.5);
  });
});

it('takes geometric means and correlations', () => {
  expect(geometricMean([2, 8])).toBeCloseTo(4);
  expect([geometricMean([]), geometricMean([1, -1]), correlation([1, 2], [3, 3])]).toEqual([
    null,
    null,
    null,
  ]);
  expect(correlation([1, 2, 3], [1, 3, 2])).toBeCloseTo(0.5);
});

import { describe, expect, it } from 'vitest';
import { Trait } from '../../../src/ports/feedback.js';
import { Origin, Supplier } from '../../../src/ports/message.js';
import { hpac } from '../../../src/prefetch/throttle/hpac/hpac.js';
import {
  degreeChangeFor,
  findCritical,
  isNewPhase,
  isProgressing,
} from '../../../src/prefetch/throttle/thread-criticality/rules.js';
import { threadCriticality } from '../../../src/prefetch/throttle/thread-criticality/thread-criticality.js';
import { ThreadMonitor } from '../../../src/prefetch/throttle/thread-criticality/thread-monitor.js';
import { FakeThrottleHost } from '../../support/throttle-host.js';

const SKEWED = [1000, 300, 310, 290, 305, 295, 300, 315];
const machine = (parameters = {}, cores = 8) =>
  new FakeThrottleHost(threadCriticality, parameters, { level: 'l2', cores });

/** An epoch of 1,000 loads on each core that is given a criticality. */
function epoch(host: FakeThrottleHost, criticalities: number[], { used = 55, mpki = 0 } = {}) {
  criticalities.forEach((criticality, core) => {
    host.commit(core, 1000, 1000);
    host.fill('l1d', { core, latency: 16 * criticality });
    host.access('llc', { core }, mpki);
    host.engines[core].add({ issued: 100, used, late: used });
  });
  host.tick();
}

describe('the rules of thread criticality', () => {
  it('weigh each L1 miss by who served it', () => {
    const host = machine({}, 1);
    const monitor = new ThreadMonitor(1);
    host.watchCaches('l1d', monitor);
    host.fill('l1d', { supplier: Supplier.L2, latency: 16 }, 100);
    host.fill('l1d', { supplier: Supplier.Peer, latency: 64 }, 10);
    host.fill('l1d', { supplier: Supplier.Llc, latency: 48 }, 20);
    host.fill('l1d', { supplier: Supplier.Memory, latency: 320 }, 5);
    host.fill('l1d', { prefetched: true });
    expect(monitor.counts[0].criticality(99)).toBe(300);
  });

  it.each([
    [0.1, 2, true],
    [0.1, -2, false],
    [-0.1, -2, true],
    [0, 1, true],
    [0, 0, false],
    [0.1, 0, true],
  ])('count a gain of %f after a change of %i as progress: %s', (gain, change, progress) => {
    expect(isProgressing(gain, change)).toBe(progress);
  });

  it('call a thread critical only if it is an outlier', () => {
    expect(findCritical(SKEWED, 3)).toEqual([true, ...Array(7).fill(false)]);
    // The fence is 30 below the lower quartile.
    expect(findCritical([345, ...SKEWED.slice(1)], 3)[0]).toBe(true);
    expect(findCritical([340, ...SKEWED.slice(1)], 3)).not.toContain(true);
  });

  it("follow the paper's Table I", () => {
    const changes = [Trait.Critical, 0].flatMap((critical) =>
      [Trait.Accurate, 0].flatMap((accurate) =>
        [Trait.Progressing, 0].map((progress) => degreeChangeFor(critical | accurate | progress)),
      ),
    );
    expect(changes).toEqual([2, -2, 0, -1, 1, -1, -2, -2]);
  });

  it.each([
    [
      [13, 13, 10],
      [true, true, false],
    ],
    [
      [13, 10, 10],
      [false, true, false],
    ],
    [
      [12, 12, 10.04],
      [false, true, true],
    ],
    [
      [10, 10, 10.02],
      [false, false, false],
    ],
  ])('see in MPKIs %o, against means of 10, a new phase by majority, any, last: %o', (mpkis, expected) => {
    const threads = mpkis.map((mpki) => ({ mpki, mean: 10 }));
    const rules = ['majority', 'any-thread', 'last-thread'] as const;
    expect(
      rules.map((phaseRule) => isNewPhase(threads, { phaseRule, phaseMpki: 0.03, phaseShare: 0.25 })),
    ).toEqual(expected);
  });
});

describe('thread-criticality', () => {
  it('raises the critical thread by 2 and the others by 1, and tells the LLC and DRAM', () => {
    const host = machine();
    epoch(host, SKEWED, { mpki: 1 });
    expect(host.cycle).toBe(100_000);
    expect(host.engines.map(({ setting }) => setting)).toEqual([
      { degree: 6, distance: 96 },
      ...Array(7).fill({ degree: 5, distance: 80 }),
    ]);
    const common = Trait.Accurate | Trait.Progressing | Trait.MemoryIntensive;
    expect([...host.feedback.traits.subarray(0, 2)]).toEqual([common | Trait.Critical, common]);
    expect(host.feedback.traitsApply).toBe(true);
  });

  it('goes on while a higher degree helps, turns back when it does not, and stays within 1 to 8', () => {
    const host = machine({}, 1);
    const degrees = (criticalities: number[], used: number) =>
      criticalities.map((criticality) => (epoch(host, [criticality], { used }), host.degrees[0]));
    expect(degrees([90, 80, 70, 60, 50, 60], 55)).toEqual([5, 6, 7, 8, 8, 7]);
    expect(degrees([60, 60, 60, 60], 54)).toEqual([5, 3, 1, 1]);
  });

  it('ranks by criticality, not by criticality for each load', () => {
    const host = machine({}, 4);
    host.commit(0, 99_000, 99_000);
    epoch(host, [1000, 300, 300, 300]);
    expect(host.throttle.counters!.criticalEpochs).toEqual({ core0: 1, core1: 0, core2: 0, core3: 0 });
  });

  it('leaves out cores without a thread, and keeps the degree of a thread that sleeps', () => {
    const host = machine();
    epoch(host, [300, 300]);
    expect(host.throttle.counters!.epochs).toMatchObject({ withCriticalThread: 0 });
    epoch(host, [200]);
    expect(host.degrees.slice(0, 3)).toEqual([6, 5, 4]);
  });

  it('hands a new phase to HPAC at the nearest level, and takes its degree back', () => {
    const host = machine({ fallback: { interval: 1 } }, 1);
    epoch(host, [100], { used: 50, mpki: 10 });
    host.evict('llc');
    expect(host.engines[0].setting).toEqual({ degree: 2, distance: 32 });

    epoch(host, [100], { used: 10, mpki: 20 });
    expect([host.feedback.traitsApply, host.engines[0].setting]).toEqual([
      false,
      { degree: 4, distance: 32 },
    ]);
    host.evict('llc');
    expect(host.engines[0].setting).toEqual({ degree: 2, distance: 16 });

    epoch(host, [90], { mpki: 15 });
    expect([host.feedback.traitsApply, host.engines[0].setting]).toEqual([true, { degree: 3, distance: 48 }]);
    expect(host.throttle.counters!.epochs).toMatchObject({ all: 3, criticality: 1, fallback: 2 });
  });

  it('without part P, writes the traits and leaves the levels to HPAC', () => {
    const host = machine({ controlDegree: false });
    epoch(host, SKEWED);
    expect([host.feedback.traitsApply, host.feedback.traits[0] & Trait.Critical]).toEqual([true, 1]);
    expect(host.levels).toEqual(Array(8).fill(3));
    host.evict('llc', {}, 8192);
    expect(host.levels).toEqual(Array(8).fill(4));
  });

  it("counts the hits on prefetched LLC lines, by their thread's traits when they came in", () => {
    const host = machine();
    epoch(host, SKEWED);
    [0, 0, 1].forEach((core, line) => host.fill('llc', { line, core, origin: Origin.Prefetch }));
    host.fill('llc', { line: 3 });
    epoch(host, SKEWED, { used: 0 });
    [0, 9, 2, 1].forEach((hits, line) => host.access('llc', { line, hit: true }, hits));
    for (const line of [0, 1, 2, 3]) host.evict('llc', { line });
    expect(host.throttle.counters!.reuse).toMatchObject({
      criticalAccurate: { hits0: 1, hits1: 0, hits4OrMore: 1 },
      accurate: { hits2: 1 },
      neither: { hits1: 0 },
    });
  });

  it("adds to HPAC about the paper's 400 bytes at most, with the 480 bits in the DRAM queue", () => {
    const bytes = [8, 12, 16].map((cores) => {
      const fallback = new FakeThrottleHost(hpac, {}, { level: 'l2', cores });
      return Math.ceil((machine({}, cores).storageBits - fallback.storageBits + 480) / 8);
    });
    expect(bytes).toEqual([233, 318, 403]);
  });
});

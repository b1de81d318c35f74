import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { MemorySystem } from '../../src/machine/memory-system.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Lookup } from '../../src/ports/cache.js';
import { Context } from '../../src/ports/context.js';
import { Message, Origin } from '../../src/ports/message.js';
import { Catalogue } from '../../src/prefetch/catalogue.js';
import { FillLevel } from '../../src/prefetch/prefetcher.js';

const LADDER = [1, 2, 4].map((degree) => ({ degree, distance: degree }));

/** A memory system whose prefetchers and throttle do nothing but let the test see through their hosts. */
function rig(settings: string[], stacks: Record<string, string[]>, throttled?: string) {
  const context = new Context({ check: true });
  const spies = [];
  const spy = (name: string) => ({
    name,
    levels: ['l1i', 'l1d', 'l2', 'llc'],
    parameters: z.strictObject({}),
    ladder: () => LADDER,
    create(_, host) {
      const self = { name, host, accesses: [], evictions: [], degree: 0 };
      spies.push(self);
      return {
        onAccess: (access) => self.accesses.push({ ...access }),
        onEviction: (eviction) => self.evictions.push({ ...eviction }),
        setAggressiveness: ({ degree }) => (self.degree = degree),
      };
    },
  });
  const throttle = { name: 'idle', create: () => ({}) };
  context.hostService(Catalogue).add({ prefetchers: [spy('a'), spy('b')], throttles: [throttle] } as never);
  const config = resolveMachine({ settings: ['cores=2', 'memory.kind=fixed', ...settings] });
  for (const [level, names] of Object.entries(stacks))
    config[level].prefetcher = names.map((name) => ({ name, parameters: {} }));
  if (throttled) config[throttled].throttle = [{ name: 'idle', parameters: {} }];
  const system = new MemorySystem(context, config);
  const idle = context.bus.addTicker({ tick: () => 0 });
  const wait = (cycles = 1000) => {
    context.bus.wake(idle, cycles);
    context.bus.runUntil(context.bus.now + cycles);
  };
  const start = (core: number, line: number, origin = Origin.Load) =>
    system.privateCaches[core].l1d.access(Object.assign(new Message(), { core, line, origin }));
  const access = (core: number, line: number, origin = Origin.Load) => {
    const result = start(core, line, origin);
    wait();
    return result;
  };
  return { context, config, system, spies, wait, start, access, stats: () => context.statistics.read() };
}

describe('stacked prefetchers', () => {
  it('each have their own ledger, outcomes and metadata', () => {
    const { spies, access, start, wait, stats } = rig([], { l2: ['a', 'b'] });
    const [a, b] = spies;
    a.host.prefetch(10, FillLevel.Here, 7);
    b.host.prefetch(10, FillLevel.Here, 8);
    b.host.prefetch(11, FillLevel.Here, 9);
    wait(10);
    start(0, 11);
    wait();
    access(0, 10);
    expect(a.accesses).toMatchObject([
      { firstUse: true, own: false, metadata: 0 },
      { firstUse: true, own: true, metadata: 7 },
    ]);
    expect(b.accesses.map(({ metadata }) => metadata)).toEqual([9, 0]);
    expect(b.host.outcomes).toEqual({ issued: 1, used: 1, late: 1, inFlight: 0 });
    expect(stats()).toMatchObject({
      'core0.l2.prefetch.requested': 3,
      'core0.l2.prefetch.issued': 2,
      'core0.l2.prefetcher.a.prefetch.timely': 1,
      'core0.l2.prefetcher.b.prefetch.timely': 0,
      'core0.l2.prefetcher.b.prefetch.late': 1,
    });
  });

  it("pass an L1 prefetch's metadata to the L2", () => {
    const { spies, wait } = rig([], { l1d: ['a'], l2: ['b'] });
    spies[0].host.prefetch(10, FillLevel.Here, 5);
    wait();
    expect(spies[2].accesses).toMatchObject([{ line: 10, demand: false, metadata: 5 }]);
  });

  it('tell a line that a prefetch from above took from one that nobody wanted', () => {
    const { spies, access, wait, stats } = rig([], { l1d: ['a'], l2: ['b'] });
    for (const line of [10, 11]) spies[2].host.prefetch(line);
    wait();
    spies[0].host.prefetch(10);
    wait();
    access(0, 10);
    expect(spies[2].host.outcomes.used).toBe(1);
    expect(stats()).toMatchObject({
      'core0.l1d.prefetch.timely': 1,
      'core0.l2.prefetch.timely': 0,
      'core0.l2.prefetch.unresolved': 2,
      'core0.l2.prefetch.passedUp': 1,
    });
  });

  it('keep prefetches of the warm-up out of the sum', () => {
    const { context, spies, access, wait, stats } = rig([], { l2: ['a'] });
    spies[0].host.prefetch(10);
    wait();
    context.statistics.reset();
    access(0, 10);
    expect(stats()).toMatchObject({ 'core0.l2.prefetch.timely': 0, 'core0.l2.prefetch.earlierUsed': 1 });
  });
});

describe('engines at the LLC', () => {
  it.each([
    ['core', [[0, 1], [2]]],
    ['bank', [[0, 2], [1]]],
    ['bank-and-core', [[0], [2], [1], []]],
  ])('for each %s see their share of the accesses', (placement, seen) => {
    const { spies, access } = rig([`llc.prefetchEngines=${placement}`], { llc: ['a'] });
    access(0, 0);
    access(0, 1);
    access(1, 2);
    expect(spies.map(({ accesses }) => accesses.map(({ line }) => line))).toEqual(seen);
  });

  it('are credited with prefetches into another bank, and not with those from above', () => {
    const { spies, access, wait, stats } = rig([], { l2: ['b'], llc: ['a'] });
    access(1, 0);
    spies[3].host.prefetch(5);
    spies[0].host.prefetch(6, FillLevel.LlcOnly);
    wait();
    access(0, 5);
    expect(spies[3].host.outcomes).toMatchObject({ issued: 1, used: 1 });
    expect(stats()).toMatchObject({
      'llc.prefetch.issued': 2,
      'llc.prefetcher.a.prefetch.issued': 1,
      'llc.core1.prefetch.timely': 1,
      'llc.core0.prefetch.unresolved': 1,
      'llc.bank1.prefetch.timely': 1,
      'core0.l2.prefetch.issued': 0,
    });
  });
});

describe('the prefetch queue and MSHRs', () => {
  const issuedOf = (settings: string[], lines: number[]) => {
    const { spies, wait } = rig(['l2.prefetchQueue=2', ...settings], { l2: ['a'] });
    for (const line of lines) spies[0].host.prefetch(line);
    wait();
    return [...new Set(lines)].filter((line) => spies[0].host.contains(line));
  };

  it('refuses the newest or drops the oldest, and can ignore repeats', () => {
    expect(issuedOf([], [1, 2, 3])).toEqual([1, 2]);
    expect(issuedOf(['l2.prefetchQueueFull=drop-oldest'], [1, 2, 3])).toEqual([2, 3]);
    expect(issuedOf([], [1, 1, 3])).toEqual([1]);
    expect(issuedOf(['l2.prefetchQueueFilter=true'], [1, 1, 3])).toEqual([1, 3]);
  });

  it("leaves the demands' MSHRs alone when prefetches have their own", () => {
    const { spies, start, wait } = rig(['l1d.mshrs=1', 'l1d.prefetchMshrs=2'], { l1d: ['a'] });
    for (const line of [1, 2, 3]) spies[0].host.prefetch(line);
    wait(20);
    expect(spies[0].host.outcomes.inFlight).toBe(2);
    expect(start(0, 8)).toBeGreaterThanOrEqual(0);
    expect(start(0, 9)).toBe(Lookup.Blocked);
  });

  it('integrates occupancy over time', () => {
    const { spies, start, wait, stats } = rig([], { l1d: ['a'] });
    start(0, 1);
    wait(30);
    start(0, 2);
    wait();
    const latency = stats()['core0.l1d.missCycles'];
    const [any, both] = [0, 1].map((count) => spies[0].host.cyclesWithMshrsAbove(count));
    expect(any + both).toBe(latency);
    expect(both).toBeLessThanOrEqual(any - 30);
    expect(both).toBeGreaterThan(0);
  });
});

describe('a prefetch buffer', () => {
  const settings = ['l1d.prefetchBuffer.lines=2', 'l1d.prefetchBuffer.latency=4'];

  it('holds the newest prefetches, and gives one up to the cache a little later than a hit', () => {
    const { config, system, spies, start, access, wait, stats } = rig(settings, { l1d: ['a'] });
    for (const line of [1, 2, 3]) {
      spies[0].host.prefetch(line);
      wait();
    }
    expect(spies[0].evictions).toMatchObject([{ line: 1, unused: true, own: true }]);
    const filledAt = [];
    system.privateCaches[0].l1d.addClient({
      filled: () => filledAt.push(spies[0].host.cycle),
      mshrFreed() {},
    });
    const startedAt = spies[0].host.cycle;
    expect(start(0, 2)).toBeGreaterThanOrEqual(0);
    wait();
    expect(filledAt).toEqual([startedAt + config.l1d.latency + 4]);
    expect(access(0, 2)).toBe(Lookup.Hit);
    expect(stats()).toMatchObject({
      'core0.l1d.misses': 0,
      'core0.l1d.prefetch.timely': 1,
      'core0.l1d.prefetch.useless': 1,
      'core0.l1d.prefetch.unresolved': 1,
    });
  });

  it("loses a line to another core's write", () => {
    const { spies, access, wait } = rig(settings, { l1d: ['a'] });
    spies[0].host.prefetch(1);
    wait();
    access(1, 1, Origin.Store);
    expect(spies[0].host.contains(1)).toBe(false);
  });
});

describe('the pollution count', () => {
  it('names whose prefetch cost whom a miss', () => {
    const tiny = [
      'l1d.size=64',
      'l1d.ways=1',
      'l2.enabled=false',
      'llc.size=64',
      'llc.ways=1',
      'llc.banks=1',
    ];
    const { spies, access, wait, stats } = rig([...tiny, 'llc.countPollution=true'], { llc: ['a'] });
    access(1, 1);
    access(1, 2);
    access(0, 1);
    access(0, 3);
    access(1, 4);
    access(1, 5);
    expect(stats()['llc.pollution.other']).toBe(0);
    spies[0].host.prefetch(6);
    wait();
    access(1, 7);
    access(1, 5);
    expect(stats()).toMatchObject({
      'llc.pollution.own': 0,
      'llc.pollution.other': 1,
      'llc.pollution.core0.core1.misses': 1,
    });
  });
});

describe('a throttled engine', () => {
  it('follows its level, and reports the cycles spent at each', () => {
    const { system, spies, wait, stats } = rig([], { l2: ['a'] }, 'l2');
    wait(100);
    system.throttles[0].engines[1].setLevel(-5);
    wait(50);
    expect(spies.map(({ degree }) => degree)).toEqual([4, 1]);
    expect(stats()).toMatchObject({
      'l2.throttle.core0.level3.cycles': 150,
      'l2.throttle.core1.level3.cycles': 100,
      'l2.throttle.core1.level1.cycles': 50,
    });
  });
});

import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { inspect } from '../../../src/run/live/inspect.js';
import { view, VIEW_NAMES } from '../../../src/run/live/views.js';
import { Simulation } from '../../../src/run/simulation.js';
import { recordingConsole, simulate } from '../../support/simulate.js';
import { traceBytes } from '../../support/trace-writer.js';
import {
  filter,
  flood,
  folder,
  lockScenario,
  PLAIN,
  scenario,
  start,
  summingProgram,
  watch,
} from './support.js';

const sum = summingProgram();
const ticket = await lockScenario('ticket');
const ONE = { set: [...PLAIN, 'cores=1'] };

const at = (address: string, more = {}) => ({ id: 1, condition: 'address' as const, address, ...more });
const onLock = (lock: string, more = {}) => ({ id: 2, condition: 'lock' as const, lock, ...more });
const onPhase = (phase: string) => ({ id: 3, condition: 'phase' as const, phase });
const onCycle = (cycle: number) => ({ id: 4, condition: 'cycle' as const, cycle });
const onStatistic = (pattern: string, value: number, more = {}) => ({
  id: 5,
  condition: 'statistic' as const,
  statistic: { pattern, value, below: false, everyCycles: 0, ...more },
});

function stopsOf(workload, options, breakpoints, slice = Infinity) {
  const live = start(workload, options);
  live.run.setBreakpoints(breakpoints);
  return live.stops(slice);
}

const path = (hops) => hops.map(({ sender, kind, component }) => `${sender} ${kind} ${component}`);

describe('a breakpoint', () => {
  it('on a cycle stops before it, holds the run until it is taken, and never fires for the past', () => {
    const { run } = start(sum, ONE);
    run.advance(50);
    run.setBreakpoints([onCycle(50), onCycle(7), { ...onCycle(120), id: 9 }]);
    run.advance(1000);
    run.advance(1000);
    expect(run.progress().cycle).toBe(120);
    expect(run.takeStop()).toEqual({ breakpoint: 9, reason: 'reached cycle 120' });
    run.advance(Infinity);
    expect([run.finished, run.stopped]).toEqual([true, false]);
  });

  it('on a function stops as its first instruction retires', () => {
    const live = start(sum, ONE);
    live.run.setBreakpoints([at('LOOP')]);
    for (let round = 0; round < 10; round++) {
      expect(live.next()?.reason).toBe('core 0 executed 0x1000c (loop)');
      expect(live.run.progress().instructions).toBeGreaterThanOrEqual(3 + 6 * round + 1);
      expect(live.run.progress().instructions).toBeLessThanOrEqual(3 + 6 * round + 2);
    }
    expect(live.next()).toBeNull();
  });

  it.each([
    ['total', 10],
    ['total+7', 10],
    ['total+8', 0],
    ['table', 10],
    ['0x20040..0x20080', 2],
    [`${0x20000 + 9 * 64}`, 1],
  ])('on %s fires for %i accesses', (address, count) => {
    expect(stopsOf(sum, ONE, [at(address)])).toHaveLength(count);
  });

  it('on an address can be set while an out-of-order core has instructions in flight', () => {
    const live = start(sum, { set: ['cores=1', 'core.commitWidth=1'] });
    live.run.setGoal({ instructions: 3 + 6 * 4 });
    live.next();
    expect(
      Number(live.rows('Occupancy', 'core0').find(({ part }) => part === 'load queue')!.used),
    ).toBeGreaterThan(1);
    live.run.setBreakpoints([at('table')]);
    const offsets = live.stops().map(({ reason }) => Number(/from (\w+)/.exec(reason)![1]) - 0x20000);
    expect(offsets).toEqual([4, 5, 6, 7, 8, 9].map((index) => 64 * index));
  });

  it("on an address knows a trace's 64-bit addresses, and each core of a mix", () => {
    const high = 0xffff_8000_1234_5678n;
    const records = Array.from({ length: 300 }, (_, index) => ({
      ip: 0x400000 + 4 * index,
      loads: [index % 100 === 50 ? high : 0x1000 + 8 * index],
    }));
    const trace = folder.write('high.trace', traceBytes(records));
    const live = start([trace, trace]);
    live.run.setBreakpoints([at(`0x${high.toString(16)}`, { core: 1 })]);
    expect(live.stops().map(({ reason }) => reason)).toEqual(
      ['0x4000c8', '0x400258', '0x4003e8'].map((pc) => `core 1 loaded from 0xffff800012345678 at ${pc}`),
    );
    const ways = live.rows('Set', 'core1.l1d', { address: `0x${high.toString(16)}` });
    expect(ways.map((way) => way.virtual)).toContain('0xffff800012345640');
  });

  it("on a scenario's array leaves out its padding", () => {
    expect(stopsOf(ticket, {}, [at('slots')])).toHaveLength(3);
    expect(stopsOf(ticket, {}, [at('slots[2]')])).toHaveLength(1);
    expect(stopsOf(ticket, {}, [at('slots[3]')])).toHaveLength(0);
  });

  it.each([{ functional: true }, { fastForward: 40 }])(
    'on an address fires without timing: %j',
    (options) => {
      const [first] = stopsOf(sum, options, [at('table+64')]);
      expect(first.reason).toBe('core 0 loaded from 0x20040 (table+64) at 0x1000c (loop)');
    },
  );

  it('on a lock fires for each acquisition', () => {
    const stops = stopsOf(ticket, {}, [onLock('Guard')]);
    expect(stops).toHaveLength(15);
    const cores = stops.map(({ reason }) => Number(/acquired guard on core (\d)/.exec(reason)![1]));
    const own = stops.filter((_, index) => cores[index] === cores[0]);
    expect(own).toHaveLength(5);
    expect(stopsOf(ticket, {}, [onLock('guard', { core: cores[0] })])).toEqual(own);
    expect(stopsOf(ticket, {}, [onLock('*')])).toHaveLength(18);
  });

  it('on a phase fires when the first thread or the run enters it', () => {
    const reasons = (workload, options, phase) =>
      stopsOf(workload, options, [onPhase(phase)]).map(({ reason }) => reason);
    expect(reasons(ticket, {}, 'REST')).toEqual(['the phase rest began']);
    expect(reasons(sum, { ...ONE, fastForward: 5, warmup: 10 }, '*')).toEqual(
      ['warm-up', 'measuring', 'finishing'].map((phase) => `the phase ${phase} began`),
    );
  });

  it('on a statistic fires once, at the first multiple after it has crossed', () => {
    const plain = start(sum, ONE).simulation;
    while (plain.statistics()['core0.l1d.misses'] < 4) plain.advance(100);
    const stops = stopsOf(sum, ONE, [onStatistic('*.L1D.misses', 4, { everyCycles: 100 })], 37);
    expect(stops.map(({ cycle }) => cycle)).toEqual([plain.bus.now]);

    const late = watch(plain);
    late.run.setBreakpoints([onStatistic('*.l1d.misses', 4, { everyCycles: 100 })]);
    expect(late.stops()).toEqual([]);
    const falling = onStatistic('core0.instructions', 2, { below: true, everyCycles: 1 });
    expect(stopsOf(sum, { ...ONE, warmup: 20 }, [falling])).toHaveLength(1);
  });

  it.each([
    [
      'a threaded program',
      ticket,
      { set: ['l1d.prefetcher=stride', 'llc.prefetcher=stream', 'llc.throttle=fdp'] },
    ],
    ['a mix', [sum, sum], { set: ['cores=2', 'l2.prefetcher=next-line'], warmup: 10, instructions: 30 }],
    ['a load', flood(), { machine: 'bluetree' }],
  ])('reads one section of the statistics of %s as it reads all', (_, workload, options) => {
    const [whole, inParts] = [start(workload, options).simulation, start(workload, options).simulation];
    for (let round = 0; !whole.finished; round++) {
      for (const simulation of [whole, inParts]) simulation.advance(50 + 20 * round);
      const all = Object.entries(whole.statistics());
      const sections = [...new Set(all.map(([name]) => name.split('.')[0]))];
      // One a round, so that no other read has brought its counters up to date.
      const section = sections[round % sections.length];
      const own = all.filter(([name]) => name.startsWith(`${section}.`));
      expect(inParts.statistics(section.toLowerCase())).toEqual(Object.fromEntries(own));
    }
  });

  it('stops at the same cycles however the run is sliced', () => {
    const all = [
      at('counter'),
      onLock('*'),
      onPhase('*'),
      onCycle(3000),
      onStatistic('lock.guard.acquisitions', 7),
    ];
    const straight = stopsOf(ticket, {}, all);
    expect(new Set(straight.map(({ breakpoint }) => breakpoint)).size).toBe(5);
    for (const slice of [1, 333]) expect(stopsOf(ticket, {}, all, slice)).toEqual(straight);
  });
});

describe('a goal', () => {
  it('counts instructions from now, across a fast-forward', () => {
    const live = start(sum, { set: ['cores=1', 'core.commitWidth=1'], fastForward: 10 });
    for (const [instructions, total] of [
      [12, 12],
      [1, 13],
      [20, 33],
    ]) {
      live.run.setGoal({ instructions, core: 0 });
      expect(live.next()?.breakpoint).toBe(0);
      expect(live.run.progress().instructions).toBe(total);
    }
    expect(live.next()).toBeNull();
  });

  it('counts the events that pass its filter', () => {
    const live = start(sum, ONE);
    live.run.setGoal({ events: 3, filter: filter({ kinds: ['memoryread'] }) });
    expect(live.next()?.reason).toBe('event 3: MemoryRead reached memory');
    expect(live.simulation.statistics()['dram.reads']).toBe(3);
  });
});

describe('a followed miss', () => {
  it('to memory takes the sum of the latencies', () => {
    const set = [
      ...ONE.set,
      'l1d.latency=4',
      'l2.latency=10',
      'llc.latency=30',
      'interconnect.localLatency=2',
    ];
    const { hops, complete, stop } = start(sum, { set }).follow({ address: 'table+128' });
    expect(hops.map((hop, index) => `${hop.cycle - hops[0].cycle} ${path(hops)[index]}`)).toEqual([
      '0 core0 Miss core0.l1d',
      '14 core0.l1d Read core0.l2',
      '14 core0.l2 Read core0.coherence',
      '16 core0.coherence GetS llc.bank0',
      '46 llc.bank0 MemoryRead memory',
      '246 memory MemoryData llc.bank0',
      '248 llc.bank0 DataExclusive core0.coherence',
      '248 core0.coherence Fill core0.l2',
      '248 core0.l2 Fill core0.l1d',
    ]);
    expect(hops[3]).toMatchObject({
      sentCycle: hops[2].cycle,
      origin: 'Load',
      pc: '0x1000c',
      symbol: 'table+128',
    });
    expect([complete, stop?.reason]).toEqual([true, "core 0's miss on 0x20080 was served after 248 cycles"]);
  });

  it('shows forwards, invalidations and acknowledgements, as the directory changes', async () => {
    const thread = (core: number, wait: number, access: string) =>
      `  t${core}: { cores: [${core}], do: [delay(${wait}), ${access}] }`;
    const threads = [
      thread(1, 10_000, 'x = 1'),
      thread(2, 20_000, 'assert(x == 1)'),
      thread(3, 30_000, 'x = 2'),
    ];
    const program = await scenario(
      'sharing',
      `variables: { x: { align: 64 } }\nthreads:\n${threads.join('\n')}`,
    );
    const live = start(program, { set: [...PLAIN, 'cores=4', 'llc.banks=1', 'l2.enabled=false'] });
    const entry = () => {
      live.run.advance(200);
      return live.facts('Directory', 'directory', { address: 'x' });
    };
    live.follow({ address: 'x', core: 1 });
    expect(entry()).toMatchObject({ state: 'O', owner: 'core1', sharers: '' });

    expect(path(live.follow({ address: 'x' }).hops).filter((hop) => !hop.includes('OwnerData'))).toEqual([
      'core2 Miss core2.l1d',
      'core2.l1d Read core2.coherence',
      'core2.coherence GetS llc.bank0',
      'llc.bank0 FwdGetS core1.coherence',
      'core1.coherence DataShared core2.coherence',
      'core2.coherence Fill core2.l1d',
    ]);
    expect(entry()).toMatchObject({ state: 'S', owner: '', sharers: 'core1, core2' });

    const { hops } = live.follow({ address: 'x' });
    expect(path(hops).slice(2, -1).sort()).toEqual([
      'core1.coherence InvAck core3.coherence',
      'core2.coherence InvAck core3.coherence',
      'core3.coherence GetM llc.bank0',
      'llc.bank0 DataModified core3.coherence',
      'llc.bank0 Inv core1.coherence',
      'llc.bank0 Inv core2.coherence',
    ]);
    expect(hops.find(({ kind }) => kind === 'DataModified')?.detail).toBe(
      'tile 0 to tile 3; collect 2 acknowledgements',
    );
    expect(live.rows('Private copies', 'llc', { address: 'x' })).toMatchObject([
      { cache: 'core3.l1d', state: 'Modified' },
    ]);
  });

  it.each([
    [[]],
    [
      [
        'l1d.prefetcher=next-line',
        'l2.prefetcher=next-line',
        'llc.prefetcher=next-line',
        'memory.scheduler=padc',
      ],
    ],
    [['l1d.lineSize=16', 'l1i.lineSize=32', 'interconnect.jitter=40']],
    [['interconnect.memoryTree=bluetree', 'interconnect.kind=crossbar']],
  ])('is an unbroken chain under contention, with %j', (set) => {
    const live = start(ticket, { set });
    let misses = 0;
    for (let { hops, complete } = live.follow(); complete; { hops, complete } = live.follow(), misses++) {
      expect(hops.at(-1)).toMatchObject({ kind: 'Fill', component: hops[0].component });
      hops.slice(1).forEach(({ sender, cycle, origin }, index) => {
        const before = hops.slice(0, index + 1);
        expect(cycle).toBeGreaterThanOrEqual(hops[index].cycle);
        // A prefetch that the miss has joined began earlier.
        if (origin !== 'Prefetch') expect(before.map(({ component }) => component)).toContain(sender);
      });
    }
    expect(misses).toBeGreaterThan(30);
  });

  it('climbs a tree multiplexer by multiplexer', () => {
    const set = ['cores=1', 'interconnect.leaves=8', 'interconnect.placement=[5]'];
    const { hops, complete } = start(sum, { machine: 'bluetree', set }).follow({ address: 'table' });
    expect(complete).toBe(true);
    // Leaf 5 is node 13 of the heap.
    expect(path(hops)).toEqual([
      'core0.l1d TreeRead tree.client0',
      'tree.client0 TreeRead tree.mux6',
      'tree.mux6 TreeRead tree.mux3',
      'tree.mux3 TreeRead tree.mux1',
      'tree.mux1 TreeRead tree.memory0',
      'tree.memory0 TreeResponse tree.client0',
    ]);
  });

  it('is incomplete until its fill, and empty if none comes', () => {
    const live = start(sum, ONE);
    live.run.setGoal({ miss: { address: '', physical: false } });
    live.run.advance(100);
    live.run.setGoal(null);
    const { hops, complete } = live.run.takeHops();
    expect([hops.at(-1)?.kind, complete]).toEqual(['MemoryRead', false]);
    expect(live.follow({ address: 'greeting' })).toEqual({ stop: null, hops: [], complete: false });
  });
});

describe('event filters', () => {
  it('pass what the statistics count', () => {
    const live = start(ticket);
    const filters = [
      filter({ kinds: ['Inv', 'FwdGetM'] }),
      filter({ components: ['MEM*'], kinds: ['MemoryRead'] }),
      filter({ components: ['core*.l1d'], kinds: ['Fill'], core: 1, address: 'counter' }),
    ];
    live.run.setBreakpoints([onPhase('measuring'), onPhase('finishing')]);
    live.next();
    live.run.setFilters(new Map(filters.entries()));
    live.next();
    const events = live.run.takeEvents();
    const statistics = live.simulation.statistics();
    expect(events.get(0)?.events).toHaveLength(statistics['coherence.invalidations']);
    expect(events.get(1)?.events).toHaveLength(statistics['dram.reads']);
    const fills = events.get(2)!.events.map(({ component, symbol }) => `${component} ${symbol}`);
    expect(new Set(fills)).toEqual(new Set(['core1.l1d counter']));
    expect(live.run.takeEvents().size).toBe(0);
  });

  it('keep the newest thousand, and count the rest', () => {
    const collect = (slice: number) => {
      const { run } = start('uniform-traffic', { cycles: 4000, set: ['cores=16'], param: { flits: 1 } });
      run.setFilters(new Map([[7, filter()]]));
      return Array.from({ length: 4000 / slice }, () => (run.advance(slice), run.takeEvents().get(7)!));
    };
    const all = collect(100).flatMap(({ events }) => events);
    expect(all.length).toBeGreaterThan(1000);
    expect(collect(4000)).toEqual([{ events: all.slice(-1000), dropped: all.length - 1000 }]);
  });

  it("see each of a tree's requests three times", () => {
    const live = start(flood(), { machine: 'meshed-bluetree' });
    live.run.setFilters(new Map([[1, filter({ core: 2 })]]));
    live.stops();
    const { events } = live.run.takeEvents().get(1)!;
    expect(events).toHaveLength(3 * 20);
    expect(events.filter(({ kind }) => kind === 'TreeResponse')).toHaveLength(20);
  });
});

describe('bad input', () => {
  it.each([
    [(run) => run.setBreakpoints([onCycle(9), at('totel')]), /no symbol "totel" \(did you mean total\?\)/],
    [(run) => run.setBreakpoints([at('9..3')]), /ends before it begins/],
    [(run) => run.setBreakpoints([at('')]), /is no address/],
    [(run) => run.setBreakpoints([at('total', { core: 1 })]), /no core 1; choose from 0 to 0/],
    [(run) => run.setBreakpoints([{ ...onCycle(5), core: 0 }]), /leave the core out/],
    [(run) => run.setBreakpoints([{ id: 1 }]), /needs a condition/],
    [
      (run) => run.setBreakpoints([onPhase('warm')]),
      /choose from fast-forward, warm-up, measuring, finishing/,
    ],
    [(run) => run.setBreakpoints([onStatistic('dram.reeds', 1)]), /did you mean dram.reads/],
    [(run) => run.setBreakpoints([onStatistic('dram.reads', NaN)]), /finite/],
    [(run) => run.setGoal({ instructions: -1 }), /whole number/],
    [(run) => run.setGoal({ instructions: 1, filter: filter() }), /give their number/],
    [(run) => run.setGoal({ miss: { address: 'total', physical: true } }), /as a number/],
    [(run) => run.setFilters(new Map([[2, filter({ kinds: ['Get'] })]])), /choose from Read, .*GetM/],
    [(run) => run.setFilters(new Map([[2, filter({ components: ['l3*'] })]])), /choose from .*llc.bank0/],
  ])('is refused, and leaves what was set: %#', (call, message) => {
    const live = start(sum, ONE);
    live.run.setBreakpoints([at('leave')]);
    live.run.setGoal({ instructions: 5 });
    live.run.setFilters(new Map([[1, filter()]]));
    expect(() => call(live.run)).toThrow(InputError);
    expect(() => call(live.run)).toThrow(message);
    expect(live.stops().map(({ breakpoint }) => breakpoint)).toEqual([0, 1]);
    expect([...live.run.takeEvents().keys()]).toEqual([1]);
  });

  it('includes asking a run for what it does not have', () => {
    const functional = start(sum, { functional: true }).run;
    expect(() => functional.setGoal({ events: 1 })).toThrow(/run it with timing/);
    const traffic = start('uniform-traffic').run;
    expect(() => traffic.setGoal({ instructions: 1 })).toThrow(/no instructions/);
    expect(() => traffic.setGoal({ miss: { address: '', physical: false } })).toThrow(/no misses/);
    const trace = start(folder.write('one.trace', traceBytes([{ ip: 64 }, { ip: 68 }]))).run;
    expect(() => trace.setBreakpoints([onLock('*')])).toThrow(/a trace has no locks/);
  });
});

describe('watching', () => {
  const prefetching = ['l2.prefetcher=best-offset', 'llc.prefetcher=stream', 'llc.throttle=fdp'];

  function lookAtEverything(simulation: Simulation) {
    for (const name of VIEW_NAMES) view(simulation, name);
    const ask = (target, address = '') => inspect(simulation, { target, address, physical: false });
    for (const {
      cells: [target, takes],
    } of ask('')[0].rows) {
      if (target !== 'directory') ask(target);
      if (takes.includes('address') && !/bank/.test(target)) ask(target, 'counter');
    }
  }

  it.each([
    { set: prefetching, warmup: 50 },
    { fastForward: 1500 },
    { functional: true },
    { machine: 'tree-prefetch', set: ['cores=4', 'interconnect.caches=instruction'] },
    { machine: 'bluetree', set: ['cores=4', 'interconnect.caches=instruction'] },
  ])('changes neither result nor snapshot: %j', (options) => {
    const timed = !options.functional;
    const live = start(ticket, { ...options, timeline: true });
    live.run.setBreakpoints([at('counter'), onLock('*'), onPhase('*'), onStatistic('*.instructions', 900)]);
    if (timed) live.run.setFilters(new Map([[1, filter({ address: 'counter' })]]));
    live.run.setGoal(timed ? { events: 1e9, instructions: 1e9 } : { instructions: 1e9 });
    while (!/counter/.test(live.next()!.reason) || live.run.progress().phase !== 'measuring');
    live.run.advance(1);
    live.run.takeStop();
    const plain = start(ticket, { ...options, timeline: true }).simulation;
    plain.advance(live.simulation.bus.now);
    lookAtEverything(live.simulation);
    // Reading the statistics settles the lazy ones.
    for (const simulation of [plain, live.simulation]) simulation.statistics();
    if (timed && !options.fastForward)
      expect(isDeepStrictEqual(live.simulation.parts.capture(), plain.parts.capture())).toBe(true);

    live.simulation.save(folder.path('snapshot'));
    const resumed = watch(Simulation.resume(folder.path('snapshot'), recordingConsole(), { cycles: null }));
    expect(resumed.stops()).toEqual([]);
    expect(live.stops(500).length).toBeGreaterThan(0);
    plain.advance(Infinity);
    const expected = { ...plain.result(), host: expect.anything() };
    expect(plain.result().digest).toBe(simulate(ticket, options).digest);
    expect(live.simulation.result()).toEqual(expected);
    expect(resumed.simulation.result()).toEqual(expected);
    expect(view(resumed.simulation, 'timeline')).toEqual(view(plain, 'timeline'));
  });
});

import { describe, expect, it } from 'vitest';
import { MemorySystem } from '../../src/machine/memory-system.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Context } from '../../src/ports/context.js';
import { Message, MessageKind, Origin } from '../../src/ports/message.js';
import { FillLevel } from '../../src/prefetch/prefetcher.js';

const ROW = 128;
const TARGET = 40 * ROW;
const ONE_BANK = ['bankGroups=1', 'banksPerGroup=1', 'xorMapping=false', 'refresh=false'];

/** Two cores without pipelines, over one DRAM bank. */
class Bench {
  readonly context = new Context({ check: true });
  readonly system: MemorySystem;
  private readonly actions = this.context.bus.addPort('actions', ({ tag }) => this.scheduled[tag]());
  private readonly scheduled: (() => unknown)[] = [];

  constructor(settings: string[]) {
    const machine = [
      'cores=2',
      'llc.banks=1',
      'llc.size=64KiB',

      ...ONE_BANK.map((setting) => `memory.${setting}`),
    ];
    this.system = new MemorySystem(this.context, resolveMachine({ settings: [...machine, ...settings] }));
  }

  cache(level: string, core = 0) {
    return level === 'llc' ? this.system.banks[0] : this.system.privateCaches[core][level];
  }

  at(cycle: number, action: () => unknown) {
    this.context.bus.post(
      this.actions,
      Object.assign(new Message(), { tag: this.scheduled.push(action) - 1 }),
      cycle,
    );
  }

  prefetch(cycle: number, level: string, line: number) {
    const cache = this.cache(level);
    const unit = cache.array.prefetchUnitFor(cache);
    this.at(cycle, () => unit.propose(line, FillLevel.Here, 0, 0));
  }

  load(cycle: number, core: number, line: number, level = 'l1d') {
    this.at(cycle, () => this.cache(level, core).access(Object.assign(new Message(), { line, core, pc: 0 })));
  }

  /** Core 1 keeps the bank busy with 12 row conflicts, of about 185 cycles each. */
  congest() {
    for (let row = 0; row < 12; row++) this.load(0, 1, row * ROW);
  }

  /** When each message of a kind, about the target line, comes to a port. */
  arrivals(port: string, kind: MessageKind) {
    const { bus } = this.context;
    const cycles: number[] = [];
    const { events } = bus.ports.find(({ name }) => name === port)!;
    events.subscribe((message) => message.kind === kind && message.line === TARGET && cycles.push(bus.now));
    return cycles;
  }

  finish() {
    expect(this.context.bus.runUntil(1e6)).toBe(false);
    return this.context.statistics.read();
  }
}

const nameOf = (level: string) => (level === 'llc' ? level : `core0.${level}`);

describe('promotion', () => {
  it.each([
    ['l1d', 0, 'l1d', []],
    ['l1d', 0, 'l1d', ['l2.enabled=false']],
    ['l1i', 0, 'l1d', []],
    ['l1i', 0, 'l1d', ['l2.enabled=false']],
    ['l2', 0, 'l1d', []],
    ['llc', 0, 'l1d', []],
    ['l1d', 1, 'l1i', []],
    ['l2', 1, 'l1i', ['llc.demandsFirst=true']],
  ])('raises a prefetch of the %s that core %i joins from its %s, with %j', (level, core, from, settings) => {
    const run = (scheduler: string) => {
      const bench = new Bench([`memory.scheduler=${scheduler}`, ...settings]);
      const promotions = bench.arrivals('memory', MessageKind.Promote);
      const data = bench.arrivals('llc.bank0', MessageKind.MemoryData);
      bench.prefetch(0, level, TARGET + ROW);
      bench.prefetch(0, level, TARGET);
      for (let row = 0; row < 12; row++) bench.load(row === 0 ? 0 : 100, 1, row * ROW);
      bench.at(0, () => bench.system.memory.port.deliver(blocker(bench)));
      bench.load(120, core, TARGET, from);
      return { promotions, data, stats: bench.finish() };
    };
    const { promotions, data, stats } = run('demand-first');
    expect(promotions).toHaveLength(1);
    expect(promotions[0]).toBeGreaterThan(120 + 30);
    expect(stats['dram.promotions']).toBe(1);
    // It is older than all but one of the demands. Unpromoted, it would follow them all.
    expect(data[0]).toBeLessThan(5 * 185);
    expect(run('fr-fcfs').promotions).toEqual([]);
  });

  /** A read that has the bank before anything else arrives. */
  function blocker({ system }: Bench) {
    const source = system.memory.attach(system.fabric.context.bus.addPort('nobody', () => {}));
    return Object.assign(new Message(), { kind: MessageKind.MemoryRead, line: 99 * ROW, source });
  }
});

describe.each(['l1i', 'l1d', 'l2', 'llc'])('dropping a prefetch of the %s', (level) => {
  function dropping() {
    const bench = new Bench(['memory.scheduler=padc', 'memory.dropAges=[100,100,100,100]']);
    bench.congest();
    bench.prefetch(100, level, TARGET);
    return bench;
  }

  it('frees every MSHR and the directory entry, and counts in its ledger', () => {
    const bench = dropping();
    expect(bench.finish()).toMatchObject({
      [`${nameOf(level)}.prefetch.issued`]: 1,
      [`${nameOf(level)}.prefetch.dropped`]: 1,
      'dram.reads': 12,
    });
    for (const each of ['l1i', 'l1d', 'l2', 'llc'])
      expect([bench.cache(each).mshrsInUse, bench.cache(each).contains(TARGET)]).toEqual([0, false]);
    expect(bench.system.banks[0].directory.tracks(TARGET)).toBe(false);
  });

  it('loses no demand, whenever it comes', () => {
    const l1 = level === 'l1i' ? level : 'l1d';
    const outcomes = new Set<string>();
    for (let cycle = 110; cycle < 420; cycle += 13) {
      const bench = dropping();
      bench.load(cycle, 0, TARGET, l1);
      const stats = bench.finish();
      expect(bench.cache(l1).contains(TARGET)).toBe(true);
      outcomes.add(
        `${stats['dram.droppedPrefetches']} dropped, ${stats[`${nameOf(level)}.prefetch.late`]} late`,
      );
    }
    // Promoted in time, asked for again, and missed afresh.
    expect([...outcomes]).toEqual(
      expect.arrayContaining(['0 dropped, 1 late', '1 dropped, 1 late', '1 dropped, 0 late']),
    );
  });
});

it("counts each bank's demand accesses and misses", () => {
  const bench = new Bench(['llc.banks=2']);
  bench.prefetch(0, 'l2', 6);
  for (const line of [0, 2, 1]) bench.load(0, 0, line);
  bench.load(5000, 1, 0);
  expect(bench.finish()).toMatchObject({
    'llc.bank0.accesses': 3,
    'llc.bank0.misses': 2,
    'llc.bank1.accesses': 1,
    'llc.bank1.misses': 1,
    'llc.accesses': 4,
  });
});

describe('llc.demandsFirst', () => {
  /** The cycle in which the target's prefetch reaches memory, while 40 demands queue at the bank. */
  function prefetchLeaves(level: string, demandsFirst: boolean) {
    const bench = new Bench([`llc.demandsFirst=${demandsFirst}`, 'llc.mshrs=64', 'llc.prefetchLatency=0']);
    const reads = bench.arrivals('memory', MessageKind.MemoryRead);
    const bank = bench.context.bus.ports.find(({ name }) => name === 'llc.bank0')!;
    const request = (line: number, kind: MessageKind, origin: Origin) =>
      bank.deliver(Object.assign(new Message(), { kind, line, origin, destination: 2 }));
    // Nothing came through the interconnect, or is to go back.
    Object.assign(bench.system.fabric.network, { send() {}, releaseRequest() {} });
    if (level === 'llc') bench.prefetch(0, level, TARGET);
    else bench.at(0, () => request(TARGET, MessageKind.GetS, Origin.Prefetch));
    for (let line = 0; line < 40; line++) bench.at(0, () => request(line, MessageKind.GetS, Origin.Load));
    bench.finish();
    return reads[0];
  }

  it.each(['llc', 'l2'])('makes a prefetch of the %s wait for a free cycle of the bank', (level) => {
    expect(prefetchLeaves(level, true) - prefetchLeaves(level, false)).toBe(40);
  });
});

import { describe, expect, it } from 'vitest';
import type { Views } from '../../../clients/typescript/index.js';
import { createReplacement, REPLACEMENT_NAMES } from '../../../src/cache/replacement/registry.js';
import { InputError } from '../../../src/kernel/errors.js';
import { Random } from '../../../src/kernel/random.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { Message } from '../../../src/ports/message.js';
import { inspect } from '../../../src/run/live/inspect.js';
import { view, VIEW_NAMES } from '../../../src/run/live/views.js';
import { loadPlugins } from '../../../src/run/plugins/load.js';
import { Simulation } from '../../../src/run/simulation.js';
import { recordingConsole, requestFor } from '../../support/simulate.js';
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
const ONE = [...PLAIN, 'cores=1'];

const viewOf = <Name extends keyof Views>({ simulation }, name: Name) =>
  view(simulation, name) as Views[Name];

function summed(set = ONE) {
  const live = start(sum, { set });
  live.run.setBreakpoints([{ id: 1, condition: 'address', address: 'total' }]);
  for (let round = 0; round < 10; round++) live.next();
  return live;
}

/** Loads every `stride`th line, each load waiting for the last. */
function striding(count: number, stride: number) {
  const records = Array.from({ length: count }, (_, index) => ({
    ip: 0x400000,
    sources: [3],
    destinations: [3],
    loads: [0x100000 + 64 * stride * index],
  }));
  return folder.write(`stride${stride}-${count}.trace`, traceBytes(records));
}

describe('inspecting', () => {
  it('a core shows its registers and its pc', () => {
    const live = summed();
    const registers = Object.fromEntries(live.rows('Registers', 'CORE0').map((row) => [row.name, row]));
    expect(registers.a0).toEqual({ name: 'a0', register: 'x10', bits: '0x0000000000000037', value: '55' });
    expect(registers.t0.value).toBe(`${0x20000 + 9 * 64}`);
    expect([registers.s11.register, registers.t6.register]).toEqual(['x27', 'x31']);
    expect(live.facts('core0', 'core0')).toMatchObject({
      thread: 'thread 0 (main)',
      retired: `${3 + 9 * 6 + 3}`,
      pc: '0x10018 loop+0xc',
      'stall cause': 'none',
    });
    expect(live.rows('Occupancy', 'core0').at(-1)).toMatchObject({
      part: 'store buffer (retired stores)',
      used: '1',
    });
  });

  it('memory shows the bytes of a symbol, a range or a physical address', () => {
    const live = summed();
    expect(live.rows('Memory', 'memory', { address: 'greeting' })).toMatchObject([
      { address: '0x20600', text: 'Hello, world' },
    ]);
    expect(live.rows('Memory', 'memory', { address: 'total' })[0].bytes).toBe('37 00 00 00 00 00 00 00');
    expect(live.rows('Memory', 'memory', { address: '0x20601..0x20603' })[0].text).toBe('ell');
    const { address } = live.rows('Set', 'core0.l1d', { address: 'table+128' })[0];
    expect(live.rows('Memory', 'memory', { address, physical: true })[0].bytes).toMatch(/^03 00/);
    expect(live.rows('Memory', 'memory', { address: '0x20ff8' })[0].bytes.split(' ')).toHaveLength(8);
  });

  it('a set shows its lines, their states and the order in which they will go', () => {
    const live = summed([...ONE, 'l1d.size=1KiB', 'l1d.ways=4']);
    live.run.advance(1);
    // Four sets: table[0], [4], [8] and total fall into set 0, and total was written last.
    const ways = live.rows('Set 0', 'core0.l1d', { set: 0 });
    const inOrder = ways.toSorted((a, b) => Number(a['victim order']) - Number(b['victim order']));
    expect(inOrder.map(({ symbol, state }) => `${symbol} ${state}`)).toEqual([
      'table Exclusive',
      'table+256 Exclusive',
      'table+512 Exclusive',
      'total Modified',
    ]);
    expect(live.rows('Set 0: line', 'core0.l1d', { address: 'total' })).toEqual(ways);
  });

  it('a set marks a prefetched line until it is used', () => {
    const live = summed([...ONE, 'l2.prefetcher=next-line']);
    live.run.advance(300);
    const markOf = (address: string) =>
      live.rows('Set', 'core0.l2', { address }).find((way) => way.virtual === address)?.mark;
    expect([markOf('0x20040'), markOf('0x20440')]).toEqual(['', 'prefetched, unused']);
  });

  it.each(REPLACEMENT_NAMES.filter((name) => name !== 'random'))(
    "the first in %s's order is its victim",
    (name) => {
      const random = new Random(1, name);
      const policy = createReplacement(name, { sets: 1, ways: 6, random, cores: 1 });
      const slots = [0, 1, 2, 3, 4, 5];
      for (const slot of slots) policy.inserted(slot, new Message());
      for (let round = 0; round < 100; round++) {
        policy.hit(random.below(6), new Message());
        const staleness = slots.map((slot) => policy.staleness!(slot));
        const victim = policy.victim(0);
        expect(victim).toBe(staleness.indexOf(Math.max(...staleness)));
        policy.inserted(victim, new Message());
      }
    },
  );

  it('finds a miss in every MSHR and queue on its way', () => {
    const live = start(sum, { set: ['cores=1'] });
    live.run.setGoal({ events: 1, filter: filter({ kinds: ['MemoryRead'], address: 'table+0' }) });
    live.next();
    const waiting = expect.objectContaining({ virtual: '0x20000', symbol: 'table' });
    for (const cache of ['core0.l1d', 'core0.l2', 'llc.bank0'])
      expect(live.rows('MSHRs', cache)).toContainEqual(waiting);
    expect(live.rows('Requests', 'memory.channel0')).toContainEqual(waiting);
    expect(live.rows('Transactions', 'core0.coherence').find(({ symbol }) => symbol === 'table')?.state).toBe(
      'IS_D',
    );
    expect(live.facts('Directory', 'llc', { address: 'table' })).toMatchObject({
      state: 'O_U',
      owner: 'core0',
    });
  });

  it('a tree finds every request that has no answer yet', () => {
    const live = start(flood(), { machine: 'meshed-bluetree' });
    live.run.setFilters(new Map([[0, filter({ components: ['tree.client*'] })]]));
    live.run.advance(300);
    const { events } = live.run.takeEvents().get(0)!;
    const answered = events.filter(({ kind }) => kind === 'TreeResponse').length;
    expect(answered).toBeGreaterThan(0);
    expect(live.rows('Packets', 'tree')).toHaveLength(events.length - 2 * answered);
  });

  it('a prefetching tree shows its pushes, in events, in the L1 and in the view', () => {
    const live = start(striding(40, 0.25), { machine: 'tree-prefetch', set: ['cores=1'] });
    live.run.setFilters(new Map([[0, filter({ kinds: ['TreePrefetch'] })]]));
    const senders = new Set<string>();
    for (let { hops, complete } = live.follow(); complete; { hops, complete } = live.follow()) {
      expect(hops.slice(1, -1).map(({ sender }) => sender)).toEqual(
        hops.slice(0, -2).map(({ component }) => component),
      );
      for (const { sender } of hops) senders.add(sender);
    }
    expect([...senders]).toEqual(expect.arrayContaining(['core0.l1d', 'tree.mux1', 'tree.prefetcher']));
    const [{ name, outcomes }] = viewOf(live, 'prefetchers').engines;
    const { events } = live.run.takeEvents().get(0)!;
    expect([name, events.length > 10]).toEqual(['tree-prefetch', true]);
    expect(outcomes.issued - events.length).toBeLessThanOrEqual(outcomes.inFlight);
    const sets =
      live.simulation.machine.l1d.size / live.simulation.machine.lineSize / live.simulation.machine.l1d.ways;
    const ways = Array.from({ length: sets }, (_, set) => live.rows('Set', 'core0.l1d', { set })).flat();
    const unresolved = live.simulation.statistics()['tree.prefetch.unresolved'];
    expect(ways.filter(({ mark }) => mark !== '')).toHaveLength(unresolved - outcomes.inFlight);
    expect(unresolved).toBeGreaterThan(0);
  });

  it.each([
    [{ target: 'core0.l3' }, /no target "core0.l3" \(did you mean core0.l2\?\); choose from .*coreN.l1d/],
    [{ target: 'core0', set: 1 }, /takes no set/],
    [{ target: 'core0.l1d', set: 64 }, /no set 64; choose from 0 to 63/],
    [{ target: 'core0.l1d', set: 1, address: 'total' }, /only one of the two/],
    [{ target: 'core0.l1d', address: '0x900000' }, /no core has used the page/],
    [{ target: 'llc.bank1', address: 'table' }, /home in llc.bank0/],
    [{ target: 'directory' }, /give an address/],
    [{ target: 'memory', address: '0x900000' }, /not mapped/],
    [{ target: 'memory', address: `0x${'f'.repeat(17)}` }, /below 2\^64/],
    [{ target: 'memory', physical: true }, /describe an address/],
  ])('refuses %j', (request, message) => {
    const { simulation } = summed([...PLAIN, 'cores=8']);
    const ask = () => inspect(simulation, { address: '', physical: false, ...request });
    expect(ask).toThrow(InputError);
    expect(ask).toThrow(message);
  });
});

describe('the topology', () => {
  const tree = (kind: string, ...set: string[]) => ({
    machine: 'bluetree',
    set: [`interconnect.kind=${kind}`, ...set],
  });

  it.each([
    ['a mesh with a short row', ticket, { set: ['cores=5', 'memory.channels=2'] }],
    ['a crossbar', ticket, { set: ['interconnect.kind=crossbar', 'l2.enabled=false', 'memory.kind=fixed'] }],
    ['a tree behind the LLC', ticket, { set: ['interconnect.memoryTree=bluetree'] }],
    [
      'a Bluetree',
      sum,
      tree('bluetree', 'cores=3', 'interconnect.rootQueue=4', 'interconnect.neighbours=sequential'),
    ],
    ['a tree with a prefetcher', sum, { machine: 'safe-prefetch' }],
    ['a GSMT', flood(), tree('gsmt')],
    ['a central arbiter', flood(), tree('arbiter')],
    ['a meshed Bluetree', flood(), { machine: 'meshed-bluetree' }],
    ['traffic', 'uniform-traffic', { cycles: 2000 }],
    ['a mix', [striding(50, 1), sum], {}],
    ['a functional run', ticket, { functional: true }],
  ])('of %s has only nodes that can be inspected, live and finished', (_, workload, options) => {
    const live = start(workload, options);
    for (const cycles of [0, 700, Infinity]) {
      live.run.advance(cycles);
      const { nodes, links } = viewOf(live, 'topology');
      const names = nodes.map(({ name }) => name);
      expect(new Set(names).size).toBe(names.length);
      for (const target of names) {
        const tables = inspect(live.simulation, { target, address: '', physical: false });
        for (const { columns, rows } of tables)
          for (const { cells } of rows) expect(cells).toHaveLength(columns.length);
      }
      if (!('functional' in options))
        expect(new Set(links.flatMap(({ from, to }) => [from, to]))).toEqual(new Set(names));
      for (const name of VIEW_NAMES)
        expect(JSON.parse(JSON.stringify(view(live.simulation, name)))).toEqual(view(live.simulation, name));
    }
  });

  it('of a mesh has the loads that XY routing gives', () => {
    const live = start(ticket, {
      set: ['cores=6', 'llc.banks=2', 'interconnect.columns=3', 'interconnect.linkBytes=128'],
    });
    live.run.setFilters(new Map([[0, filter({ components: ['*.coherence', 'llc.*'] })]]));
    const expected: Record<string, number> = {};
    while (!live.run.finished) {
      live.run.advance(200);
      for (const { detail } of live.run.takeEvents().get(0)?.events ?? []) {
        const [, from, to] = (/^tile (\d) to tile (\d)/.exec(detail) ?? [0, 0, 0]).map(Number);
        for (let at = from, next; at !== to; at = next) {
          next = at + (Math.sign((to % 3) - (at % 3)) || 3 * Math.sign(to - at));
          expected[`${at}>${next}`] = (expected[`${at}>${next}`] ?? 0) + 1;
        }
      }
    }
    const { nodes, links } = viewOf(live, 'topology');
    const between = links.filter(({ from, to }) => from.includes('router') && to.includes('router'));
    expect(between).toHaveLength(2 * 7);
    // A last message may still be on its way.
    for (const { from, to, load } of between)
      expect([0, 1, 2]).toContain(load! - (expected[`${from.at(-1)}>${to.at(-1)}`] ?? 0));
    expect(Math.max(...between.map(({ load }) => load!))).toBeGreaterThan(50);
    expect(nodes.find(({ name }) => name === 'core5')).toMatchObject({ column: 2, row: 1, state: 'done' });
  });

  it('of a tree has every request on each level', () => {
    const live = start(flood(), { machine: 'bluetree', set: ['cores=4'] });
    live.stops();
    const loads = viewOf(live, 'topology').links.map(({ from, to, load }) => `${from} ${to} ${load}`);
    expect(loads).toEqual(
      expect.arrayContaining([
        'tree.client3 tree.mux3 20',
        'tree.mux2 tree.mux1 40',
        'tree.mux1 tree.memory0 80',
      ]),
    );
  });

  it.each([
    ['ticket', 'spinning'],
    ['mutex', 'sleeping'],
  ])('shows those who wait for a %s lock as %s', async (kind, state) => {
    const live = start(await lockScenario(kind), { set: ['cores=5'] });
    const seen = new Set<string>();
    while (!live.run.finished) {
      for (const node of viewOf(live, 'topology').nodes)
        if (node.kind === 'core') seen.add(`${node.state}: ${node.activity}`);
      live.run.advance(250);
    }
    const waiting = `${state}: ${state === 'spinning' ? 'waiting for' : 'sleeping on'} guard`;
    expect([...seen]).toEqual(expect.arrayContaining([waiting, 'running: holding guard', 'idle: undefined']));
  });
});

describe('the other views', () => {
  it('of the timeline and the profiles agree with the scenario', () => {
    const live = start(ticket, { timeline: true });
    live.run.setBreakpoints([{ id: 1, condition: 'lock', lock: 'guard' }]);
    for (let count = 0; count < 4; count++) live.next();
    expect(viewOf(live, 'profiles').programs[0].sync.locks).toMatchObject([
      { name: 'guard', acquisitions: 4 },
    ]);
    live.stops();
    const { profiles, stats } = live.simulation.result();
    expect(viewOf(live, 'profiles').programs).toEqual(profiles);

    const { recorded, cut, programs } = viewOf(live, 'timeline');
    const [{ labels, threads, handOffs }] = programs;
    const spans = threads.flatMap((thread) => thread.spans);
    const holds = spans.filter(([, , label]) => labels[label].name === 'holding guard');
    expect([recorded, cut, holds.length]).toEqual([true, null, 15]);
    expect(holds.reduce((total, [from, to]) => total + to - from, 0)).toBe(stats['lock.guard.holdCycles']);
    expect(handOffs.filter(({ lock }) => lock === 'guard')).toHaveLength(stats['lock.guard.handOffs']);
    expect(labels.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['running', 'spinning', 'barrier', 'phase']),
    );
  });

  it('are empty where a run has nothing for them', () => {
    const live = start('uniform-traffic');
    expect(viewOf(live, 'timeline')).toMatchObject({ recorded: false, programs: [] });
    expect([viewOf(live, 'profiles').programs, viewOf(live, 'prefetchers').engines]).toEqual([[], []]);
    expect(() => view(live.simulation, 'profile')).toThrow(
      /choose from machine, topology, profiles, timeline, prefetchers/,
    );
  });

  it('keep the latest part of a long timeline, and say so', async () => {
    const busy = await scenario(
      'busy',
      'locks: { guard: tas }\nthreads:\n  one:\n    do:\n      - repeat: 100k\n        do: [acquire(guard), release(guard)]',
    );
    const live = start(busy, { functional: true, timeline: true });
    live.stops();
    const timeline = viewOf(live, 'timeline');
    const { length } = JSON.stringify(timeline);
    expect(length).toBeLessThanOrEqual(4_000_000);
    expect(length).toBeGreaterThan(2_000_000);
    expect(timeline.cut).toMatch(/^What ended by cycle \d+ is left out\.$/);
    expect(Math.max(...timeline.programs[0].threads.map(({ spans }) => spans.at(-1)![1]))).toBeGreaterThan(
      timeline.cycle - 5000,
    );
  });

  it('show what the prefetchers have learnt, also after a change', () => {
    const live = start(striding(3000, 3), {
      set: [...ONE, 'l2.prefetcher=sandbox', 'l2.prefetcher.period=32'],
    });
    live.run.setGoal({ instructions: 400 });
    live.next();
    const best = ({ series: [{ x, y }] }) => x[y.indexOf(Math.max(...y))];
    const [sandbox] = viewOf(live, 'prefetchers').engines;
    expect([sandbox.name, sandbox.cache, best(sandbox)]).toEqual(['sandbox', 'core0.l2', 3]);

    live.simulation.change(['l2.prefetcher=best-offset', 'llc.prefetcher=stream', 'llc.throttle=fdp']);
    live.stops();
    const [bestOffset, stream] = viewOf(live, 'prefetchers').engines;
    expect(viewOf(live, 'machine')).toMatchObject({ l2: { prefetcher: [{ name: 'best-offset' }] } });
    expect(bestOffset.counters.phases).toBeGreaterThan(0);
    expect([(bestOffset.values.offset as number) % 3, best(bestOffset) % 3, bestOffset.throttle]).toEqual([
      0,
      0,
      null,
    ]);
    const { degree, distance } = stream.values;
    expect(stream.throttle).toMatchObject({ name: 'fdp', levels: 5, degree, distance });
  });

  it("show a plug-in's description, or what is wrong with it", async () => {
    const define = (name: string, body: string) =>
      `export const ${name} = definePrefetcher({ name: '${name}', create: () => ({ onAccess() {}, describe() { ${body} } }) });`;
    const source = [
      "import { definePrefetcher } from 'fetchline/prefetcher';",
      define(
        'good',
        "return { values: { ratio: 0 / 0 }, series: [{ name: 's', xLabel: 'x', x: ['a'], y: Int8Array.of(5) }] };",
      ),
      define('uneven', "return { series: [{ name: 's', xLabel: 'x', x: [1], y: [] }] };"),
      define('broken', "throw new Error('no');"),
    ];
    const plugins = await loadPlugins([folder.write('described.ts', source.join('\n'))]);
    const machine = resolveMachine(
      { settings: ['cores=1', 'l2.prefetcher=good,uneven,broken'] },
      plugins.catalogue,
    );
    const request = { ...requestFor(sum), machine, plugins: plugins.usedBy(machine) };
    expect(viewOf(watch(Simulation.start(request, recordingConsole())), 'prefetchers').engines).toMatchObject(
      [
        { values: { ratio: 'NaN' }, series: [{ x: ['a'], y: [5] }] },
        { error: 'describe returned a wrong series.0: x and y must be equally long' },
        { error: 'describe failed: no' },
      ],
    );
  });
});

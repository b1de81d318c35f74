import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { NodeTable } from '../../../src/prefetch/instruction/pips/node-table.js';
import { pips, type PipsPrefetcher } from '../../../src/prefetch/instruction/pips/pips.js';
import type { PipsParameters } from '../../../src/prefetch/instruction/pips/settings.js';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { simulateWithSpy } from '../../support/spy-prefetcher.js';
import { callTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
const EXAMPLE = [100, 101, 100, 200, 100, 200, 100, 90];

function build(parameters: Partial<PipsParameters> = {}) {
  const host = new FakeHost(pips, parameters, { level: 'l1i' });
  const prefetcher = host.prefetcher as PipsPrefetcher;
  const asked: number[] = [];
  const prefetch = host.prefetch.bind(host);
  host.prefetch = (line, ...rest) => asked.push(line) > 0 && prefetch(line, ...rest);
  const retire = (lines: number[]) => {
    const rest = { length: 4, branch: BranchKind.None, taken: false, target: 0, loads: 0, stores: 0 };
    for (const line of lines) host.prefetcher.onCommit({ pc: line * 64, ...rest });
  };
  const entry = (line: number) => {
    const { lht } = prefetcher;
    const first = lht.find(line | 0) * lht.degree;
    if (first < 0) return null;
    return [[...lht.offsets.subarray(first, first + 3)], [...lht.counts.subarray(first, first + 4)]];
  };
  /** The lines asked for in each of the next cycles, the present one first. */
  const cycles = (count: number) =>
    sequence(0, count).map((cycle) => (host.advance(Number(cycle > 0)), asked.splice(0)));
  return { host, counters: prefetcher.counters, retire, entry, cycles };
}

describe('training', () => {
  it('counts successors, fills an empty slot, and then replaces the least taken', () => {
    const { retire, entry } = build();
    retire(EXAMPLE);
    expect(entry(100)).toEqual([
      [100, -10, 0],
      [2, 1, 0, 1],
    ]);
    expect(entry(101)).toEqual([
      [-1, 0, 0],
      [1, 0, 0, 0],
    ]);
    expect(entry(200)).toEqual([
      [-100, 0, 0],
      [2, 0, 0, 0],
    ]);
    retire([100, 100, 300, 100, 400]);
    expect(entry(100)).toEqual([
      [100, 300, 200],
      [2, 1, 1, 1],
    ]);
  });

  it('halves all counts when one is full', () => {
    const { retire, entry } = build();
    const visit = (line: number, times: number) => sequence(0, times).forEach(() => retire([100, line]));
    [
      [200, 15],
      [300, 3],
      [400, 1],
      [101, 6],
    ].forEach(([line, times]) => visit(line, times));
    expect(entry(100)[1]).toEqual([15, 3, 1, 6]);
    visit(200, 1);
    expect(entry(100)[1]).toEqual([8, 1, 0, 3]);
  });

  it('ignores a successor beyond 22 signed bits, also above 32 bits of line', () => {
    const { retire, entry, counters } = build();
    const [line, limit] = [2 ** 40 + 5, 2 ** 21];
    retire([line, line + limit, line, line + 2 ** 32 + 1]);
    expect(entry(line)).toEqual([
      [0, 0, 0],
      [0, 0, 0, 0],
    ]);
    expect(entry(line + limit)[0]).toEqual([-limit, 0, 0]);
    expect(counters.farSuccessors).toBe(2);
  });

  it('learns from fetched instructions only if told to', () => {
    const [atCommit, atFetch] = [build(), build({ training: 'fetch' })];
    for (const { host } of [atCommit, atFetch]) [100, 200].forEach((line) => host.fetch(line * 64));
    expect(atCommit.entry(100)).toBeNull();
    expect(atFetch.entry(100)[0]).toEqual([100, 0, 0]);
  });
});

describe('a table', () => {
  const table = (ways: number) => new NodeTable({ sets: 2, ways, ageBits: 2 }, pips.parameters.parse({}));

  it('keeps a reused line through a scan, and confuses lines of one partial tag', () => {
    const nodes = table(2);
    nodes.touch(nodes.allocate(0));
    [2, 4, 6].forEach((line) => nodes.allocate(line));
    expect([0, 2, 4, 6, 2 ** 17, 2 ** 16].map((line) => nodes.find(line))).toEqual([0, -1, -1, 1, 0, -1]);
    nodes.allocate(8);
    expect(nodes.find(0)).toBe(-1);
  });

  it('gives the greatest count first, the lowest slot on a tie, and then nothing', () => {
    const nodes = table(1);
    const node = nodes.allocate(100);
    [1, 100, 100, -10].forEach((offset) => nodes.record(node, offset));
    expect(sequence(0, 5).map(() => nodes.takeGreatest(node))).toEqual([100, 100, -10, 1, 0]);
  });

  it('draws in proportion to the counts, and lowers none', () => {
    const [nodes, random] = [table(1), new Random(1)];
    const node = nodes.allocate(100);
    [1, 100, 100, -10].forEach((offset) => nodes.record(node, offset));
    const drawn = sequence(0, 4000).map(() => nodes.draw(node, random));
    for (const [offset, share] of [
      [100, 0.5],
      [-10, 0.25],
      [1, 0.25],
    ])
      expect(drawn.filter((each) => each === offset).length / 4000).toBeCloseTo(share, 1);
  });
});

describe('scouts', () => {
  it('ask for all successors once, use up the copy, and leave the history table alone', () => {
    const { host, retire, entry, cycles, counters } = build({ scouts: 1, maxSteps: 1 });
    retire(EXAMPLE);
    host.access(100);
    expect(cycles(6)).toEqual([[101, 90, 200], [], [], [], [], []]);
    expect(counters).toMatchObject({ steps: 4, lhtHits: 1, sccHits: 3, graphRequests: 3, windowRequests: 0 });
    expect(entry(100)[1]).toEqual([2, 1, 0, 1]);
    // Training does not lift the barrier.
    retire([100, 200]);
    host.access(5000);
    host.access(100);
    cycles(3);
    expect(counters.sccHits).toBe(3);
  });

  it('with on-move ask only for the chosen successor, unless it is in the scouting cache', () => {
    const single = build({ scouts: 1, maxSteps: 1, prefetch: 'on-move' });
    const roaming = build({ scouts: 1, prefetch: 'on-move' });
    for (const { host, retire } of [single, roaming]) {
      retire(EXAMPLE);
      host.access(100);
    }
    expect(single.cycles(5)).toEqual([[200], [200], [90], [101], []]);
    expect(roaming.cycles(5)).toEqual([[200], [], [], [], [90]]);
  });

  it('go four lines into cold code, and on as the front line moves', () => {
    const { host, cycles, counters } = build({ scouts: 1 });
    host.access(500);
    expect(cycles(5)).toEqual([[501], [502], [503], [504], []]);
    host.access(501);
    expect(cycles(7).flat()).toEqual([502, 503, 504, 505]);
    expect(counters).toMatchObject({ windowRequests: 8, windowUsed: 1, graphRequests: 0, graphUsed: 0 });
  });

  it('die while the queue holds 8, and start again from the front line at 7', () => {
    const { host, cycles, counters } = build({ scouts: 1 });
    host.access(500);
    expect(cycles(2)).toEqual([[501], [502]]);
    host.queued = 8;
    expect(cycles(9).flat()).toEqual([]);
    host.queued = 7;
    expect(cycles(3).flat()).toEqual([501, 502]);
    expect(counters.queueDeaths).toBe(1);
  });

  const CHAIN = sequence(2 ** 40, 30, 7);

  it.each([
    [0, 12],
    [3, 3],
  ])('run ahead of a stalled fetch: with a latency of %i, %i lines in 12 cycles', (lhtLatency, lines) => {
    const { host, retire, cycles } = build({ scouts: 1, lhtLatency });
    retire(CHAIN);
    host.access(CHAIN[0]);
    expect(cycles(12).flat()).toEqual(CHAIN.slice(1, 1 + lines));
  });

  it.each([
    ['dead-first', true],
    ['round-robin', false],
  ] as const)('with %s, a new front line spares the leader: %s', (restart, spares) => {
    // The second scout dies at once, as the first has used up the front line's only count.
    const { host, retire, cycles } = build({ scouts: 2, restart, window: 0 });
    retire(CHAIN);
    const visit = (line: number) => (host.access(line), cycles(3).flat());
    visit(CHAIN[0]);
    // The first scout's turn to restart comes with the second change.
    visit(CHAIN[1]);
    expect(visit(5000).length > 0).toBe(spares);
  });

  it('start from the target of a taken branch if told to', () => {
    const [plain, eager] = [build({ window: 0 }), build({ window: 0, branchTargets: true })];
    for (const { host, retire } of [plain, eager]) {
      retire([300, 400]);
      host.access(100);
      host.fetch(6400, { branch: BranchKind.DirectJump, target: 300 * 64 });
    }
    expect(plain.cycles(3).flat()).toEqual([]);
    expect(eager.cycles(3).flat()).toEqual([300, 400]);
  });

  it('sleep when parked, at a barrier or behind a long queue', () => {
    const { host, retire } = build();
    retire(EXAMPLE);
    for (const [line, queued] of [
      [500, 0],
      [200, 0],
      [700, 8],
    ]) {
      host.queued = queued;
      host.access(line);
      host.advance(50);
      expect(host.prefetcher.onTick()).toBe(0);
    }
  });
});

it("has the paper's storage, which fits 128 KB", () => {
  expect(build().host.storageBits).toBe(1_034_240 + 12_800);
  expect(build().host.storageBits).toBeLessThanOrEqual(128 * 1024 * 8);
});

it.each(['min', 'max'] as const)('follows a path with every number at its %s', (limit) => {
  const numbers = listSettings(pips.parameters).flatMap(({ key, type }) =>
    type.kind === 'number' ? [[key, type[limit]]] : [],
  );
  const { host, retire } = build(Object.fromEntries(numbers));
  retire([100, 98]);
  host.access(100);
  host.advance(300);
  expect(host.issued[0]).toBe(98);
});

describe('on a machine', () => {
  const trace = folder.write('calls.trace', callTrace(3000));
  const set = ['cores=1', 'l1i.size=4KiB', 'l1i.mshrs=2', 'translation.ideal=true'];

  it.each([{}, { lhtLatency: 5 }, { selection: 'random', maxSteps: 6 }, { branchTargets: true }] as const)(
    'sleeping changes nothing but the number of ticks, with %o',
    (parameters) => {
      const run = (polls: boolean) => {
        let ticks = 0;
        const create = (host) => {
          const prefetcher = pips.create(pips.parameters.parse(parameters), host);
          const tick = prefetcher.onTick.bind(prefetcher);
          prefetcher.onTick = () => (ticks++, polls ? Math.min(1, 1 + tick()) : tick());
          return prefetcher;
        };
        return { stats: simulateWithSpy(trace, create, { set, check: false }).stats, ticks };
      };
      const [sleeping, polling] = [run(false), run(true)];
      expect(sleeping.stats).toEqual(polling.stats);
      expect(sleeping.stats['core0.l1i.prefetcher.spy.queueDeaths']).toBeGreaterThan(0);
      expect(sleeping.ticks).toBeLessThan(polling.ticks / 2);
    },
  );

  it("refuses a queue limit beyond the queue's length", () => {
    const short = [...set, 'l1i.prefetcher=pips', 'l1i.prefetchQueue=4'];
    expect(() => simulate(trace, { set: short })).toThrow('raise l1i.prefetchQueue');
  });
});

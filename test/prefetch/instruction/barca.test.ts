import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { barca, type BarcaPrefetcher } from '../../../src/prefetch/instruction/barca/barca.js';
import type { BarcaParameters } from '../../../src/prefetch/instruction/barca/settings.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';

type Edge = [from: number, to: number, count: number, pattern: number[], isReturn?: boolean];

/** BARÇA at an L1I of 64 x 8 lines, with edges between regions put in beforehand. */
function build(graph: Edge[] = [], parameters: Partial<BarcaParameters> = {}, facts = {}) {
  const host = new FakeHost(barca, parameters, { level: 'l1i', lines: 512, ...facts });
  const { edges, areas, main, spare, counters } = host.prefetcher as BarcaPrefetcher;
  for (const [from, to, count, pattern, isReturn] of graph) {
    const edge = edges.traverse(areas.nodeOf(from), areas.nodeOf(to));
    edges.counts[edge] = count;
    edges.isReturn[edge] = Number(isReturn === true);
    for (const offset of pattern) edges.patterns.set(edge, offset);
  }
  const describeEdge = (from: number, to: number) => {
    const edge = edges.find(areas.nodeOf(from), areas.nodeOf(to));
    if (edge < 0) return null;
    const pattern = [0, 1].filter((offset) => edges.patterns.has(edge, offset));
    return { count: edges.counts[edge], pattern, isReturn: edges.isReturn[edge] === 1 };
  };
  /** Fetches a line, and returns all that is prefetched once the queues have drained. */
  const enter = (line: number) => {
    const before = host.issued.length;
    host.access(line);
    host.advance(30);
    return host.issued.slice(before);
  };
  return { host, main, spare, counters, enter, edge: describeEdge };
}

const contents = (queue: BarcaPrefetcher['main'], field: 'lines' | 'probabilities' = 'lines') => [
  ...queue[field].subarray(0, queue.length),
];
const addressOf = (region: number) => 128 * region;
/** Edges from region 10 through 11, 12 and so on, which fetch the first line of each. */
const chain = (length: number) => sequence(10, length).map((from): Edge => [from, from + 1, 1, [0]]);

const FORKS: Edge[] = [
  [10, 20, 96, [0, 1]],
  [10, 30, 4, [0]],
  [20, 50, 7, [1]],
  [50, 60, 3, [0]],
  [50, 70, 1, [0, 1]],
  [60, 80, 1, [0, 1]],
];

describe('training', () => {
  it('counts the edges between regions, and keeps a pattern on each', () => {
    const { host, edge, counters } = build();
    host.play([20, 21, 40, 20, 60, 20, 40]);
    host.advance(5);
    expect(edge(10, 20)).toMatchObject({ count: 2, pattern: [0] });
    for (const [from, to] of [
      [20, 10],
      [10, 30],
      [30, 10],
    ])
      expect(edge(from, to)).toMatchObject({ count: 1, pattern: [0] });
    expect(edge(10, 10)).toBeNull();
    expect(counters.searches).toBe(3);
    expect(host.requested).toBe(0);
  });

  it('asks for nothing in straight code that it has not seen', () => {
    const { host } = build();
    host.play(sequence(1000, 2000));
    expect(host.requested).toBe(0);
  });

  it('halves every count when one would overflow', () => {
    const { host, edge } = build([
      [10, 20, 262_143, []],
      [5, 6, 7, []],
    ]);
    host.play([20, 40]);
    expect([edge(10, 20).count, edge(5, 6).count]).toEqual([131_072, 3]);
  });

  it('replaces the edge with the lowest count by a fresh one, and still finds the others', () => {
    const graph: Edge[] = [
      [10, 20, 5, [0, 1], true],
      [10, 30, 9, []],
      [11, 30, 7, []],
    ];
    const { host, edge } = build(graph, { sets: 1, ways: 3 });
    host.play([22, 81]);
    expect(edge(10, 20)).toBeNull();
    expect(edge(11, 40)).toEqual({ count: 1, pattern: [1], isReturn: false });
    expect([edge(10, 30).count, edge(11, 30).count]).toEqual([9, 7]);
  });

  it('learns regions of any size, above 32 bits', () => {
    const { host, enter } = build([], { regionLines: 29, recentSearches: 0 });
    const [from, to] = [29 * 2 ** 40 + 28, 29 * (2 ** 41 + 1)];
    host.play([from, to + 3, to + 28, 7]);
    for (const line of [to + 3, to + 28]) host.evict(line);
    expect(enter(from)).toEqual([to + 3, to + 28]);
  });

  it('lets a replaced area redirect its edges', () => {
    const { enter, counters } = build([[10, 20, 1, [0]]], { areas: 1 });
    expect(enter(2 * (4096 + 10))).toEqual([2 * (4096 + 20)]);
    expect(counters.areasReplaced).toBe(1);
  });
});

describe('the search', () => {
  it('queues the most probable five lines, and the rest as spare', () => {
    const { host, main, spare, counters } = build(FORKS);
    host.play([2, 20]);
    expect(contents(main)).toEqual([40, 41, 101, 120, 160]);
    expect(contents(spare)).toEqual([161, 140, 141]);
    expect(contents(main, 'probabilities')).toEqual([0.96, 0.96, 0.96, 0.72, 0.72]);
    expect(contents(spare, 'probabilities')).toEqual([0.72, 0.24, 0.24]);
    host.advance(0);
    expect(host.issued).toEqual([40, 41, 101, 120]);
    host.advance(1);
    expect(host.issued.slice(4)).toEqual([160, 161, 140, 141]);
    expect(counters).toMatchObject({ candidates: 8, fromMainQueue: 5, fromSpareQueue: 3 });
  });

  it('orders by probability, not by discovery, and keeps the better of two paths', () => {
    const graph: Edge[] = [
      [10, 20, 1, [0]],
      [10, 30, 3, [0]],
      [20, 40, 1, []],
      [30, 40, 1, []],
      [40, 50, 1, [0]],
    ];
    expect(build(graph).enter(20)).toEqual([60, 100, 40]);
  });

  it('asks once for a line to which two edges lead', () => {
    const { host, main } = build([
      [10, 20, 1, []],
      [10, 30, 1, [0]],
      [20, 30, 1, [0, 1]],
    ]);
    host.access(20);
    expect(contents(main)).toEqual([60, 61]);
  });

  it('covers the rest of the region just entered', () => {
    const { host, enter } = build([[1, 10, 1, [0, 1]]], { hopDepth: 0 });
    host.access(2);
    expect(enter(20)).toEqual([21]);
  });

  it('goes five hops, and counts no lone successor as a fork', () => {
    expect(build(chain(9), { forkDepth: 0 }).enter(20)).toEqual(sequence(22, 5, 2));
  });

  it('goes through four forks', () => {
    const sideEdges = sequence(10, 9).map((from): Edge => [from, 500, 1, []]);
    expect(build([...chain(9), ...sideEdges]).enter(20)).toEqual(sequence(22, 4, 2));
  });

  it('has a threshold for each depth, which a path must exceed', () => {
    const graph: Edge[] = [
      [10, 20, 1, []],
      [10, 30, 1, []],
      [20, 40, 1, [0]],
      [20, 50, 99, [0]],
    ];
    expect(build(graph).enter(20)).toEqual([100, 80]);
    expect(build(graph, { thresholds: [0.046, 0.005] }).enter(20)).toEqual([100]);
  });

  it('keeps the first results found, and as many lines', () => {
    expect(build(FORKS, { results: 2 }).enter(20)).toEqual([40, 41]);
  });

  it('leaves out lines in the shadow cache, and takes whole regions without patterns', () => {
    const { host, enter } = build(
      [
        [10, 20, 1, []],
        [20, 30, 1, []],
      ],
      { patterns: false, searchOnFill: false },
    );
    host.queued = host.queueSize;
    host.access(20);
    expect(contents((host.prefetcher as BarcaPrefetcher).main)).toEqual([40, 41, 60, 61]);
    host.queued = 0;
    host.advance(5);
    const { candidates } = host.prefetcher.counters;
    expect(enter(40)).toEqual([]);
    expect(host.prefetcher.counters.candidates).toBe(candidates);
  });

  it('starts again from a region once five others have been searched', () => {
    const searchesAfter = (others: number) => {
      const { host, counters } = build();
      host.play([20, ...sequence(100, others, 2), 20]);
      return counters.searches - others;
    };
    expect([searchesAfter(4), searchesAfter(5)]).toEqual([1, 2]);
  });

  it('may start at a demand fill, which makes no edge', () => {
    const { host, counters, edge } = build([], { recentSearches: 0 }, { latency: 10 });
    host.play([20, 40]);
    host.advance(20);
    expect(counters.searches).toBe(4);
    expect([edge(10, 20).count, edge(20, 10)]).toEqual([1, null]);
  });
});

describe('returns', () => {
  const RETURNS: Edge[] = [
    [10, 20, 9, [0], true],
    [10, 30, 1, [0], true],
  ];
  const call = (host: FakeHost, pc: number, length = 0) =>
    host.fetch(pc, { branch: BranchKind.DirectCall, length });

  it('are followed only to a region on the stack, at any depth, and share the probability among those', () => {
    const { host, main } = build(RETURNS);
    call(host, addressOf(30) - 4);
    call(host, addressOf(99));
    host.access(20);
    expect([contents(main), contents(main, 'probabilities')]).toEqual([[60], [1]]);
  });

  it("go by the call's length where it is known", () => {
    const { host, enter } = build(RETURNS);
    call(host, addressOf(31) - 4, 2);
    expect(enter(20)).toEqual([60]);
  });

  it('mark their edge and pop the stack', () => {
    const { host, edge, enter } = build([[11, 30, 1, [0], true]]);
    call(host, addressOf(30));
    host.fetch(addressOf(10), { branch: BranchKind.Return, target: addressOf(30) + 4 });
    expect(edge(10, 30)).toMatchObject({ count: 1, isReturn: true });
    expect(enter(22)).toEqual([]);
  });

  it('lose the oldest call when the stack is full', () => {
    const { host, enter } = build(RETURNS, { returnStack: 2 });
    for (const region of [20, 30, 99]) call(host, addressOf(region));
    expect(enter(20)).toEqual([60]);
  });
});

describe('feedback', () => {
  function prefetched(parameters: Partial<BarcaParameters> = {}) {
    const rig = build([[10, 20, 10, [0]]], parameters, { latency: 100 });
    expect(rig.enter(20)).toEqual([40]);
    // By way of another region, so that no passage adds to the count.
    rig.host.access(2000);
    return rig;
  }

  it.each([
    ['timely', 100, 13],
    ['late', 0, 18],
  ])('rewards a %s prefetch, once', (_, wait, count) => {
    const { host, edge } = prefetched();
    host.advance(wait);
    host.play([40, 40]);
    expect(edge(10, 20).count).toBe(count);
  });

  it('penalises one that the cache evicts unused, down to 0', () => {
    for (const [uselessPenalty, count] of [
      [2, 8],
      [11, 0],
    ]) {
      const { host, edge } = prefetched({ uselessPenalty });
      host.advance(100);
      host.evict(40);
      expect(edge(10, 20).count).toBe(count);
    }
  });

  it('penalises one that the shadow cache itself replaces', () => {
    const { host, edge } = prefetched();
    host.play(sequence(40 + 64, 8, 64));
    expect(edge(10, 20).count).toBe(8);
  });

  it('does not reach the edge that has taken its place', () => {
    const { host, edge } = prefetched({ sets: 2, ways: 1 });
    host.play([2002, 40]);
    expect(edge(1000, 1001).count).toBe(1);
  });
});

describe('the queues', () => {
  it("wait for room in the cache's queue, and the spare one until it is empty", () => {
    const { host, enter, counters } = build(FORKS, {}, { queued: 32 });
    expect(enter(20)).toEqual([]);
    expect(counters.queueBusyCycles).toBe(31);
    host.queued = 1;
    host.advance(10);
    expect(host.issued).toHaveLength(5);
    host.queued = 0;
    host.advance(10);
    expect(host.issued).toHaveLength(8);
  });

  it('drop a line that is demanded meanwhile', () => {
    const { host, main } = build(FORKS, { recentSearches: 64 }, { queued: 32 });
    host.play([20, 160, 140]);
    expect(contents(main)).toEqual([40, 41, 101, 120]);
    host.queued = 0;
    host.advance(10);
    expect(host.requested).toBe(6);
  });

  it('let a more probable line take the place of the least probable', () => {
    const graph: Edge[] = [
      [10, 20, 3, [0]],
      [10, 30, 1, [0]],
      [11, 40, 1, [0]],
      [11, 50, 1, [0]],
    ];
    const { host, main } = build(graph, { mainQueue: 2 }, { queued: 32 });
    host.play([20, 22]);
    expect(contents(main)).toEqual([40, 80]);
  });

  it('keep a refused line out of the shadow cache', () => {
    const { host, enter } = build(chain(1), { recentSearches: 0 }, { queueFull: true });
    expect([enter(20), enter(2000)]).toEqual([[], []]);
    host.queueFull = false;
    expect(enter(20)).toEqual([22]);
  });
});

it("has the paper's storage", () => {
  expect(build().host.storageBits).toBe(912_477);
  expect(build([], { sets: 128 }).host.storageBits).toBeLessThan(912_477 * 0.55);
});

it.each(['min', 'max'] as const)('asks only for real lines with every number at its %s', (limit) => {
  const numbers = listSettings(barca.parameters).flatMap(({ key, type }) =>
    type.kind === 'number' ? [[key, type[limit]]] : [],
  );
  const { host, counters } = build([], Object.fromEntries(numbers), { latency: 20, lines: 8, ways: 2 });
  const random = new Random(1);
  for (let step = 0; step < 600; step++) {
    const line = 37 * ((step % 150) + random.below(2));
    host.play([line], 8);
    host.fetch(64 * line, { branch: step % 2 ? BranchKind.Return : BranchKind.DirectCall, target: 0 });
    host.evict(37 * ((step + 75) % 150));
  }
  expect(limit === 'min' ? counters.edgesReplaced : host.issued.length).toBeGreaterThan(100);
  expect(host.issued.filter((line) => !Number.isInteger(line) || line < 0)).toEqual([]);
  expect(Number.isSafeInteger(host.storageBits)).toBe(true);
});

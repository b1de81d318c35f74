import { describe, expect, it } from 'vitest';
import { machineBounds } from '../../../src/analysis/realtime/machine-bounds.js';
import { everyone, FLOOD, rigMachine, runTree, type RigSettings } from '../../support/tree-rig.js';

const clientsOf = (analysis, cores: number, settings: RigSettings = {}) =>
  machineBounds(rigMachine(settings, cores), { analysis }).clients;
const blockingOf = (analysis, cores: number, settings: RigSettings = {}) =>
  clientsOf(analysis, cores, settings).map(({ blocking }) => blocking);
const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const depthFor = (clients: number) => Math.ceil(Math.log2(clients));
/** From the leaf to the root: whether the path enters on the low side. */
const sidesOf = (leaf: number, depth: number) => range(depth).map((level) => ((leaf >> level) & 1) === 1);

/** Garside's own method (equations 4.4 to 4.8): follow one packet from every state of the counters on its path. */
function searchCounters(leaf: number, depth: number, round: number) {
  const isLow = sidesOf(leaf, depth);
  let worst = 0;
  for (let state = 0; state < round ** depth; state++) {
    const counters = range(depth).map((level) => Math.floor(state / round ** level) % round);
    let blocks = 0;
    for (let at = 0; at < depth; blocks++) {
      // A level that refuses the path stalls all those below it.
      for (let level = depth - 1; level >= 0; level--) {
        const refuses = isLow[level] === (counters[level]++ % round !== 0);
        if (refuses) break;
        if (level === at) at++;
      }
    }
    worst = Math.max(worst, blocks);
  }
  return worst;
}

/** A multiplexer that starts in its worst state, counted grant by grant until `count` of one side have passed. */
function grantsUntil(count: number, isLow: boolean, alpha: number) {
  let grants = 0;
  for (let passed = 0, turn = isLow ? 0 : alpha; passed < count; grants++, turn = (turn + 1) % (alpha + 1))
    if ((turn === alpha) === isLow) passed++;
  return grants;
}

describe("Garside's analysis", () => {
  // His m is the length of a round, which is alpha + 1.
  it.each([
    [2, Array(16).fill(30)],
    [3, [15, 18, 24, 32, 29, 33, 47, 60, 30, 36, 48, 63, 57, 66, 93, 120]],
    [4, [11, 16, 26, 39, 28, 44, 71, 114, 32, 48, 76, 116, 84, 132, 212, 340]],
    [5, [10, 17, 27, 50, 33, 58, 102, 195, 40, 65, 105, 200, 130, 230, 405, 780]],
  ])('gives the row of his Table 4.1 for m = %i', (round, row) => {
    expect(blockingOf('garside', 16, { alpha: round - 1 })).toEqual(row);
  });

  it.each([
    [2, 6],
    [4, 6],
    [8, 5],
    [16, 4],
    [32, 3],
    [64, 2],
    [128, 2],
    [256, 2],
  ])('agrees with his search of the counters for %i clients, up to m = %i', (cores, most) => {
    const leaves = range(cores).filter((leaf) => cores <= 32 || leaf % 37 === 0 || leaf === cores - 1);
    for (let round = 2; round <= most; round++) {
      const blocking = blockingOf('garside', cores, { alpha: round - 1 });
      expect(leaves.map((leaf) => blocking[leaf])).toEqual(
        leaves.map((leaf) => searchCounters(leaf, depthFor(cores), round)),
      );
    }
  });

  it('charges a cycle for each level on the way down, where he prints one in all', () => {
    const last = clientsOf('garside', 16, { alpha: 3, memory: { latency: 50 } })[15];
    expect(last).toMatchObject({ latency: 340 * 50 + 50 + 4, printed: { latency: 340 * 50 + 50 + 1 } });
  });
});

describe("Wang's analysis", () => {
  it.each([
    [1, Array(8).fill(30)],
    [2, [17, 23, 28, 41, 32, 44, 53, 80]],
    [3, [14, 24, 32, 58, 38, 66, 90, 170]],
  ])('gives the row of his Table 4.1 for alpha = %i', (alpha, row) => {
    expect(blockingOf('wang', 8, { alpha })).toEqual(row);
  });

  it('gives his bound of 623 cycles', () => {
    expect(clientsOf('wang', 8).map(({ latency }) => latency)).toEqual(Array(8).fill(623));
  });

  it('reports his recurrence as printed beside it', () => {
    const printed = clientsOf('wang', 8, { alpha: 3 }).map((client) => client.printed.blocking);
    expect(printed).toEqual([7, 11, 18, 28, 20, 32, 52, 84]);
  });

  it.each([
    [{ rootQueue: 8 }, 38, 783],
    [{ memories: 2 }, 46, 945],
    [{ memories: 4 }, 62, 1267],
  ])('covers %o', (settings, blocking, latency) => {
    expect(clientsOf('wang', 8, settings)[0]).toMatchObject({ blocking, latency });
  });

  it('gives his rule for queued service', () => {
    const { queuedService } = machineBounds(rigMachine({}, 8), { outstanding: [2, 1, 1, 3, 3, 1, 1, 1] });
    expect(queuedService).toEqual({ outstanding: 13, rootQueue: 10, printedLatency: 260 });
  });
});

describe('both analyses', () => {
  /** Garside has no buffer above the root. */
  const counted = (analysis, leaf: number, depth: number, alpha: number, buffer: number) =>
    sidesOf(leaf, depth).reduce((place, isLow) => grantsUntil(place + buffer, isLow, alpha), 0) +
    (analysis === 'wang' ? buffer : 0);

  it.each([
    ['garside', 1],
    ['wang', 2],
  ])('hold for every count of clients from 2 to 256: %s, with buffers of %i', (analysis, buffer) => {
    for (const alpha of [1, 2]) {
      const byDepth = range(9).map((depth) =>
        range(2 ** depth).map((leaf) => counted(analysis, leaf, depth, alpha, buffer)),
      );
      for (let cores = 2; cores <= 256; cores++) {
        const depth = depthFor(cores);
        const figures = clientsOf(analysis, cores, { alpha }).map(
          (each) => `${each.blocking} ${each.latency}`,
        );
        const expected = byDepth[depth]
          .slice(0, cores)
          .map((count) => `${count} ${(count + 1) * 20 + depth}`);
        expect(figures.join(), `${cores} clients`).toBe(expected.join());
      }
    }
  });

  it.each(['garside', 'wang'])('take a buffer depth that is set: %s', (analysis) => {
    for (const bufferDepth of [1, 2, 5])
      expect(blockingOf(analysis, 16, { alpha: 3, bufferDepth })).toEqual(
        range(16).map((leaf) => counted(analysis, leaf, 4, 3, bufferDepth)),
      );
  });
});

describe('the guaranteed bandwidth', () => {
  it.each<RigSettings>([
    { alpha: 3 },
    { alphas: [2, 1, 4] },
    { kind: 'tdm-tree', slots: [0, 1, 0, 2, 0, 3] },
    { kind: 'arbiter', policy: 'fbsp', budgets: [1, 2, 3, 4] },
    { kind: 'gsmt', policy: 'ccsp', budgets: [4, 1, 1, 2] },
  ])('is what each client gets when all flood %o', (settings) => {
    const cycles = 48_000;
    const { of } = runTree(settings, everyone(4, FLOOD), { cycles });
    for (const { client, bandwidth, bytesPerSecond } of clientsOf('machine', 4, settings)) {
      expect(Math.abs(of(client).length - bandwidth * cycles)).toBeLessThan(5);
      // Lines of 16 bytes at 100 MHz.
      expect(bytesPerSecond).toBeCloseTo(bandwidth * 16e8);
    }
  });
});

describe('the hardware cost', () => {
  it.each([
    [8, 4, { multiplexers: 28, routers: 24, wires: 84, luts: 5052, registers: 13_556 }],
    [4, 1, { multiplexers: 3, routers: 0, wires: 7 }],
    [128, 16, { multiplexers: 2032, routers: 1920, wires: 6000 }],
  ])("is Wang's for %i clients and %i memories", (cores, memories, cost) => {
    expect(machineBounds(rigMachine({ memories }, cores)).cost).toMatchObject(cost);
  });
});

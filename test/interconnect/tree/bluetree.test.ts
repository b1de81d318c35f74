import { describe, expect, it } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { everyone, FLOOD, only, releasing, runTree, type RigSettings } from '../../support/tree-rig.js';
import { backToBack, CLIENTS, intervalsOf, levels, listed, summary } from './wang-loads.js';

const TDM = { kind: 'tdm-tree' } as const;

describe("Wang's Bluetree", () => {
  it('lets three high-side packets go before a waiting low side', () => {
    const { log } = runTree({ alpha: 3 }, [releasing(0, 1, 2, 3), releasing(0, 1)]);
    expect(log.map(({ client }) => client)).toEqual([0, 0, 0, 1, 0, 1]);
    expect(log.map(({ completed }) => completed)).toEqual([22, 42, 62, 82, 102, 122]);
  });

  it('does not count high-side grants that nobody waited for', () => {
    const { log } = runTree({ alpha: 2 }, [releasing(0, 100, 200, 201, 202), releasing(200)]);
    expect(log.slice(2).map(({ client }) => client)).toEqual([0, 0, 1, 0]);
  });

  it.each([0, 1])('takes a cycle a level each way, with a share of %d writes', (writes) => {
    for (const client of CLIENTS)
      expect(runTree({}, only(8, { [client]: { ...releasing(5), writes } })).latencies(client)).toEqual([26]);
  });

  it.each<[RigSettings, number[]]>([
    [{ alpha: 1 }, [0, 4, 2, 6, 1, 5, 3, 7]],
    [{ alpha: 2 }, [0, 1, 4, 2, 3, 5, 6, 7]],
    [{ alpha: 3 }, [0, 1, 2, 4, 3, 5, 6, 7]],
    [TDM, CLIENTS],
  ])('orders eight simultaneous requests under %j', (settings, order) => {
    const { log } = runTree(settings, everyone(8, releasing(0)));
    expect(log.map(({ client, completed }) => [client, completed])).toEqual(
      order.map((client, turn) => [client, 26 + 20 * turn]),
    );
  });

  it('pads five clients to eight leaves', () => {
    const { log } = runTree({}, everyone(5, releasing(0)));
    expect(log.map(({ client }) => client)).toEqual([0, 4, 2, 1, 3]);
    expect(log[0].latency).toBe(26);
  });

  it('settles group a at 59 cycles, and at 26 once one client is left', () => {
    const { of, log } = runTree({}, backToBack('a'));
    expect(summary(log).max).toBe(65);
    expect([levels(of(3), 100, 1000), levels(of(4), 100, 1000)]).toEqual([[59], [59]]);
    expect(of(3).at(-1)?.released).toBe(1027);
    expect(levels(of(4), 1100)).toEqual([26]);
  });

  it('peaks at 159 cycles for group b', () => {
    expect(summary(runTree({}, backToBack('b')).log).max).toBe(159);
  });

  it('treats the paths of group c unequally', () => {
    const { of } = runTree({}, backToBack('c'));
    expect(CLIENTS.map((client) => levels(of(client)))).toEqual([
      [239],
      [239],
      [319],
      [319],
      [239, 279],
      [239, 279],
      [199],
      [199],
    ]);
  });

  it('misses those figures with buffers of one entry', () => {
    expect(summary(runTree({ bufferDepth: 1 }, backToBack('b')).log).max).toBe(199);
    const { of } = runTree({ bufferDepth: 1 }, backToBack('c'));
    expect([levels(of(5)), levels(of(7))]).toEqual([[319], [159]]);
  });

  it.each([
    ['a', 1565, 5706],
    ['b', 3606, 5766],
    ['c', 5766, 5766],
  ] as const)('ends group %s at %d, and at %d under TDM', (group, local, global) => {
    expect([{}, TDM].map((settings) => runTree(settings, backToBack(group)).lastResponse)).toEqual([
      local,
      global,
    ]);
  });

  it.each([
    [1, [462, 462, 462, 462, 462, 462, 462, 462]],
    [2, [302, 362, 482, 582, 542, 662, 902, 1082]],
    [3, [282, 342, 542, 762, 702, 862, 1502, 2142]],
  ])('reaches these latencies in a flood with alpha %d', (alpha, highest) => {
    const { of, monitor } = runTree({ alpha }, everyone(8, FLOOD), { cycles: 12_000 });
    expect(CLIENTS.map((client) => summary(of(client)).max)).toEqual(highest);
    expect(monitor.violation).toBeNull();
  });

  it('holds a flood for 303 cycles from acceptance', () => {
    const { log } = runTree({}, everyone(8, FLOOD), { cycles: 3000 });
    expect(Math.max(...log.map(({ accepted, completed }) => completed - accepted))).toBe(303);
  });

  it('gives each multiplexer its own blocking factor', () => {
    const { log } = runTree({ alphas: [3, 1, 2] }, everyone(4, FLOOD), { cycles: 4000 });
    const steady = log.slice(50, 50 + 24);
    expect([0, 1, 2, 3].map((leaf) => steady.filter(({ client }) => client === leaf).length)).toEqual([
      9, 9, 4, 2,
    ]);
  });
});

describe('the TDM tree', () => {
  it('makes a request that misses its slot wait for the next frame, though all other slots are idle', () => {
    const runs = [0, 1].map((cycle) => runTree(TDM, only(8, { 0: releasing(cycle) })));
    expect(runs.map(({ log }) => log[0].latency)).toEqual([26, 185]);
    expect(runs[1].bounds[0].latency).toBe(185);
  });

  it('settles a client with n outstanding at n frames less one cycle', () => {
    const a = runTree(TDM, backToBack('a'));
    expect([levels(a.of(4)), a.of(4).at(-1)?.released]).toEqual([[159], 5547]);
    const c = runTree(TDM, backToBack('c'));
    expect([levels(c.of(4)), levels(c.of(5))]).toEqual([[479], [159]]);
  });
});

describe('closed-loop generators', () => {
  it.each([
    [1, [1], '0-26 27-53 54-80'],
    [2, [1], '0-26 1-46 27-66 47-86'],
    [1, intervalsOf('A.1', 0), '0-26 43-69 84-110 138-164'],
    [2, intervalsOf('A.1', 0), '0-26 17-46 41-67 74-100 88-120'],
  ])('time the requests of a lone client with limit %d (%#)', (outstanding, interval, expected) => {
    const { log } = runTree(
      {},
      only(8, { 0: { outstanding, interval, requests: expected.split(' ').length } }),
    );
    expect(log.map(({ released, completed }) => `${released}-${completed}`).join(' ')).toBe(expected);
  });

  // The last column has each path's interquartile range, or the least and greatest of them.
  it.each([
    ['bluetree', 'balanced', 'A.1', 16006, 284.8, 319, [28, 35]],
    ['tdm-tree', 'balanced', 'A.1', 16006, 284.8, 319, [29, 35]],
    ['bluetree', 'balanced', 'A.2', 16268, 139.3, 308, [52, 82]],
    ['tdm-tree', 'balanced', 'A.2', 16946, 169.6, 333, [103, 124]],
    ['bluetree', 'c', 'A.1', 16515, 163.2, 319, [37, 128, 199, 41, 38, 121, 123, 124]],
    ['tdm-tree', 'c', 'A.1', 16006, 225.0, 479, [27, 35]],
    ['bluetree', 'c', 'A.2', 19159, 62.5, 190, [32, 52]],
    ['tdm-tree', 'c', 'A.2', 24466, 167.6, 475, [116, 65, 60, 140, 144, 72, 59, 63]],
  ] as const)('run on a %s, with limits %s and list %s', (kind, group, list, end, mean, max, spreads) => {
    const { log, of, lastResponse } = runTree({ kind }, listed(group, list));
    expect([lastResponse, summary(log).max]).toEqual([end, max]);
    expect(summary(log).mean).toBeCloseTo(mean, 1);
    const each = CLIENTS.map((client) => summary(of(client)).spread);
    expect(spreads.length === 2 ? [Math.min(...each), Math.max(...each)] : each).toEqual(spreads);
  });
});

describe("Garside's Bluetree", () => {
  const GARSIDE = { buffering: 'input', alpha: 3, memory: { latency: 50 } } as const;
  const LEAVES = Array.from({ length: 16 }, (_, leaf) => leaf);

  it('lets the low side go in fourth place', () => {
    const { log } = runTree(GARSIDE, [releasing(0, 1, 2, 3), releasing(0)]);
    expect(log.map(({ client }) => client)).toEqual([0, 0, 0, 1, 0]);
  });

  it('has 601, 851 and 17,051 cycles at leaves 0, 1 and 15 by his equation 4.10', () => {
    const { layout, requesters } = runTree(GARSIDE, everyone(16, releasing(0)));
    const bounds = boundsOf(layout, requesters, 'garside');
    expect([0, 1, 15].map((leaf) => bounds[leaf].printed?.latency)).toEqual([601, 851, 17_051]);
  });

  it('shares any 256 saturated blocks by the high sides on each path', () => {
    const { log, bounds } = runTree(GARSIDE, everyone(16, FLOOD), { cycles: 50 * 1000 });
    for (const first of [400, 531, 700]) {
      const window = log.slice(first, first + 256);
      const grants = LEAVES.map((leaf) => window.filter(({ client }) => client === leaf).length);
      expect(grants).toEqual([81, 27, 27, 9, 27, 9, 9, 3, 27, 9, 9, 3, 9, 3, 3, 1]);
      expect(bounds.map(({ bandwidth }) => Math.round(bandwidth * 50 * 256))).toEqual(grants);
    }
  });

  it('blocks a probe among 15 floods as often as Table 4.1 allows at every odd leaf, and nowhere more', () => {
    const table = [11, 16, 26, 39, 28, 44, 71, 114, 32, 48, 76, 116, 84, 132, 212, 340];
    // In blocks. Of all pauses from 0 to 259, these are the first after which each leaf waits longest.
    const pauses = [37, 3, 3, 9, 14, 13, 56, 56, 11, 15, 11, 11, 27, 27, 43, 43];
    for (const leaf of LEAVES) {
      const { latencies, bounds } = runTree(
        { ...GARSIDE, leaves: 16, placement: [leaf], neighbours: 'strided' },
        [{ requests: 2, start: 500, interval: [1 + 50 * pauses[leaf]] }],
      );
      const blocks = Math.ceil((latencies(0)[1] - 50 - 4) / 50);
      expect(bounds[0].blocking).toBe(table[leaf]);
      if (leaf % 2 === 1) expect(blocks, `leaf ${leaf}`).toBe(table[leaf]);
      else expect(blocks).toBeLessThan(table[leaf]);
    }
  });

  it('charges a blocked leaf the same for all pauses that end between two of its turns', () => {
    const end = (pause: number) =>
      runTree({ ...GARSIDE, leaves: 4, placement: [3], neighbours: 'strided' }, [
        { requests: 10, interval: [pause] },
      ]).lastResponse;
    // Each step is a round of the root, of four blocks, in each of the nine pauses.
    const steps = [5, 100, 150, 300, 400, 500].map((pause) => (end(pause) - end(1)) / (9 * 4 * 50));
    expect(steps).toEqual([0, 0, 1, 1, 2, 2]);
  });

  it('is limited by a pipelined memory while 16 clients pause for up to 80 cycles', () => {
    const end = (pause: number) =>
      runTree(
        { ...GARSIDE, memory: { latency: 30, interval: 8 } },
        everyone(16, { requests: 50, interval: [pause] }),
      ).lastResponse;
    const busy = 16 * 50 * 8;
    for (const pause of [5, 40, 80]) {
      expect(end(pause)).toBeGreaterThan(busy);
      expect(end(pause)).toBeLessThan(1.25 * busy);
    }
    expect(end(200)).toBeGreaterThan(1.8 * busy);
  });
});

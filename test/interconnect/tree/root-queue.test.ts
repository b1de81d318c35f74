import { describe, expect, it } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { everyone, FLOOD, only, releasing, runTree } from '../../support/tree-rig.js';
import { backToBack, CLIENTS, levels, listed, summary } from './wang-loads.js';

describe('the root queue', () => {
  it.each([1, 5, 20])('costs a lone request nothing with %d entries', (rootQueue) => {
    expect(runTree({ rootQueue }, only(8, { 0: releasing(0) })).latencies(0)).toEqual([26]);
  });

  it('keeps the order in which a burst leaves the tree', () => {
    const { log } = runTree({ rootQueue: 5 }, everyone(8, releasing(0)));
    expect(log.map(({ client }) => client)).toEqual([0, 4, 2, 6, 1, 5, 3, 7]);
    expect(log.map(({ completed }) => completed)).toEqual(CLIENTS.map((turn) => 26 + 20 * turn));
  });

  it.each([
    [5, [279, 279, 279, 279, 239, 239, 239, 239]],
    [8, [259, 259, 259, 259, 259, 259, 259, 259]],
    [10, [259, 259, 259, 259, 259, 259, 259, 259]],
  ])('evens out group c with %d entries, at the same throughput', (rootQueue, latencies) => {
    const { of, lastResponse } = runTree({ rootQueue }, backToBack('c'));
    expect(CLIENTS.map((client) => levels(of(client)))).toEqual(latencies.map((latency) => [latency]));
    expect(lastResponse).toBe(5766);
  });

  it.each([15, 20])('gains nothing from %d entries over 10', (rootQueue) => {
    expect(runTree({ rootQueue }, backToBack('c')).log).toEqual(
      runTree({ rootQueue: 10 }, backToBack('c')).log,
    );
  });

  it('lengthens a flood by its entries', () => {
    const { log, layout, requesters } = runTree({ rootQueue: 8 }, everyone(8, FLOOD), { cycles: 4000 });
    expect(boundsOf(layout, requesters, 'wang')[0].latency).toBe(783);
    expect(summary(log).max).toBe(462 + 8 * 20);
  });

  it.each([
    ['c', 'A.1', 0, 'none', 16515, [77, 187, 223], 319],
    ['c', 'A.1', 10, 'none', 16131, [78, 204, 227], 259],
    ['c', 'A.1', 10, 'youngest', 25323, [211, 218, 228], 259],
    ['c', 'A.1', 10, 'oldest', 22023, [161, 206, 228], 259],
    ['balanced', 'A.1', 0, 'none', 16006, [271, 287, 303], 319],
    ['balanced', 'A.1', 13, 'none', 16006, [276, 286, 295], 319],
    ['balanced', 'A.1', 13, 'youngest', 16143, [277, 286, 296], 318],
    ['balanced', 'A.1', 13, 'oldest', 16143, [277, 286, 296], 318],
    ['balanced', 'A.2', 0, 'none', 16268, [106, 141, 171], 308],
    ['balanced', 'A.2', 13, 'none', 16242, [121, 143, 166], 262],
    ['balanced', 'A.2', 13, 'youngest', 21083, [251, 265, 275], 302],
    ['balanced', 'A.2', 13, 'oldest', 17863, [171, 184, 201], 270],
  ] as const)(
    'runs limits %s and list %s with %d entries and dummies %s',
    (group, list, rootQueue, dummies, end, quartiles, max) => {
      const { log, lastResponse } = runTree({ rootQueue, dummies }, listed(group, list));
      expect({ end: lastResponse, ...summary(log) }).toMatchObject({ end, quartiles, max });
    },
  );
});

describe('dummies', () => {
  const POLICIES = ['youngest', 'oldest'] as const;

  it.each([
    [96, 207],
    [97, 226],
    [100, 223],
    [116, 207],
  ])('hold a lone request of cycle %d for %d cycles', (cycle, latency) => {
    for (const dummies of POLICIES) {
      const { latencies, bounds } = runTree({ rootQueue: 10, dummies }, only(8, { 0: releasing(cycle) }));
      expect(latencies(0)).toEqual([latency]);
      expect(bounds[0].latency).toBe(226);
    }
  });

  it.each([
    ['youngest', [223, 213]],
    ['oldest', [203, 213]],
  ] as const)('move an earlier request up, or not, when the %s makes way', (dummies, expected) => {
    const { log } = runTree({ rootQueue: 10, dummies }, only(8, { 0: releasing(100), 4: releasing(150) }));
    expect(log.map(({ latency }) => latency)).toEqual(expected);
  });

  it.each(POLICIES)('do not even out a burst, when the %s makes way', (dummies) => {
    const { log } = runTree({ rootQueue: 10, dummies }, everyone(8, releasing(100)));
    expect(log.map(({ latency }) => latency)).toEqual(CLIENTS.map((turn) => 83 + 20 * turn));
  });

  it('leave outliers', () => {
    const managed = (list) =>
      summary(runTree({ rootQueue: 13, dummies: 'youngest' }, listed('balanced', list)).log);
    expect(managed('A.1').min).toBe(63);
    expect(managed('A.2')).toMatchObject({ min: 123, max: 302, spread: 24 });
  });

  it('fill the queue from the start, have no response, and are counted apart', () => {
    const { log, context } = runTree({ rootQueue: 10, dummies: 'youngest' }, only(8, { 0: releasing(0) }));
    expect(log.map(({ latency }) => latency)).toEqual([223]);
    // The eleventh began as the request ended.
    expect(context.statistics.read()).toMatchObject({
      'tree.memory0.requests': 1,
      'tree.memory0.busyCycles': 20,
      'tree.memory0.dummies': 11,
      'tree.client0.requests': 1,
    });
  });

  it('are refused without a queue', () => {
    expect(() => runTree({ dummies: 'oldest' }, [releasing(0)])).toThrow(/set interconnect.rootQueue/);
  });
});

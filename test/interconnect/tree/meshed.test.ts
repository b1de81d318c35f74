import { describe, expect, it } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { everyone, FLOOD, only, releasing, runTree } from '../../support/tree-rig.js';
import { CLIENTS, listed, summary } from './wang-loads.js';

/** Weights that send every request to one of `count` memories. */
const to = (memory: number, count: number) => ({
  memories: Array.from({ length: count }, (_, each) => Number(each === memory)),
});
const balanced = (memories: number[] | 'rotate') =>
  listed('balanced', 'A.1').map((load) => ({ ...load, memories }));

describe('the Meshed Bluetree', () => {
  it.each([
    [1, 26, 462],
    [2, 28, 783],
    [4, 30, 1104],
  ])(
    'with %d memories takes %d cycles when idle, and %d on every path in a flood to one',
    (memories, idle, flooded) => {
      const last = to(memories - 1, memories);
      expect(runTree({ memories }, only(8, { 5: { ...releasing(0), ...last } })).latencies(5)).toEqual([
        idle,
      ]);
      const { of } = runTree({ memories }, everyone(8, { ...FLOOD, ...last }), { cycles: 5000 });
      expect(CLIENTS.map((client) => summary(of(client)).max)).toEqual(CLIENTS.map(() => flooded));
    },
  );

  it.each([
    ['round-robin', 7],
    ['static-priority', 9],
  ] as const)("has by Wang's count a way back, under %s, of %d cycles", (responseArbiter, back) => {
    const { layout, requesters } = runTree({ memories: 4, responseArbiter }, everyone(8, releasing(0)));
    expect(boundsOf(layout, requesters, 'wang')[0].latency).toBe((62 + 1) * 20 + back);
  });

  it('gives each memory a tree of its own', () => {
    const spread = runTree(
      { memories: 4 },
      CLIENTS.map((client) => ({ ...releasing(0), ...to(client % 4, 4) })),
    );
    expect(CLIENTS.flatMap(spread.latencies)).toEqual([30, 30, 30, 30, 50, 50, 50, 50]);
    const { log } = runTree({ memories: 4 }, everyone(8, { ...releasing(0), ...to(0, 4) }));
    expect(log.map(({ client }) => client)).toEqual([0, 4, 2, 6, 1, 5, 3, 7]);
    expect(log.map(({ latency }) => latency)).toEqual(CLIENTS.map((turn) => 30 + 20 * turn));
  });

  it('delivers one response a cycle to a client', () => {
    const loads = only(8, {
      0: { ...releasing(0), ...to(0, 2) },
      4: { ...releasing(0, 20), memories: 'rotate' },
    });
    expect(runTree({ memories: 2 }, loads).log.map(({ latency }) => latency)).toEqual([28, 48, 29]);
  });

  it.each([
    ['round-robin', [0, 1, 0]],
    ['static-priority', [0, 0, 1]],
  ] as const)('settles a collision of responses by %s', (responseArbiter, order) => {
    // The second request's response meets the third's, after one from memory 0 has passed.
    const load = { ...releasing(0, 1, 5), memories: 'rotate' } as const;
    const { log } = runTree({ memories: 2, memoryLatencies: [2, 6], responseArbiter }, [load, null]);
    expect(log.map(({ memory }) => memory)).toEqual(order);
    expect(log.map(({ completed }) => completed)).toEqual([6, 11, 12]);
  });

  it("answers out of order, and counts a client's limit over all memories", () => {
    const load = { outstanding: 2, requests: 3, memories: 'rotate' } as const;
    const { log } = runTree({ memories: 2, memoryLatencies: [40, 1] }, [load, null]);
    expect(log.map(({ serial, released, completed }) => [serial, released, completed])).toEqual([
      [1, 1, 6],
      [0, 0, 44],
      [2, 7, 84],
    ]);
  });

  it('splits memories by client, not by address, when the map says so', () => {
    const { log } = runTree({ memories: 2, memoryMap: 'client' }, everyone(8, { requests: 4, stride: 1 }));
    expect(log.map(({ memory }) => memory)).toEqual(log.map(({ client }) => Number(client >= 4)));
  });

  it.each([
    [1, 319, 16006],
    [2, 177, 8035],
    [4, 91, 4525],
  ])('with %d memories taken in turn peaks at %d and ends at %d', (memories, max, end) => {
    const { log, lastResponse } = runTree({ memories }, balanced('rotate'));
    expect([summary(log).max, lastResponse]).toEqual([max, end]);
  });

  it.each([1, 2, 3])('nearly halves run time and mean latency as memories double, with seed %d', (seed) => {
    const runs = [1, 2, 4].map((memories) =>
      runTree({ memories }, balanced(Array(memories).fill(1)), { seed }),
    );
    for (const step of [1, 2]) {
      const [fewer, more] = [runs[step - 1], runs[step]];
      expect(more.lastResponse / fewer.lastResponse).toBeGreaterThan(0.5);
      expect(more.lastResponse / fewer.lastResponse).toBeLessThan(step === 1 ? 0.57 : 0.69);
      expect(summary(more.log).mean / summary(fewer.log).mean).toBeLessThan(0.53);
    }
    expect(summary(runs[2].log).max).toBeLessThan(summary(runs[0].log).max);
  });

  it('runs as long as the slow one of two memories is busy, with no lower peak', () => {
    const runs = [0.1, 0.3, 0.5].map((fast) =>
      runTree({ memories: 2, memoryLatencies: [1, 25] }, balanced([fast, 1 - fast])),
    );
    for (const { log, lastResponse } of runs) {
      const busy = 25 * log.filter(({ memory }) => memory === 1).length;
      expect(lastResponse).toBeGreaterThan(busy);
      expect(lastResponse).toBeLessThan(1.05 * busy);
    }
    const [few, , half] = runs.map(({ log }) => summary(log));
    expect(half.mean).toBeLessThan(0.6 * few.mean);
    expect(half.max).toBeGreaterThan(0.9 * few.max);
  });
});

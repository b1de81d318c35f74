import { describe, expect, it } from 'vitest';
import { Traffic } from './traffic.js';

/** When three-flit messages arrive that are all sent in cycle 0. */
function arrivals(...pairs: [number, number][]) {
  const crossbar = new Traffic({ kind: 'crossbar', latency: 4 }, 4);
  for (const [source, destination] of pairs) crossbar.send(source, destination, 72);
  crossbar.finish();
  return crossbar.deliveries.map(({ at }) => at);
}

describe('a crossbar', () => {
  it('carries disjoint pairs at once, in its latency plus serialisation', () => {
    expect(arrivals([0, 1], [1, 2], [2, 0])).toEqual([6, 6, 6]);
  });

  it('serialises at an input and at an output', () => {
    expect(arrivals([0, 1], [0, 2], [0, 3])).toEqual([6, 9, 12]);
    expect(arrivals([1, 0], [2, 0], [3, 0])).toEqual([6, 9, 12]);
  });

  it('does not keep an output for a message that is still waiting at its input', () => {
    expect(arrivals([0, 1], [0, 2], [3, 2])).toEqual([6, 6, 9]);
  });
});

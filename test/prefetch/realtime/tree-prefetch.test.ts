import { describe, expect, it } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { treeLayoutOf } from '../../../src/machine/tree/tree-system.js';
import { PacketKind } from '../../../src/ports/memory-tree.js';
import { StreamCalculator } from '../../../src/prefetch/realtime/stream-calculator.js';
import {
  fakeRootHost,
  GARSIDE,
  lines,
  packet,
  picked,
  runScripts,
  Script,
} from '../../support/prefetch-rig.js';
import { everyone, rigMachine, runTree, type RigSettings } from '../../support/tree-rig.js';

const { interconnect, memory } = resolveMachine({ machine: 'tree-prefetch' });
/** The system of the 2013 paper: 10 cycles up, 40 in memory and 10 down. */
const paper = (parameters = {}): RigSettings => ({
  ...interconnect,
  memory,
  prefetcher: picked('tree-prefetch', { ...interconnect.prefetcher[0].parameters, ...parameters }),
});
const thesis = (parameters = {}, more: RigSettings = {}): RigSettings => ({
  ...GARSIDE,
  prefetcher: picked('tree-prefetch', parameters),
  ...more,
});
const reader = (interval: number, requests: number, stride = 1) => ({
  interval: [interval],
  requests,
  stride,
});

describe('the stream table', () => {
  /** What each miss, or each `{ hit }`, prefetches. */
  function proposals(distance: number, events: (number | { hit: number })[]) {
    const settings = { streams: 8, distance, splitSides: true, calculatorLatency: 3 };
    const calculator = new StreamCalculator(settings, fakeRootHost().host);
    return events.map((event) => {
      const isMiss = typeof event === 'number';
      calculator.start(
        packet(isMiss ? PacketKind.Read : PacketKind.Hit, { line: isMiss ? event : event.hit }),
        0,
      );
      expect(calculator.finish(2)).toBeNull();
      return calculator.finish(3)?.line ?? null;
    });
  }

  it('trains on two misses, goes on with hits, and starts nothing for a stray hit', () => {
    expect(proposals(1, [100, 101, { hit: 102 }, { hit: 500 }, 501])).toEqual([null, 102, 103, null, null]);
  });

  it('splits a scan into two streams at distance 2', () => {
    expect(proposals(2, [0, 1, 2, 3, { hit: 4 }])).toEqual([null, null, 4, 5, 6]);
  });

  it('finds nothing in every second line, or in nine interleaved streams; but follows eight', () => {
    const found = (events: number[]) => proposals(1, events).filter((line) => line !== null);
    const interleaved = (streams: number, rounds: number) =>
      lines(rounds).flatMap((round) => lines(streams, round, 1000));
    expect(found(lines(40, 0, 2))).toEqual([]);
    expect(found(interleaved(9, 5))).toEqual([]);
    expect(found(interleaved(8, 2))).toEqual(lines(8, 2, 1000));
  });
});

describe('in the system of the 2013 paper', () => {
  it('4096 lines with a pause of 100 take 409,620 cycles, for 655,260', () => {
    const time = (active: boolean) =>
      runScripts(paper({ active }), [new Script(lines(4096))], 1e6).completions.at(-1);
    expect([time(true), time(false)]).toEqual([409_620, 655_260]);
  });

  it('a pause of 20 gives miss, hit and squash, three lines in 160 cycles', () => {
    const { completions, served, stats } = runScripts(paper(), [new Script(lines(7), 20)]);
    expect(completions).toEqual([60, 140, 160, 220, 300, 320, 380]);
    expect(served.map(({ line, at }) => [line, at]).slice(0, 4)).toEqual([
      [0, 10],
      [1, 90],
      [2, 100],
      [3, 170],
    ]);
    expect(stats).toMatchObject({
      'tree.prefetch.timely': 2,
      'tree.prefetch.late': 2,
      'tree.prefetcher.notifications': 2,
    });
  });

  it('a push answers a read that it passes, which then never reaches memory', () => {
    // The push of line 3 leaves the root 40 cycles after the notification came, and arrives after 50.
    for (let pause = 38; pause < 60; pause++) {
      const { completions, served } = runScripts(paper(), [new Script([0, 1, 2, { line: 3, pause }])]);
      expect(completions[3] - completions[2]).toBe(60);
      expect(served.filter(({ line }) => line === 3)).toHaveLength(1);
    }
  });

  it('a read that a push has answered is fetched in vain once its record is overwritten, and not answered again', () => {
    // The other client's prefetch waits for the only record, and takes it when line 3 is back from memory.
    const other = new Script([
      { line: 50, pause: 150 },
      { line: 51, pause: 120 },
    ]);
    const scripts = [new Script([0, 1, 2, { line: 3, pause: 58 }, 900]), other];
    const { served, completions } = runScripts(paper({ outstanding: 1 }), scripts);
    expect(served.filter(({ line }) => line === 3)).toHaveLength(2);
    expect(completions.slice(2)).toEqual([320, 380, 540]);
  });
});

describe("in the thesis's system", () => {
  it('a lone read crosses in three cycles each way, and its prefetch follows two cycles behind it', () => {
    const fast = { memory: { latency: 30, interval: 1 } };
    const { completions, served } = runScripts(thesis({}, fast), [new Script([0, 1])]);
    expect(completions[0]).toBe(3 + 3 + 30 + 3 + 4);
    expect(served[2].at - served[1].at).toBe(2);
  });

  it('a read joins a push that it meets in a multiplexer, and is fetched again if they pass on a link', () => {
    const fates = lines(14, 30).map((pause) => {
      const { stats, served } = runScripts(thesis(), [new Script([0, 1, 2, { line: 3, pause }])]);
      if (stats['tree.prefetcher.squashed'] > 0) return 'root';
      return stats['tree.prefetcher.merged'] > 0 ? 'tree' : served.filter(({ line }) => line === 3).length;
    });
    // Between the root's filter and its multiplexer nothing can merge. Below, the two move past each other.
    expect(fates).toEqual(['root', 'root', 2, 2, 2, 2, 2, 'tree', 2, 'tree', 2, 'tree', 2, 'tree']);
  });

  it('clients share neither streams nor squashes', () => {
    const alternating = [new Script([0, 2, 4]), new Script([{ line: 1, pause: 50 }, 3, 5])];
    expect(runScripts(thesis(), alternating).prefetched).toEqual([]);
    const { served, stats } = runScripts(thesis(), [
      new Script([0, 1]),
      new Script([{ line: 2, pause: 160 }]),
    ]);
    expect(served.filter(({ line }) => line === 2).map(({ client }) => client)).toEqual([0, 1]);
    expect(stats['tree.prefetcher.squashed']).toBe(0);
  });

  it('fetches and data have a table each, unless they are to share one', () => {
    const crossed = () => [new Script([{ line: 0, fetch: true }, 1])];
    expect(runScripts(thesis(), crossed()).prefetched).toEqual([]);
    expect(runScripts(thesis({ splitSides: false }), crossed()).prefetched).toEqual([2]);
  });

  it('writes do not train, and one that crosses a push of its line cancels it', () => {
    expect(
      runScripts(thesis(), [new Script([0, 1].map((line) => ({ line, write: true })))]).prefetched,
    ).toEqual([]);
    const { stats } = runScripts(thesis(), [new Script([0, 1, { line: 2, write: true, pause: 1 }, 2])]);
    expect(stats).toMatchObject({
      'tree.prefetch.dropped': 1,
      'tree.prefetch.timely': 0,
      'tree.client0.requests': 4,
    });
  });

  it('a miss waits behind the notification of the hit before it', () => {
    const settings = thesis({ priority: 'high', leaves: [15] }, { placement: [15], neighbours: 'strided' });
    const lastTakes = (third: number) => {
      const steps = [0, 1, { line: third, pause: 9000 }, { line: 700, pause: 1 }];
      const { completions } = runScripts(settings, [new Script(steps)], 40_000);
      return completions[3] - completions[2];
    };
    // Leaf 15 has one turn in 256.
    expect(lastTakes(2) - lastTakes(500)).toBeGreaterThan(256 * 8 * 0.5);
  });
});

describe('against saturating neighbours', () => {
  const run = (parameters, load = reader(100, 300)) => {
    const { context, latencies } = runTree(thesis(parameters, { neighbours: 'sequential' }), [load]);
    return { time: context.bus.now, stats: context.statistics.read(), latencies: latencies(0) };
  };

  it('prefetches of low priority starve and are lost', () => {
    const { time, stats } = run({ priority: 'low' });
    expect(time).toBe(run({ active: false }).time);
    expect(stats['tree.prefetch.issued']).toBe(0);
    expect(stats['tree.prefetcher.lost']).toBe(stats['tree.prefetch.requested'] - 2);
  });

  it('a generator sends no notifications, so it earns at most one prefetch for two reads', () => {
    const { stats } = run({ priority: 'high' }, reader(1, 300, 2));
    const reads = lines(15, 1).reduce((sum, client) => sum + stats[`tree.client${client}.requests`], 0);
    expect(stats['tree.prefetcher.notifications']).toBe(0);
    expect(stats['tree.prefetch.issued'] / reads).toBeGreaterThan(0.25);
    expect(stats['tree.prefetch.issued'] / reads).toBeLessThanOrEqual(0.5);
  });

  it('prefetches of high priority help the one core that gets them, and delay one that cannot use any', () => {
    expect(run({ priority: 'high', leaves: [0] }).time).toBeLessThan(0.85 * run({ active: false }).time);
    const [on, off] = [{ priority: 'high' }, { active: false }].map((each) => run(each, reader(1, 300, 2)));
    expect(on.time).toBeGreaterThan(1.1 * off.time);
  });
});

it('sixteen readers gain from prefetches of high priority with long pauses, and lose with short ones', () => {
  const speedup = (pause: number) => {
    const time = (active: boolean) =>
      runTree(thesis({ active, priority: 'high' }), everyone(16, reader(pause, 200))).context.bus.now;
    return time(false) / time(true);
  };
  expect(speedup(300)).toBeGreaterThan(1.1);
  expect(speedup(40)).toBeLessThan(1);
});

it('has no bound while it prefetches; idle, it adds five requests and three cycles', () => {
  const boundAtLeaf1 = (active: boolean) => {
    const machine = rigMachine(thesis({ active }, { memory: { latency: 50, interval: 50 } }), 16);
    return boundsOf(treeLayoutOf(machine), [{ leaf: 1, limit: 1 }])[0].latency;
  };
  expect([boundAtLeaf1(true), boundAtLeaf1(false)]).toEqual([null, 1107]);
});

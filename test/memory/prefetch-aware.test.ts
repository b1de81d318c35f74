import { describe, expect, it } from 'vitest';
import { Trait } from '../../src/ports/feedback.js';
import { Origin } from '../../src/ports/message.js';
import { lineAt, plainRig } from './plain-rig.js';
import type { Rig } from './rig.js';

const { Load, Prefetch } = Origin;

/** Opens row 0, and lets a PADC sample these accuracies, by core. */
function primed(settings, accuracies: number[] = []) {
  const rig = plainRig(settings);
  accuracies.forEach((accuracy, core) => {
    rig.context.feedback.prefetchesIssued[core] = 1000;
    rig.context.feedback.prefetchesUsed[core] = 1000 * accuracy;
  });
  rig.latencyOf(lineAt(0), 100_000);
  rig.replies.length = 0;
  return rig;
}

/** Sends requests to one bank in one cycle, oldest first, and returns their letters in the order served. */
function served(rig: Rig, requests: [row: number, origin: Origin, core?: number][]) {
  const lines = requests.map(([row], index) => lineAt(row, index + 1));
  requests.forEach(([, origin, core], index) => rig.read(lines[index], 100, origin, core));
  rig.finish();
  return rig.replies.map(({ line }) => 'abcdef'[lines.indexOf(line)]).join('');
}

describe('putting demands first', () => {
  it.each([
    ['fr-fcfs', 'bdac'],
    ['oldest-first', 'abcd'],
    ['demand-first', 'dcab'],
    ['demand-first-fcfs', 'cdab'],
  ])('%s serves a prefetch miss and hit, then a demand miss and hit, as %s', (scheduler, order) => {
    expect(
      served(primed({ scheduler }), [
        [1, Prefetch],
        [0, Prefetch],
        [2, Load],
        [0, Load],
      ]),
    ).toBe(order);
  });

  it.each([64, 1])('lets a promoted prefetch rank as a demand, with a queue of %i', (readQueue) => {
    const rig = primed({ scheduler: 'demand-first', readQueue });
    for (const row of [1, 2, 3]) rig.prefetch(lineAt(row));
    // The second finds nothing to do, and neither does one for a line that is not there.
    for (const row of [3, 3, 9]) rig.promote(lineAt(row));
    rig.finish();
    expect(rig.stats['dram.promotions']).toBe(1);
    expect(rig.replies[readQueue === 1 ? 2 : 0].line).toBe(lineAt(3));
  });

  it('does not close a row on the prefetch that it was opened for', () => {
    const rig = plainRig({ scheduler: 'demand-first' });
    rig.prefetch(lineAt(1));
    rig.read(lineAt(2), 2);
    rig.finish();
    expect(rig.replies.map(({ line }) => line)).toEqual([lineAt(1), lineAt(2)]);
  });

  it.each([0, 1])('serves a prefetch for bank %i after longestWait, under endless demands', (bank) => {
    const rig = primed({ scheduler: 'demand-first', longestWait: 2000, readQueue: 1024 });
    const start = rig.context.bus.now;
    for (let i = 0; i < 1500; i++) rig.read(lineAt(0, i % 128), 3 * i);
    rig.prefetch(lineAt(1, 0, bank), 100);
    rig.finish();
    const wait = rig.replies.find(({ line }) => line === lineAt(1, 0, bank))!.at - start - 100;
    expect(wait).toBeGreaterThan(2000);
    expect(wait).toBeLessThan(2100);
  });
});

describe('padc', () => {
  it.each([
    [0.9, 'ab'],
    [0.85, 'ab'],
    [0.5, 'ba'],
  ])('at accuracy %f serves a row-hit prefetch and a row-miss demand as %s', (accuracy, order) => {
    expect(
      served(primed({ scheduler: 'padc' }, [accuracy]), [
        [0, Prefetch],
        [1, Load],
      ]),
    ).toBe(order);
  });

  it("puts an inaccurate core's demands before an accurate one's, but after row hits", () => {
    expect(
      served(primed({ scheduler: 'padc' }, [0.9, 0.5]), [
        [1, Load, 0],
        [2, Load, 1],
        [0, Load, 0],
      ]),
    ).toBe('cba');
  });

  /** A prefetch behind demands that keep its bank busy for 110,000 cycles. */
  function blocked(rig: Rig, promoteAt?: number) {
    const start = rig.context.bus.now;
    for (let i = 0; i < 2900; i++) rig.read(lineAt(1 + i), 38 * Math.max(0, i - 3), Load, 1);
    rig.prefetch(lineAt(5000));
    if (promoteAt !== undefined) rig.promote(lineAt(5000), promoteAt);
    rig.finish();
    return rig.drops.map(({ at }) => at - start - 1);
  }
  const patient = { accuracyInterval: 100_000, longestWait: 500_000, readQueue: 256 };

  it.each([
    [0.05, 100],
    [0.2, 1500],
    [0.5, 50_000],
    [0.8, 100_000],
  ])('at accuracy %f drops a prefetch after %i cycles, and counts no read', (accuracy, age) => {
    const rig = primed({ scheduler: 'padc', ...patient }, [accuracy]);
    expect(blocked(rig)).toEqual([age]);
    expect(rig.stats).toMatchObject({ 'dram.droppedPrefetches': 1, 'dram.prefetchReads': 0 });
  });

  it('drops nothing that a demand has joined, or with dropping off', () => {
    expect(blocked(primed({ scheduler: 'padc' }, [0.05]), 99)).toEqual([]);
    expect(blocked(primed({ scheduler: 'padc', dropPrefetches: false }, [0.05]))).toEqual([]);
  });

  it("gives way to the longest age while the thread-criticality throttle's traits apply", () => {
    const rig = primed({ scheduler: 'thread-criticality', ...patient }, [0.05]);
    rig.context.feedback.traitsApply = true;
    expect(blocked(rig)).toEqual([100_000]);
  });
});

describe('thread-criticality', () => {
  const { Accurate, Critical, MemoryIntensive, Progressing } = Trait;

  function rigWith(apply: boolean) {
    const rig = primed({ scheduler: 'thread-criticality' });
    const traits = [Accurate | Progressing, Critical | Progressing, Critical | MemoryIntensive, 0];
    rig.context.feedback.traits.set(traits);
    rig.context.feedback.traitsApply = apply;
    return rig;
  }

  // The two prefetches share a row, and lose it to the demands.
  it.each([
    [true, 'dcba'],
    [false, 'abcd'],
  ])("with traits applying %s, orders the paper's four classes as %s", (apply, order) => {
    expect(
      served(rigWith(apply), [
        [0, Prefetch, 0],
        [0, Prefetch, 1],
        [1, Load, 2],
        [2, Load, 3],
      ]),
    ).toBe(order);
  });

  it('puts any row hit before other demands, and those before the other prefetches', () => {
    expect(
      served(rigWith(true), [
        [1, Prefetch, 3],
        [2, Load, 0],
        [0, Prefetch, 3],
      ]),
    ).toBe('cba');
  });
});

import { describe, expect, it } from 'vitest';
import { Delay } from '../../src/ports/feedback.js';
import { Origin } from '../../src/ports/message.js';
import { lineAt, plainRig } from './plain-rig.js';
import { Rig } from './rig.js';

const [tRP, tRCD, tCL, tBL] = [11, 11, 11, 4];
const { Load, Prefetch } = Origin;

function watched() {
  const rig = plainRig({ countInterference: true });
  const monitor = rig.memory.contention()!;
  const delays: unknown[][] = [];
  monitor.watch({ delayed: (...delay) => void delays.push(delay) });
  return { rig, monitor, delays };
}

describe('the contention monitor', () => {
  it("blames a prefetch once for each core behind it, shared among that core's banks", () => {
    const { rig, delays } = watched();
    rig.prefetch(lineAt(0), 0, 0);
    rig.read(lineAt(1), 1, Load, 1);
    rig.read(lineAt(2), 1, Prefetch, 1);
    rig.read(lineAt(1, 0, 5), 10, Load, 1);
    rig.read(lineAt(3), 1, Prefetch, 2);
    rig.finish();
    const service = tRCD + tCL + tBL;
    expect(delays.filter(([, offender]) => offender === 0)).toEqual([
      [Delay.Bank, 0, 1, false, service / 2],
      [Delay.Bank, 0, 2, true, service],
    ]);
    expect(rig.stats['dram.interference.core0.core2.bankCycles']).toBe(service);
    // Core 1's prefetch also held up core 2.
    expect(rig.stats['dram.interference.bank']).toBe(3);
  });

  it.each([
    [Prefetch, 0, [[Delay.Row, 0, 1, false, tRP + tRCD]]],
    [Prefetch, 2, []],
    [Load, 0, []],
  ])('blames origin %i for closing a row when its user next wants row %i: %j', (origin, row, expected) => {
    const { rig, delays } = watched();
    rig.read(lineAt(0), 0, Load, 1);
    rig.read(lineAt(1), 200, origin, 0);
    rig.read(lineAt(row, 1), 400, Load, 1);
    rig.finish();
    expect(delays).toEqual(expected);
  });

  it('blames a prefetch for the bus only if another read was ready', () => {
    const { rig, delays } = watched();
    for (const delay of [0, 200]) {
      rig.prefetch(lineAt(0), delay, 0);
      rig.read(lineAt(0, 0, 1), delay, Load, 1);
    }
    rig.finish();
    expect(delays).toEqual([[Delay.Bus, 0, 1, false, tBL]]);
  });

  it('sums the cycles in which a bank serves a core, and in which another waits for it', () => {
    const { rig, monitor } = watched();
    rig.read(lineAt(0), 0, Load, 0);
    rig.read(lineAt(1), 5, Load, 1);
    rig.read(lineAt(0, 0, 1), 1000, Load, 2);
    rig.finish();
    const service = tRCD + tCL + tBL;
    expect([0, 1, 2].map((core) => monitor.bankCyclesUsed(core))).toEqual([service, tRP + service, service]);
    expect([0, 1, 2].map((core) => monitor.bankCyclesWaited(core))).toEqual([0, service - 5, 0]);
  });

  it.each(['fr-fcfs', 'padc'] as const)('changes no timing under %s, and reading it no sum', (scheduler) => {
    const run = (countInterference: boolean, slice: number) => {
      const dropAges = [300, 300, 300, 300];
      const rig = new Rig({ scheduler, dropAges, channels: 2, countInterference }, { check: false });
      const monitor = countInterference ? rig.memory.contention() : null;
      const sums = () => [monitor?.bankCyclesUsed(1), monitor?.bankCyclesWaited(1)];
      rig.postRandomLoad(1500);
      while (rig.context.bus.runUntil(rig.context.bus.now + slice)) sums();
      return { replies: rig.replies, sums: sums(), stats: rig.stats };
    };
    const [off, on, read] = [run(false, 1e9), run(true, 1e9), run(true, 37)];
    expect(on.replies).toEqual(off.replies);
    expect(read.sums).toEqual(on.sums);
    for (const kind of ['bank', 'row', 'bus'])
      expect(on.stats[`dram.interference.${kind}`]).toBeGreaterThan(0);
  });
});

it.each(['fixed', 'dram'] as const)("a %s memory keeps each core's traffic as feedback", (kind) => {
  const rig = new Rig({ kind });
  rig.write(1);
  rig.read(2, 0, Origin.PageWalk, 1);
  rig.prefetch(3, 0, 2);
  rig.finish();
  const { memoryWrites, memoryReads, memoryPrefetches } = rig.context.feedback;
  expect([memoryWrites, memoryReads, memoryPrefetches].map((counts) => counts.slice(0, 3).join())).toEqual([
    '1,0,0',
    '0,1,0',
    '0,0,1',
  ]);
  expect(rig.memory.contention() === null).toBe(kind === 'fixed');
});

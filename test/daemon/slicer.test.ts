import { expect, it } from 'vitest';
import { Slicer } from '../../src/daemon/slicer.js';

/** A run on a made-up clock: a busy cycle takes a microsecond, and so does a call. */
function fakeRun(idleFrom, idleTo) {
  const run = {
    cycle: 0,
    instructions: 0,
    milliseconds: 0,
    finished: false,
    progress: () => ({ cycle: run.cycle, instructions: run.instructions }),
    advance(cycles) {
      const idle = Math.max(0, Math.min(run.cycle + cycles, idleTo) - Math.max(run.cycle, idleFrom));
      run.cycle += cycles;
      run.instructions += cycles - idle;
      run.milliseconds += (cycles - idle + 1) / 1000;
    },
  };
  return { run, slicer: new Slicer(run, () => run.milliseconds) };
}

it('never passes the cycles that it is allowed', () => {
  const { run, slicer } = fakeRun(0, 0);
  expect([slicer.runSlice(1), slicer.runSlice(12_345), run.cycle]).toEqual([1, 12_345, 12_346]);
});

it('crosses a long sleep quickly, and keeps slices short when the guest wakes', () => {
  const { run, slicer } = fakeRun(1e5, 4e9);
  let longest = 0;
  while (run.cycle < 4e9 + 1e6) {
    const start = run.milliseconds;
    slicer.runSlice();
    longest = Math.max(longest, run.milliseconds - start);
  }
  expect(longest).toBeLessThan(100);
  expect(run.milliseconds - run.instructions / 1000).toBeLessThan(500);
});

it('keeps slices short when a fast-forward hands over', () => {
  const handOver = 1e9;
  let cycle = 0;
  const now = () => Math.min(cycle, handOver) / 1e6 + Math.max(0, cycle - handOver) / 1e3;
  const run = {
    finished: false,
    progress: () => ({ cycle, instructions: cycle, phase: cycle < handOver ? 'fast-forward' : 'warm-up' }),
    advance(cycles, { stopAtHandOver }) {
      cycle = Math.min(cycle + cycles, stopAtHandOver && cycle < handOver ? handOver : Infinity);
    },
  };
  const slicer = new Slicer(run, now);
  while (cycle < handOver + 1e5) {
    const start = now();
    slicer.runSlice();
    expect(now() - start).toBeLessThan(100);
  }
});

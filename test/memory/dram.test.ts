import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { captureState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';
import { Command } from '../../src/memory/command.js';
import { Origin } from '../../src/ports/message.js';
import { Rig } from './rig.js';

// Idle latencies (hit, closed, conflict) in DRAM cycles, from Ramulator 2.1's timings.
const standards = [
  { standard: 'DDR3-1600', clockMHz: 800, idle: [15, 26, 37], peakGBs: 12.8, gibibytes: 4 },
  { standard: 'DDR4-3200', clockMHz: 1600, idle: [26, 48, 70], peakGBs: 25.6, gibibytes: 8 },
  { standard: 'DDR5-4800', clockMHz: 2400, idle: [42, 76, 110], peakGBs: 19.2, gibibytes: 8 },
] as const;

/** Core cycles are DRAM cycles, and lines 0 to 127 are row 0 of bank 0. */
function plainDdr4(settings = {}) {
  return new Rig({ mapping: 'row-interleaved', xorMapping: false, ...settings }, { clockMHz: 1600 });
}
const NEXT_ROW = 2 ** 20;

describe.each(standards)('$standard', ({ standard, clockMHz, idle, peakGBs, gibibytes }) => {
  it('has the idle latencies and the size of the standard', () => {
    const rig = new Rig({ standard, xorMapping: false }, { clockMHz });
    const closed = rig.latencyOf(0);
    expect([rig.latencyOf(0), closed, rig.latencyOf(NEXT_ROW)]).toEqual(idle);
    expect(rig.stats).toMatchObject({ 'dram.rowHits': 1, 'dram.rowMisses': 1, 'dram.rowConflicts': 1 });
    expect(rig.memory.capacity).toBe(gibibytes * 2 ** 30);
  });

  it.each([
    { channels: 1, ranks: 1, lineSize: 64, access: 'read' },
    { channels: 1, ranks: 1, lineSize: 64, access: 'write' },
    { channels: 2, ranks: 2, lineSize: 64, access: 'read' },
    { channels: 1, ranks: 1, lineSize: 256, access: 'read' },
  ] as const)('streams at 85% of peak or more: %o', ({ channels, ranks, lineSize, access }) => {
    const rig = new Rig({ standard, channels, ranks }, { lineSize });
    const lines = 10_000;
    for (let line = 0; line < lines; line++) rig[access](line);
    rig.finish();
    const share = (lines * lineSize) / (rig.context.bus.now / 4) / (peakGBs * channels);
    expect(share).toBeGreaterThan(0.85);
    expect(share).toBeLessThan(1);
    expect(rig.memory.cyclesPerLine).toBeCloseTo((4 * lineSize) / (peakGBs * channels));
    expect(rig.stats['dram.busBusyCycles'] / rig.stats['dram.busCycles']).toBeCloseTo(share, 2);
  });

  it.each([
    { channels: 1, ranks: 1 },
    { channels: 2, ranks: 2 },
    { channels: 4, ranks: 4 },
  ])('breaks no timing rule under random load: %o', (shape) => {
    const rig = new Rig({ standard, ...shape });
    const log = rig.logCommands();
    const reads = rig.postRandomLoad(8000);
    rig.finish();
    const { stats } = rig;
    const served = stats['dram.rowHits'] + stats['dram.rowMisses'] + stats['dram.rowConflicts'];
    expect(rig.replies).toHaveLength(reads);
    expect(served + stats['dram.forwardedReads'] + stats['dram.mergedWrites']).toBe(8000);
    expect(new Set(log.map(({ command }) => command)).size).toBe(6);
    expect(new Set(log.map(({ channel, rank }) => `${channel}.${rank}`)).size).toBe(
      shape.channels * shape.ranks,
    );
  });
});

describe('the DRAM controller', () => {
  it('serves every request legally under any mix of settings', () => {
    const timings = ['tRAS', 'tRTP', 'tWR', 'tCCDS', 'tCCDL', 'tRRDS', 'tRRDL', 'tFAW', 'tWTRS', 'tCS'];
    const settings = fc.record({
      standard: fc.constantFrom(...standards.map(({ standard }) => standard)),
      ranks: fc.constantFrom(1, 2, 8),
      readQueue: fc.constantFrom(1, 3, 64),
      writeQueue: fc.constantFrom(1, 3, 64),
      scheduler: fc.constantFrom('fr-fcfs', 'oldest-first', 'demand-first', 'demand-first-fcfs', 'padc'),
      dropAges: fc.constantFrom([1, 1, 1, 1], [300, 300, 300, 300]),
      longestWait: fc.constantFrom(1, 200, 100_000),
      countInterference: fc.boolean(),
      starvationCap: fc.constantFrom(1, 16),
      mapping: fc.constantFrom('group-interleaved', 'bank-interleaved', 'row-interleaved'),
      drainLow: fc.constantFrom(0, 0.875),
      turnaround: fc.constantFrom(0, 50),
      holdBank: fc.boolean(),
      tCL: fc.integer({ min: 1, max: 50 }),
      tCWL: fc.integer({ min: 1, max: 50 }),
      tREFI: fc.constantFrom(1500, undefined),
      ...Object.fromEntries(timings.map((name) => [name, fc.option(fc.nat(60), { nil: undefined })])),
    });
    const options = fc.record({
      seed: fc.nat(),
      lineSize: fc.constantFrom(16, 64, 256),
      clockMHz: fc.constantFrom(50, 1600, 3333, 4000),
    });
    fc.assert(
      fc.property(settings, options, (settings, options) => {
        const rig = new Rig(settings, options);
        const reads = rig.postRandomLoad(1200);
        rig.finish();
        expect(rig.replies.length + rig.drops.length).toBe(reads);
        expect(rig.stats['dram.reads']).toBe(rig.replies.length);
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  it('adds the controller latency, and converts to core cycles', () => {
    expect(new Rig({ controllerLatency: 60 }).latencyOf(0)).toBe(48 * 2.5 + 60);
  });

  it('completes a lone write, and returns its message to the pool', () => {
    const rig = new Rig();
    const log = rig.logCommands();
    rig.write(5);
    rig.finish();
    expect(log.map(({ command }) => command)).toEqual([Command.Activate, Command.Write]);
    expect(rig.context.messages).toMatchObject({ free: { line: 5 } });
    expect(rig.replies).toEqual([]);
  });

  it('answers a read from a queued write, and merges writes to one line', () => {
    const rig = new Rig({ controllerLatency: 10 });
    rig.write(5);
    rig.write(5);
    rig.read(5, 0, Origin.Prefetch);
    rig.finish();
    expect(rig.replies).toEqual([{ line: 5, at: 10 }]);
    expect(rig.stats).toMatchObject({
      'dram.writes': 2,
      'dram.mergedWrites': 1,
      'dram.reads': 1,
      'dram.prefetchReads': 1,
      'dram.forwardedReads': 1,
      'dram.totalReadLatency': 10,
    });
  });

  it.each([
    [{ scheduler: 'oldest-first' }, 1],
    [{ starvationCap: 4 }, 5],
    [{ starvationCap: 16 }, 17],
  ])('lets only so many row hits overtake a conflict: %o', (settings, place) => {
    const rig = plainDdr4(settings);
    rig.read(0);
    rig.read(NEXT_ROW);
    for (let line = 1; line < 40; line++) rig.read(line);
    rig.finish();
    expect(rig.replies.findIndex(({ line }) => line === NEXT_ROW)).toBe(place);
  });

  it('does not let a stream on one rank starve another', () => {
    const rig = new Rig({ ranks: 2 });
    const otherRank = 2048;
    for (let line = 0; line < 500; line++) {
      rig.read(line);
      if (line === 10) rig.read(otherRank);
    }
    rig.finish();
    expect(rig.replies.findIndex(({ line }) => line === otherRank)).toBeLessThan(40);
  });

  it('drains writes from the high watermark to under the low one while reads wait', () => {
    const rig = plainDdr4({ writeQueue: 8, drainHigh: 0.75, drainLow: 0.5 });
    const log = rig.logCommands();
    for (let line = 0; line < 2; line++) rig.read(line);
    for (let line = 10; line < 16; line++) rig.write(line);
    rig.finish();
    const accesses = log.slice(1).map(({ command }) => (command === Command.Read ? 'r' : 'w'));
    expect(accesses.join('')).toBe('wwwrrwww');
  });

  it('does not let endless writes starve a read', () => {
    const rig = new Rig();
    rig.read(NEXT_ROW);
    for (let line = 0; line < 2000; line++) rig.write(line);
    rig.finish();
    expect(rig.replies[0].at).toBeLessThan(rig.context.bus.now / 10);
  });

  it('makes a read wait for a refresh, which closes its row', () => {
    const rig = plainDdr4();
    rig.latencyOf(0);
    expect(rig.latencyOf(0, 12480 - rig.context.bus.now)).toBe(22 + 576 + 48);
  });

  it('accounts for 10^12 idle cycles without simulating them', () => {
    const rig = new Rig();
    const log = rig.logCommands();
    rig.latencyOf(0);
    const intervals = 32_051_283;
    const lastRefresh = intervals * 12480 * 2.5;
    expect(rig.latencyOf(0, lastRefresh + 100 - rig.context.bus.now)).toBe((576 + 48) * 2.5 - 100);
    expect(log).toHaveLength(7);
    expect(rig.stats['dram.refreshes']).toBe(intervals);
    rig.context.statistics.reset();
    expect(rig.stats).toMatchObject({ 'dram.refreshes': 0, 'dram.busCycles': 0 });
  });

  it('gives the same result unchecked, and after a snapshot in mid-run', () => {
    const settings = { channels: 2, ranks: 2, readQueue: 8, writeQueue: 8 };
    const straight = new Rig(settings, { check: false });
    straight.postRandomLoad(3000);
    straight.finish();
    for (const reply of [50, 500, 1500]) {
      const first = new Rig(settings);
      first.postRandomLoad(3000);
      first.context.bus.runUntil(straight.replies[reply].at);
      const resumed = new Rig(settings);
      restoreState(resumed, structuredClone(captureState(first)), resumed.context.factories);
      resumed.finish();
      expect(resumed.replies).toEqual(straight.replies);
      expect(resumed.stats).toEqual(straight.stats);
    }
  });

  it.each([
    [{ channels: 3 }, /memory.channels must be a power of two/],
    [{ columns: 16, channelBytes: 1 }, /raise memory.columns/],
    [{ channels: 64, rows: 2 ** 24 }, /larger than 16 TiB/],
    [{ tREFI: 600 }, /no time between refreshes/],
    [{ drainLow: 0.9 }, /drainLow/],
    [{ kind: 'fixed', size: 3 * 2 ** 30 }, /memory.size must be a power of two/],
  ] as const)('refuses %o', (settings, message) => {
    expect(() => new Rig(settings)).toThrow(InputError);
    expect(() => new Rig(settings)).toThrow(message);
  });
});

import { describe, expect, it } from 'vitest';
import { champSimMemorySettings } from '../../src/memory/champsim.js';
import { Command } from '../../src/memory/command.js';
import { Rig } from './rig.js';

// Expected figures follow from ChampSim's default configuration, in its 625 ps controller cycles.
const champSim = () => new Rig(champSimMemorySettings, { clockMHz: 1600 });
const ROW = 2 ** 12;

function gapBetween(first: number, second: number) {
  const rig = champSim();
  rig.latencyOf(second);
  rig.latencyOf(first);
  rig.read(first);
  rig.read(second);
  rig.finish();
  return rig.replies[3].at - rig.replies[2].at;
}

describe("ChampSim's memory", () => {
  it('takes 15, 30 and 45 ns, plus 2.5 ns on the bus, and holds 16 GiB', () => {
    const rig = champSim();
    // Row 1 flips the lowest bank-group bit, so its line 1 shares a bank with line 0.
    const nanoseconds = [0, 0, ROW + 1].map((line) => rig.latencyOf(line) * 0.625);
    expect(nanoseconds).toEqual([32.5, 17.5, 47.5]);
    expect(rig.memory.capacity).toBe(2 ** 34);
  });

  it('puts two lines of a page in each bank', () => {
    const rig = champSim();
    for (let line = 0; line < 64; line++) rig.read(12345 * 64 + line);
    rig.finish();
    expect(rig.stats).toMatchObject({ 'dram.rowMisses': 32, 'dram.rowHits': 32 });
  });

  it('keeps a bank until its data is off the bus, and rests a bank group for a cycle', () => {
    expect([gapBetween(0, 1), gapBetween(0, 8), gapBetween(0, 32)]).toEqual([4, 5, 28]);
  });

  it('pays 32.5 ns for each change of direction', () => {
    const rig = champSim();
    rig.latencyOf(0);
    const log = rig.logCommands();
    const start = rig.context.bus.now;
    rig.write(32);
    rig.read(0, 30);
    rig.finish();
    expect(log[0]).toMatchObject({ command: Command.Write, cycle: start + 52 - 24 });
    expect(rig.replies[1].at - start).toBe(52 + 4 + 52 + 4);
  });

  it('refreshes for 130 ns every 3 us', () => {
    const rig = champSim();
    rig.latencyOf(0);
    expect(rig.latencyOf(0, 4800 - rig.context.bus.now) * 0.625).toBe(130 + 32.5);
  });

  it('is legal under random load', () => {
    const rig = champSim();
    const reads = rig.postRandomLoad(5000);
    rig.finish();
    expect(rig.replies).toHaveLength(reads);
  });
});

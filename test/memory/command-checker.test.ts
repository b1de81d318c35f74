import { describe, expect, it } from 'vitest';
import { InvariantError } from '../../src/kernel/errors.js';
import { CommandChecker } from '../../src/memory/command-checker.js';
import { Command } from '../../src/memory/command.js';
import { describeDevice } from '../../src/memory/device.js';
import type { Dram } from '../../src/memory/dram.js';
import { memorySettings } from '../../src/memory/settings.js';
import { Rig } from './rig.js';

const commands = {
  ACT: Command.Activate,
  PRE: Command.Precharge,
  RD: Command.Read,
  WR: Command.Write,
  REF: Command.Refresh,
};

/** Checks a DDR4-3200 log such as `ACT 0, RD 22 g1`, with r, g, b and x for rank, group, bank and row. */
function check(log: string, lastEarlierBy = 0) {
  const checker = new CommandChecker(describeDevice(memorySettings.parse({ ranks: 2 }), 64));
  log.split(', ').forEach((entry, index, entries) => {
    const [name, cycle, ...place] = entry.split(' ');
    const field = (letter: string) => Number(place.find((part) => part[0] === letter)?.slice(1) ?? 0);
    checker.check({
      command: commands[name as keyof typeof commands],
      cycle: Number(cycle) - (index === entries.length - 1 ? lastEarlierBy : 0),
      channel: 0,
      rank: field('r'),
      group: field('g'),
      bank: field('b'),
      row: field('x'),
      omitted: 0,
    });
  });
}

describe('the command checker', () => {
  it.each([
    ['tRCD', 'ACT 0, RD 22'],
    ['tRAS', 'ACT 0, PRE 52'],
    ['tRP', 'ACT 0, PRE 60, ACT 82'],
    ['tRTP', 'ACT 0, RD 100, PRE 112'],
    ['tWR', 'ACT 0, WR 100, PRE 144'],
    ['tRRD_S', 'ACT 0, ACT 4 g1'],
    ['tRRD_L', 'ACT 0, ACT 8 b1'],
    ['tFAW', 'ACT 0, ACT 4 g1, ACT 8 g2, ACT 12 g3, ACT 34 b1'],
    ['tCCD_S', 'ACT 0, ACT 4 g1, RD 100, RD 104 g1'],
    ['tCCD_L', 'ACT 0, RD 100, RD 108'],
    ['tCCD_L', 'ACT 0, WR 100, WR 108'],
    ['tWTR_S', 'ACT 0, ACT 4 g1, WR 100, RD 124 g1'],
    ['tWTR_L', 'ACT 0, WR 100, RD 132'],
    ['tRTW', 'ACT 0, RD 100, WR 112'],
    ['tCS', 'ACT 0, ACT 1 r1, RD 100, RD 106 r1'],
    ['tCS', 'ACT 0, ACT 1 r1, RD 100, WR 112 r1'],
    ['tRP', 'ACT 0, PRE 12470, REF 12492'],
    ['tRFC', 'REF 12480, ACT 13056'],
    ['no refresh is due', 'REF 12480'],
    ['command bus', 'ACT 0, ACT 1 r1'],
  ])('holds %s to the cycle: %s', (rule, log) => {
    check(log);
    expect(() => check(log, 1)).toThrow(rule);
  });

  it.each([
    ['not open', 'RD 0'],
    ['not open', 'ACT 0, RD 30 x1'],
    ['already open', 'ACT 0, ACT 100 x1'],
    ['still open', 'ACT 0, REF 12480'],
    ['overdue', 'ACT 24960'],
    ['data bus is busy', 'ACT 0, ACT 1 r1, RD 100, WR 106 r1'],
  ])('finds "%s" in %s', (problem, log) => {
    expect(() => check(log)).toThrow(problem);
  });

  it('stops a run whose controller uses a timing that is too short', () => {
    const rig = new Rig();
    // The controller's table is already built, so only the checker sees the slower device.
    (rig.memory as Dram).device.tRCD++;
    rig.read(0);
    expect(() => rig.finish()).toThrow(InvariantError);
  });
});

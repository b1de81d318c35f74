import { describe, expect, it } from 'vitest';
import { resolveMachine } from '../../src/machine/resolve.js';
import { storageOf } from '../../src/machine/storage.js';
import { Operation } from '../../src/ports/instruction-ring.js';
import { LOAD, SchedulerRig, STORE } from './hard-load-rig.js';

const ONE_PORT = 'core.loadPorts=1';
const divide = { pc: 0xf4, info: Operation.Divide };
const loadsReadyAt = (readyAt: number) => [0xf8, 0xfc, 0x100].map((pc) => ({ pc, info: LOAD, readyAt }));
const threeLoads = [divide, ...loadsReadyAt(10)];
const blocking = (doneAt: number, behindDoneAt = 2, pc = 0x100) => [
  { pc, info: LOAD, doneAt },
  { pc: pc + 4, doneAt: behindDoneAt },
  { pc: pc + 8, doneAt: behindDoneAt + 1 },
];

describe('training', () => {
  const learnt = (instructions, ...set: string[]) =>
    new SchedulerRig(...set).retire(instructions).scheduler.table.stallOf(0x100);

  it('records a load that blocks finished instructions for 200 cycles', () => {
    const rig = new SchedulerRig().retire(blocking(200));
    expect([0x100, 0x104].map((pc) => rig.scheduler.table.stallOf(pc))).toEqual([200, 0]);
    expect(rig.counter('trainings')).toBe(1);
  });

  it('ignores a short stall', () => {
    expect([10, 31, 32].map((stall) => learnt(blocking(stall)))).toEqual([0, 0, 32]);
  });

  it('ignores a load on which all that follows depends, unless no distance is asked for', () => {
    expect(learnt(blocking(200, 201))).toBe(0);
    expect(learnt(blocking(200, 201), 'core.hls.minDistance=0')).toBe(200);
  });

  it('counts finished instructions wherever they are behind the load', () => {
    const gap = [...blocking(200, 201), { pc: 0x10c, doneAt: 5 }, { pc: 0x110, doneAt: 5 }];
    expect([2, 3].map((distance) => learnt(gap, `core.hls.minDistance=${distance}`))).toEqual([200, 0]);
  });

  it('counts only the cycles at the head', () => {
    expect(learnt([{ ...divide, doneAt: 149 }, ...blocking(200)])).toBe(50);
    expect(learnt([{ ...divide, doneAt: 300 }, ...blocking(200)])).toBe(0);
    const afterAnEmptyRob = new SchedulerRig().retire(blocking(560, 502), 500);
    expect(afterAnEmptyRob.scheduler.table.stallOf(0x100)).toBe(60);
  });

  it.each([Operation.Divide, STORE, LOAD | Operation.ReadModifyWrite])('takes only loads, not %i', (info) => {
    expect(learnt([{ pc: 0x100, info, doneAt: 200 }, ...blocking(200).slice(1)])).toBe(0);
  });

  it('saturates, and overwrites on a refresh', () => {
    const rig = new SchedulerRig().retire(blocking(5000));
    expect(rig.scheduler.table.stallOf(0x100)).toBe(1023);
    expect(rig.retire(blocking(6040, 6002), 6000).scheduler.table.stallOf(0x100)).toBe(40);
  });

  it('replaces the load that was trained longest ago, and tells high addresses apart by their tags', () => {
    const { table } = new SchedulerRig().scheduler;
    const pcs = [0, 1, 2, 3, 4].map((i) => 0x7f00_0000_0000 + 32 * i);
    for (const i of [0, 1, 2, 3, 0, 4]) table.train(pcs[i], 100 + i);
    expect(pcs.map((pc) => table.stallOf(pc))).toEqual([100, 0, 102, 103, 104]);
    expect([2 ** 20, 2 ** 21].map((apart) => table.stallOf(pcs[0] + apart))).toEqual([0, 100]);
  });
});

describe('select', () => {
  it('is oldest first with an empty table, as in the baseline', () => {
    expect(new SchedulerRig(ONE_PORT, 'core.select=oldest').issueCycles(threeLoads)).toEqual([10, 11, 12]);
    expect(new SchedulerRig(ONE_PORT).issueCycles(threeLoads)).toEqual([10, 11, 12]);
  });

  it.each([
    [{ 0x100: 200 }, 1, [11, 12, 10], 1],
    [{ 0x100: 200, 0xfc: 300 }, 1, [12, 10, 11], 2],
    [{ 0x100: 300, 0xfc: 200 }, 1, [12, 11, 10], 2],
    [{ 0x100: 200, 0xfc: 200 }, 1, [12, 10, 11], 2],
    [{ 0xf8: 200 }, 1, [10, 11, 12], 0],
    [{ 0x100: 200, 0xfc: 300 }, 3, [10, 10, 10], 0],
  ])('with %j and %i load ports issues at %j', (table, ports, cycles, overtakes) => {
    const rig = new SchedulerRig(`core.loadPorts=${ports}`).knowing(table);
    expect(rig.issueCycles(threeLoads)).toEqual(cycles);
    expect(rig.counter('overtakes')).toBe(overtakes);
  });

  it('keeps its order where the ROB wraps round', () => {
    const rig = new SchedulerRig(ONE_PORT).knowing({ 0x100: 200 });
    rig.renamed = 254;
    expect(rig.issueCycles(threeLoads)).toEqual([11, 12, 10]);
  });

  it('is oldest first again after the periodic clear', () => {
    const from = (cycle: number) =>
      new SchedulerRig(ONE_PORT)
        .knowing({ 0x100: 200 })
        .issueCycles([divide, ...loadsReadyAt(cycle)], cycle - 10)
        .map((issued) => issued! - cycle + 10);
    expect(from(99_999)).toEqual([11, 12, 10]);
    expect(from(100_000)).toEqual([10, 11, 12]);
  });

  it('lets the head of the ROB go first', () => {
    const rig = new SchedulerRig(ONE_PORT).knowing({ 0x100: 200 });
    expect(rig.issueCycles(loadsReadyAt(10))).toEqual([10, 12, 11]);
  });

  it('puts a hard load ahead of other kinds of instruction, within the width', () => {
    const adds = [0xf8, 0xfc].map((pc) => ({ pc, readyAt: 10 }));
    const rig = new SchedulerRig('core.issueWidth=2').knowing({ 0x100: 200, 0xfc: 300 });
    expect(rig.issueCycles([divide, ...adds, threeLoads[3]])).toEqual([10, 11, 10]);
  });

  it('does not take a hard load before it is ready', () => {
    const rig = new SchedulerRig(ONE_PORT).knowing({ 0x100: 200 });
    expect(rig.issueCycles([...threeLoads.slice(0, 3), loadsReadyAt(20)[2]])).toEqual([10, 11, 20]);
  });

  it('marks a load only at the next look-up, when those come every other cycle', () => {
    const readyAt = (cycle: number) =>
      new SchedulerRig(ONE_PORT, 'core.hls.lookUpInterval=2')
        .knowing({ 0x100: 200, 0xfc: 300 })
        .issueCycles([divide, ...loadsReadyAt(cycle)]);
    expect(readyAt(10)).toEqual([12, 10, 11]);
    expect(readyAt(11)).toEqual([11, 12, 13]);
  });

  it('forgets its marks in a flush', () => {
    const rig = new SchedulerRig(ONE_PORT, 'core.hls.lookUpInterval=2').knowing({ 0x100: 200 });
    expect(rig.issueCycles(threeLoads)).toEqual([11, 12, 10]);
    rig.scheduler.flush();
    rig.renamed = 0;
    expect(rig.issueCycles([divide, ...loadsReadyAt(41)], 40)).toEqual([41, 43, 42]);
  });
});

describe('the settings', () => {
  it('cost a table of 232 bytes, two counters and a bit for each waiting load', () => {
    const storage = (...settings: string[]) => storageOf(resolveMachine({ settings })).bitsPerCore;
    expect(storage('core.select=hls')).toBe(232 * 8 + 17 + 10 + 96);
    expect(storage()).toBe(0);
  });

  it.each([
    [['core.hls.entries=32'], 'core.select'],
    [['core.select=hls', 'core.model=in-order'], 'core.model'],
    [['core.select=hls', 'core.hls.entries=48'], 'power-of-two number of sets'],
  ])('refuse %j', (settings, reason) => {
    expect(() => resolveMachine({ settings })).toThrow(reason);
  });
});

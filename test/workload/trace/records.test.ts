import { describe, expect, it } from 'vitest';
import { captureState } from '../../../src/kernel/state-capture.js';
import { restoreState } from '../../../src/kernel/state-restore.js';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { Supply } from '../../../src/ports/workload.js';
import { branches, FLAGS, IP, SP, traceBytes } from '../../support/trace-writer.js';
import { BLOCK, checker, instructions, numberedTrace, useSandbox } from './fixtures.js';

const sandbox = useSandbox();
const open = (records, cloudsuite = false) =>
  sandbox.open(sandbox.write(traceBytes(records, { cloudsuite })), { cloudsuite });
const withIps = (records) => records.map((record, i) => ({ ip: 0x100 + 4 * i, ...record }));

describe('records', () => {
  it('classifies branches by their registers', () => {
    const cases = [
      [{ ...branches.directJump, taken: false }, BranchKind.DirectJump, true],
      [{ destinations: [IP] }, BranchKind.DirectJump, true],
      [branches.indirectJump, BranchKind.IndirectJump, true],
      [{ ...branches.conditional, taken: true }, BranchKind.Conditional, true],
      [{ destinations: [IP], sources: [IP, 3] }, BranchKind.Conditional, false],
      [branches.directCall, BranchKind.DirectCall, true],
      [branches.indirectCall, BranchKind.IndirectCall, true],
      [branches.return, BranchKind.Return, true],
      [{ destinations: [SP, IP], sources: [SP, FLAGS, 3] }, BranchKind.Return, true],
      [{ destinations: [IP], sources: [FLAGS] }, BranchKind.Other, false],
      [{ destinations: [IP], sources: [SP, IP], taken: true }, BranchKind.Other, true],
      [{ destinations: [IP, SP], sources: [IP, FLAGS] }, BranchKind.Other, false],
      [{ destinations: [3], sources: [IP], branch: true, taken: true }, BranchKind.None, false],
    ];
    const read = instructions(open(withIps(cases.map(([record]) => record))));
    expect(read.map(({ kind, taken }) => [kind, taken])).toEqual(cases.map((row) => row.slice(1)));
  });

  it('keeps a write to SP only where it is computed from another register', () => {
    const records = [
      { destinations: [SP, FLAGS], sources: [SP, FLAGS] },
      { destinations: [SP], sources: [SP, 3], stores: [64] },
      { destinations: [SP, 3], sources: [SP, 3], loads: [64] },
      branches.indirectCall,
      { destinations: [SP, FLAGS], sources: [SP, 3] },
    ];
    const read = instructions(open(withIps(records)));
    expect(read.map(({ destinations }) => destinations)).toEqual([[FLAGS], [], [3], [IP], [SP, FLAGS]]);
    expect(read.map(({ sources }) => sources)).toEqual(records.map(({ sources }) => sources));
  });

  it('closes gaps and keeps duplicates', () => {
    const record = { destinations: [0, 200], sources: [7, 0, 7, 255], loads: [0, 8, 0, 8], stores: [0, 16] };
    expect(instructions(open(withIps([record])))).toMatchObject([
      { destinations: [200], sources: [7, 7, 255], loads: [8, 8], stores: [16] },
    ]);
  });

  it('reads every slot of a cloudsuite record', () => {
    const record = {
      destinations: [1, 2, 3, 250],
      sources: [9, 8, 7, 251],
      loads: [1, 2, 3, 4],
      stores: [5, 6, 7, 8],
    };
    expect(instructions(open(withIps([record, record]), true))).toMatchObject([record, record]);
  });

  it('keeps 64-bit addresses apart and gives them back', () => {
    const real = [0xffff_8017_0000_0040n, 0x7fff_8017_0000_0040n, 0x7fff_ffff_ffffn, 0xffff_8018_0000_0040n];
    const trace = open([{ ip: 0xffff_ffff_ffff_fffcn, loads: real, stores: [2n ** 32n] }]);
    const [{ pc, loads, stores }] = instructions(trace);
    expect([pc, ...loads].map((address) => trace.realAddress(address))).toEqual([2n ** 64n - 4n, ...real]);
    expect(loads[3] - loads[0]).toBe(2 ** 32);
    expect(stores).toEqual([2 ** 32]);
    expect(trace.realAddress(2 ** 47)).toBeNull();
  });

  it('takes 4096 address regions, and no more', () => {
    const trace = open(Array.from({ length: 5000 }, (_, i) => ({ ip: 64, loads: [BigInt(i + 1) << 40n] })));
    expect(trace.runFunctionally(0, 4095)).toBe(4095);
    expect(() => trace.runFunctionally(0, 1)).toThrow(/over 4096 .* after 4095 records/);
  });
});

describe('position', () => {
  it.each([1, BLOCK, BLOCK + 1])('finishes after %i records', (length) => {
    const trace = sandbox.open(sandbox.write(numberedTrace(length)));
    expect(trace.fraction()).toBe(0);
    expect(checker(trace, length).read()).toBe(length);
    expect([trace.sources[0].supply(1), trace.wraps, trace.fraction()]).toEqual([Supply.Finished, 0, 1]);
  });

  it('counts a restart only when a record past the end is wanted', () => {
    const trace = sandbox.open(sandbox.write(numberedTrace(10)), { wrap: true });
    const reader = checker(trace, 10);
    expect([reader.read(10), trace.wraps]).toEqual([10, 0]);
    expect([reader.read(30), trace.wraps]).toEqual([30, 3]);
  });

  it('fills only the room in the ring, and wraps its cursors', () => {
    const trace = sandbox.open(sandbox.write(numberedTrace(5000)));
    const { ring } = trace.sources[0];
    ring.head = ring.tail = ring.loadTail = ring.storeTail = 2 ** 31 - 100;
    expect(checker(trace, 5000).read(1)).toBe(1024);
    ring.head -= 1000;
    trace.sources[0].supply(1);
    expect(ring.room).toBe(0);
  });

  it('skips, also over the end, and resumes from a snapshot', () => {
    const length = BLOCK + 5000;
    const path = sandbox.write(numberedTrace(length));
    expect(sandbox.open(path).runFunctionally(0, Infinity)).toBe(length);

    const trace = sandbox.open(path, { wrap: true });
    const skipped = length + BLOCK + 77;
    expect(trace.runFunctionally(0, skipped)).toBe(skipped);
    const reader = checker(trace, length, skipped);
    reader.read(1);
    const resumed = sandbox.open(sandbox.write(numberedTrace(length)), { wrap: true });
    const state = captureState(trace);
    expect(JSON.stringify(state.filter(({ kind }) => kind !== 'buffer'))).not.toContain(sandbox.folder);
    restoreState(resumed, state);
    expect(checker(resumed, length, reader.next).read(6000)).toBe(reader.read(6000));
    expect(resumed.wraps).toBe(2);
  });
});

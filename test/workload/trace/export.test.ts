import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { InputError } from '../../../src/kernel/errors.js';
import { BranchKind, Info, InstructionRing, Operation, Ring } from '../../../src/ports/instruction-ring.js';
import { TraceExporter } from '../../../src/workload/trace/export.js';
import { describeWith } from '../../support/requirements.js';
import { consume, instructions, useSandbox } from './fixtures.js';

const sandbox = useSandbox();
const [SP, FLAGS, IP] = [6, 25, 26];
const pack = (registers: number[]) => registers.reduceRight((word, register) => (word << 8) | register, 0);

function roundTrip(list) {
  const path = join(sandbox.folder, 'out');
  const exporter = new TraceExporter(path);
  const ring = new InstructionRing();
  for (const { pc = 0x1000, info = 0, sources = [], destinations = [], load, store } of list) {
    ring.pc[5] = pc;
    ring.info[5] = info | (load ? 1 << Info.LoadsShift : 0) | (store ? 1 << Info.StoresShift : 0);
    ring.sources[5] = pack(sources);
    ring.destinations[5] = pack(destinations);
    ring.loadAddress[7] = load;
    ring.storeAddress[Ring.AccessMask] = store;
    exporter.add(ring, 5, Ring.AccessSlots + 7, -1);
  }
  exporter.close();
  return instructions(sandbox.open(path));
}

/** Exports loads from addresses that count up from 8. */
function exportLoads(name: string, count: number) {
  const exporter = new TraceExporter(join(sandbox.folder, name));
  const ring = new InstructionRing();
  ring.pc[0] = 0x1000;
  ring.info[0] = 1 << Info.LoadsShift;
  for (let n = 0; n < count; n++) {
    ring.loadAddress[0] = 8 + (n >> 8);
    exporter.add(ring, 0, 0, 0);
  }
  exporter.close();
  return join(sandbox.folder, name);
}

it('keeps the kind of every branch, whatever registers it uses', () => {
  const operands = [[], [1], [2], [SP], [FLAGS], [IP], [2, IP], [FLAGS, SP]];
  const kinds = [0, 1, 2, 3, 4, 5, 6, 7];
  const list = kinds.flatMap((kind) =>
    operands.flatMap((sources) =>
      operands
        .slice(0, kind === BranchKind.Conditional || kind === BranchKind.Other ? 1 : 6)
        .map((destinations) => ({
          kind,
          info: (kind << Info.BranchShift) | (kind === BranchKind.None ? 0 : Info.Taken),
          sources,
          destinations,
        })),
    ),
  );
  expect(roundTrip(list).map(({ kind }) => kind)).toEqual(list.map(({ kind }) => kind));
});

it('keeps the direction of a conditional branch, and its operands', () => {
  const info = BranchKind.Conditional << Info.BranchShift;
  expect(roundTrip([{ info, sources: [10, 11] }, { info: info | Info.Taken }, { pc: 0x2000 }])).toMatchObject(
    [{ taken: false, sources: [IP, 10, 11] }, { taken: true, target: 0x2000 }, { taken: false }],
  );
});

it('gives each register a number of its own, and only x2 a special one', () => {
  const registers = Array.from({ length: 63 }, (_, index) => index + 1);
  const read = roundTrip(
    registers.map((register) => ({ sources: [register, 9, 40], destinations: [register] })),
  );
  const numbers = read.map(({ destinations }) => destinations[0]);
  expect(read.map(({ sources }) => sources)).toEqual(numbers.map((number) => [number, 9, 40]));
  expect(new Set(numbers).size).toBe(63);
  expect(registers.filter((_, index) => [SP, FLAGS, IP].includes(numbers[index]))).toEqual([2]);
});

it('writes an atomic as a load and, but for LR, a store', () => {
  const atomics = [Operation.LoadReserved, Operation.StoreConditional, Operation.ReadModifyWrite];
  const read = roundTrip([
    { load: 8 },
    { store: 0xf_8000_0010 },
    ...atomics.map((info) => ({ info, load: 24 })),
  ]);
  expect(read.map(({ loads, stores }) => [loads, stores])).toEqual([
    [[8], []],
    [[], [0xf_8000_0010]],
    [[24], []],
    [[24], [24]],
    [[24], [24]],
  ]);
});

it('writes gzip over several pieces', () => {
  const raw = readFileSync(exportLoads('t', 70_000));
  expect(raw.length).toBe(70_000 * 64);
  expect(gunzipSync(readFileSync(exportLoads('t.gz', 70_000))).equals(raw)).toBe(true);
});

describeWith(['xz'], 'xz', () => {
  it('writes one stream of several blocks', () => {
    vi.stubEnv('XZ_OPT', '--block-size=4096');
    const path = exportLoads('t.xz', 270_000);
    vi.stubEnv('XZ_OPT', '');
    execFileSync('xz', ['--test', path]);
    expect(execFileSync('xz', ['--robot', '--list', path]).toString()).toMatch(/^file\t1\t2\t/m);
    let [n, wrong] = [0, 0];
    const { AccessMask } = Ring;
    consume(sandbox.open(path), (ring, _, load) => {
      if (ring.loadAddress[load & AccessMask] !== 8 + (n++ >> 8)) wrong++;
    });
    expect([n, wrong]).toEqual([270_000, 0]);
  }, 30_000);
});

it('leaves an older file alone until it closes, and nothing behind if discarded', () => {
  const older = randomBytes(10);
  const path = sandbox.write(older, 'out');
  const exporter = new TraceExporter(path);
  exporter.add(new InstructionRing(), 0, 0, 0);
  exporter.discard();
  exporter.close();
  expect(readdirSync(sandbox.folder)).toEqual(['out']);
  expect(readFileSync(path)).toEqual(older);
});

it.each([
  ['missing/t', /its folder does not exist/],
  ['.', /name an ordinary file/],
  ['t.bz2', /only raw, .gz and .xz/],
  ['t.xz', /xz command is not installed/],
])('refuses %s at once', (name, message) => {
  vi.stubEnv('PATH', sandbox.folder);
  expect(() => new TraceExporter(join(sandbox.folder, name))).toThrow(message);
  expect(readdirSync(sandbox.folder)).toEqual([]);
});

it('reports a failure at the end as bad input', () => {
  const folder = join(sandbox.folder, 'gone');
  mkdirSync(folder);
  const exporter = new TraceExporter(join(folder, 't'));
  rmSync(folder, { recursive: true });
  expect(() => exporter.close()).toThrow(InputError);
});

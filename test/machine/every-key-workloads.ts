import { Random } from '../../src/kernel/random.js';
import { ECALL, encode } from '../riscv/support.js';
import type { Options, scratchFolder } from '../support/simulate.js';
import { callTrace, loopTrace, mixedTrace } from '../support/synthetic-trace.js';
import { branches, traceBytes, type TraceRecord } from '../support/trace-writer.js';

export interface Stress extends Options {
  workload: string | string[];
  set: string[];
  onlyIfHinted?: boolean;
}

/** Small enough for a few thousand instructions to overflow every level. */
const SMALL_CACHES = ['l1i.size=2KiB', 'l1d.size=2KiB', 'l2.size=8KiB', 'llc.size=32KiB'];

/** Loads and stores of several strides, one of which changes now and then, beside random loads. */
function streamTrace() {
  const random = new Random(1, 'streams');
  let wandering = 0x5000_0000;
  return loopTrace(6000, (round) => [
    { destinations: [3], loads: [0x1000_0000 + 64 * round] },
    { destinations: [4], loads: [0x2000_0000 + 192 * round] },
    { destinations: [5], loads: [(wandering += 64 * (1 + ((round >> 4) % 3)))] },
    { destinations: [7], loads: [0x4000_0000 + 64 * random.below(512)] },
    { sources: [3], stores: [0x3000_0000 + 32 * round] },
  ]);
}

/** Nested calls of several lengths, and branches whose outcomes and targets follow from earlier ones. */
function branchTrace() {
  const random = new Random(1, 'branches');
  const records: TraceRecord[] = [];
  const call = (site: number, depth: number, round: number) => {
    const callee = 0x50_0000 + 0x1000 * depth + 0x100 * random.below(3);
    const taken = round % (depth + 2) === 0 || random.below(16) === 0;
    const join = callee + (taken ? 0x40 : 0x60) + depth;
    records.push(
      { ip: site, ...branches.indirectCall },
      { ip: callee, ...branches.conditional, taken },
      { ip: callee + (taken ? 0x20 : 4), ...branches.indirectJump },
    );
    if (depth < 10) call(join, depth + 1, round);
    records.push({ ip: depth < 10 ? join + 2 + (depth % 5) : join, ...branches.return });
  };
  for (let round = 0; round < 120; round++) {
    call(0x40_0000, 0, round);
    records.push({ ip: 0x40_0005, ...branches.directJump });
  }
  return traceBytes(records);
}

/** Independent work that hits in the L1s, so that the pipeline is the limit. */
function busyTrace() {
  return loopTrace(3000, () => [
    ...[0, 1, 2, 3].map((i) => ({ destinations: [3 + (i & 1)], loads: [0x1000_0000 + 8 * i] })),
    ...[0, 1, 2, 3].map((i) => ({ stores: [0x1000_0100 + 8 * i] })),
    ...[7, 8, 9, 10].map((register) => ({ destinations: [register] })),
    { destinations: [5], loads: [0x1000_0200] },
    { sources: [5], stores: [0x1000_0200] },
  ]);
}

/** Stores that miss, beside a load that hits. */
function storeTrace() {
  return loopTrace(1000, (round) => [{ stores: [0x3000_0000 + 64 * round] }, { loads: [0x1000_0000] }]);
}

/** A static RISC-V executable: a chain of long operations, then a write to a new file. */
function tinyProgram() {
  const { addi, bne, store, typeR } = encode;
  const [zero, sp, t0, a0, a1, a2, a7] = [0, 2, 5, 10, 11, 12, 17];
  const systemCall = (number: number) => [addi(a7, zero, number), ECALL];
  const [openat, write, exit, currentFolder, createForWriting] = [56, 64, 93, -100, 0o101];
  const [mul, div] = [0, 4].map((funct3) => typeR(0x33, funct3, 1, t0, t0, t0));
  const [fadd, fmul, fdiv] = [0x01, 0x09, 0x0d].map((funct7) => typeR(0x53, 0, funct7, 1, 1, 1));
  const code = [
    ...[mul, div, fadd, fmul, fdiv].flatMap((instruction) => Array(8).fill(instruction)),
    ...[addi(t0, zero, 'f'.charCodeAt(0)), store(8, t0, sp, 0)],
    ...[addi(a0, zero, currentFolder), addi(a1, sp, 0), addi(a2, zero, createForWriting)],
    ...systemCall(openat),
    ...[addi(a2, zero, 1), ...systemCall(write)],
    // A failed write skips an instruction.
    ...[bne(a0, a2, 8), addi(a0, zero, 0), ...systemCall(exit)],
  ];
  const [base, headers] = [0x10000n, 64 + 56];
  const image = Buffer.concat([Buffer.alloc(headers), Buffer.from(Int32Array.from(code).buffer)]);
  image.write('\x7fELF\x02\x01\x01', 'latin1');
  const halves = { 16: 2, 18: 243, 20: 1, 52: 64, 54: 56, 56: 1, 64: 1, 68: 5 };
  for (const [at, value] of Object.entries(halves)) image.writeUInt16LE(value, Number(at));
  const size = BigInt(image.length);
  const words = { 24: base + BigInt(headers), 32: 64n, 80: base, 96: size, 104: size, 112: 4096n };
  for (const [at, value] of Object.entries(words)) image.writeBigUInt64LE(value, Number(at));
  return image;
}

/** In the order in which they are tried. */
export function stressWorkloads(folder: ReturnType<typeof scratchFolder>) {
  const single = (name: string, bytes: Uint8Array) => ({
    workload: folder.write(name, bytes),
    set: ['cores=1', ...SMALL_CACHES],
  });
  const short = folder.write('short.champsimtrace', mixedTrace(1000));
  return {
    mixed: single('mixed.champsimtrace', mixedTrace(4000)),
    busy: single('busy.champsimtrace', busyTrace()),
    branches: single('branches.champsimtrace', branchTrace()),
    program: single('tiny.elf', tinyProgram()),
    streams: single('streams.champsimtrace', streamTrace()),
    stores: single('stores.champsimtrace', storeTrace()),
    mix: { workload: Array(4).fill(short), set: ['cores=4', ...SMALL_CACHES] },
    unevenMix: {
      workload: [folder.path('mixed.champsimtrace'), folder.path('busy.champsimtrace')],
      set: ['cores=2', ...SMALL_CACHES],
      warmup: 500,
    },
    threads: {
      workload: 'counters',
      param: { threads: 4, increments: 200 },
      set: ['cores=2', ...SMALL_CACHES],
    },
    locks: {
      workload: 'histogram',
      param: { threads: 4, samples: 200, bins: 2, lock: 'spin' },
      set: ['cores=4'],
    },
    large: { workload: 'load-chain', param: { bytes: '1MiB', loads: 1 }, set: ['cores=1'], functional: true },
    code: { ...single('code.champsimtrace', callTrace(6000)), onlyIfHinted: true },
    tree: {
      workload: Array(4).fill(folder.write('tiny.champsimtrace', mixedTrace(200))),
      machine: 'bluetree',
      set: ['cores=4'],
      onlyIfHinted: true,
    },
    treeProgram: {
      workload: 'triad',
      param: { size: '4KiB', repeats: 1 },
      machine: 'bluetree',
      set: ['cores=1', 'l1i.size=256', 'l1d.size=256'],
      onlyIfHinted: true,
    },
    dataProgram: {
      workload: 'spmv',
      param: { size: '16KiB', repeats: 1 },
      set: ['cores=1', ...SMALL_CACHES],
      onlyIfHinted: true,
    },
    codeProgram: {
      workload: 'dispatcher',
      param: { code: 2, requests: 8, repeats: 2 },
      set: ['cores=1', ...SMALL_CACHES],
      onlyIfHinted: true,
    },
    syncProgram: {
      workload: 'locked-pipeline',
      param: { lock: 'spin', size: '8KiB', repeats: 5 },
      set: ['cores=4', ...SMALL_CACHES],
      onlyIfHinted: true,
    },
  } satisfies Record<string, Stress>;
}

export type StressName = keyof ReturnType<typeof stressWorkloads>;

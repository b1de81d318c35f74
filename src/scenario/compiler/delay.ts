// A delay is a chain of dependent divisions. Each takes 16 cycles by default and costs the host
// one instruction. The chain carries a return address (x % 0 is x), and the delay ends by returning to
// somewhere other than where its call was made. A return stack always gets that wrong, so nothing later is
// fetched until the chain has ended; yet, unlike a fence, it lets buffered stores wait on.
//
// Measured with the default settings on both models, a constant delay of up to 384 cycles is within 5 of
// what was asked. Any other is within 20 cycles or 2%, whichever is more. A constant below 15 is a chain
// of additions, which later instructions may overtake.
import type { Assembler } from '../../riscv/assembler.js';
import { Reg } from './conventions.js';

/** The machine's, so that a delay takes as long on every machine. */
export interface Latencies {
  divide: number;
  multiply: number;
}

const enum Cycles {
  /** The chain grows by steps of at least this many. */
  Step = 16,
  LongLoop = 128,
  LongestUnrolled = 384,
  /** The call, the return and the refill: between what the two core models take. */
  Ends = 12,
  /** A loop's counter and branch take two cycles on the in-order core, and none on the other. */
  LoopOverhead = 1,
}

/** t0, which RISC-V makes a link register. */
const CHAIN = Reg.Scratch0;
const COUNT = Reg.Scratch1;

export function writeDelay(assembler: Assembler, latency: Latencies, cycles: bigint): void {
  if (cycles > Cycles.LongestUnrolled) {
    assembler.constant(COUNT, cycles);
    return writeVariableDelay(assembler, latency, COUNT);
  }
  if (cycles < Cycles.Ends + Math.min(latency.multiply, Cycles.Step)) {
    for (let cycle = 0; cycle < cycles; cycle++) assembler.immediate('addi', CHAIN, CHAIN, 0);
    return;
  }
  const chain = Number(cycles) - Cycles.Ends;
  const multiplications = Math.round((chain % latency.divide) / latency.multiply);
  if (multiplications > 0) assembler.constant(COUNT, 1);
  holdingFetch(assembler, () => {
    divide(assembler, Math.floor(chain / latency.divide));
    for (let i = 0; i < multiplications; i++) assembler.operate('mul', CHAIN, CHAIN, COUNT);
  });
}

export function writeVariableDelay(assembler: Assembler, latency: Latencies, cycles: number): void {
  const done = assembler.newLabel();
  assembler.branch('ge', Reg.Zero, cycles, done);
  const [long, short] = [Cycles.LongLoop, Cycles.Step].map((length) => Math.ceil(length / latency.divide));
  const longCycles = long * latency.divide + Cycles.LoopOverhead;
  assembler.immediate('addi', COUNT, cycles, -(Cycles.Ends + ((short * latency.divide) >> 1) + longCycles));
  holdingFetch(assembler, () => {
    countDown(assembler, latency, long);
    assembler.immediate('addi', COUNT, COUNT, longCycles);
    countDown(assembler, latency, short);
  });
  assembler.place(done);
}

/** Repeats the divisions, taking their cycles off the count, until it is negative. */
function countDown(assembler: Assembler, latency: Latencies, divisions: number): void {
  const done = assembler.newLabel();
  assembler.branch('lt', COUNT, Reg.Zero, done);
  const top = assembler.here();
  divide(assembler, divisions);
  assembler.immediate('addi', COUNT, COUNT, -(divisions * latency.divide + Cycles.LoopOverhead));
  assembler.branch('ge', COUNT, Reg.Zero, top);
  assembler.place(done);
}

function divide(assembler: Assembler, times: number): void {
  for (let i = 0; i < times; i++) assembler.operate('remu', CHAIN, CHAIN, Reg.Zero);
}

/** `writeChain` makes only short branches, so that its length is known at once. */
function holdingFetch(assembler: Assembler, writeChain: () => void): void {
  const next = assembler.newLabel();
  assembler.call(next, CHAIN);
  assembler.place(next);
  const before = assembler.count;
  writeChain();
  assembler.immediate('jalr', Reg.Zero, CHAIN, 4 * (assembler.count - before + 1));
}

import type { Condition } from '../../riscv/assembler-encoding.js';
import type { Assembler } from '../../riscv/assembler.js';
import type { Location } from '../program.js';
import { Reg } from './conventions.js';

/** What an instruction may use as it is written out. */
export interface Output {
  readonly assembler: Assembler;
  call(routine: number): void;
  /** These pass the arguments that have no register; `slot` counts from 0. */
  storeArgument(source: number, routine: number, slot: number): void;
  loadParameter(target: number, slot: number): void;
}

/** One step on virtual or real registers, which becomes one machine instruction or a few. */
export interface Instruction {
  /** `Reg.Zero` if there is none. */
  target: number;
  sources: number[];
  location: Location;
  /** Receives the real registers. */
  write(output: Output, target: number, sources: number[]): void;
  /** It does nothing but set its target. */
  pure?: boolean;
  /** It sets its target before it has finished with its sources. */
  writesEarly?: boolean;
  role?: 'move' | 'constant' | 'zeroExtend' | 'loadReserved' | 'storeConditional';
  callee?: number;
}

export type Exit = { sources: number[]; location: Location } & (
  | { kind: 'jump'; next: [Block] }
  /** Goes to the first if the condition holds between the two sources. */
  | { kind: 'branch'; next: [Block, Block]; condition: Condition }
  /** `fail` ends the process with the message whose address and length are in a0 and a1. */
  | { kind: 'return' | 'fail'; next: [] }
);

export interface Block {
  body: Instruction[];
  exit: Exit;
  /** How many loops are around it. */
  depth: number;
}

/** The most instructions at the top of a loop that are copied to its bottom, to save a jump. */
const ROTATED_INSTRUCTIONS = 4;
/** Each round removes dead code one block further back. What is left after these is harmless. */
const DEAD_CODE_ROUNDS = 4;
/** Pairs of a block and a register that is live after it. This keeps huge routines from taking quadratic time. */
const LIVENESS_BUDGET = 500_000;

/** Takes a routine's blocks in their order in memory, the entry first, and returns fewer and tighter ones. */
export function tighten(all: Block[]): Block[] {
  let blocks = reachable(all);
  for (let round = 0; round < DEAD_CODE_ROUNDS && removeDeadCode(blocks); round++);
  skipEmptyBlocks(blocks);
  blocks = reachable(blocks);
  rotateLoops(blocks);
  blocks = reachable(blocks);
  const fails = (block: Block): boolean => block !== blocks[0] && block.exit.kind === 'fail';
  return [...blocks.filter((block) => !fails(block)), ...blocks.filter(fails)];
}

export interface Liveness {
  /** For each block, the virtual registers whose values are needed after it. */
  liveAfter: number[][];
  /** Registers that `liveAfter` leaves out, for want of budget. They may be needed anywhere. */
  untracked: Set<number>;
}

export function findLiveness(blocks: readonly Block[]): Liveness {
  const indices = new Map(blocks.map((block, index) => [block, index]));
  const predecessors = blocks.map((): number[] => []);
  const users: number[][] = [];
  const setters: number[][] = [];
  blocks.forEach(({ body, exit }, index) => {
    for (const next of exit.next) predecessors[indices.get(next) ?? 0].push(index);
    for (const { sources, target } of [...body, { sources: exit.sources, target: Reg.Zero }]) {
      for (const source of sources) if (setters[source]?.at(-1) !== index) (users[source] ??= []).push(index);
      (setters[target] ??= []).push(index);
    }
  });

  // Each register is followed back from its uses, those in the deepest loops first.
  const depths = users.map((indices) =>
    indices.reduce((most, index) => Math.max(most, blocks[index].depth), 0),
  );
  const registers = users.flatMap((_, register) => (register < Reg.FirstVirtual ? [] : register));
  const liveAfter = blocks.map((): number[] => []);
  const untracked = new Set<number>();
  const setIn = new Int32Array(blocks.length);
  let budget = LIVENESS_BUDGET;
  for (const register of registers.sort((a, b) => depths[b] - depths[a])) {
    if (budget <= 0) untracked.add(register);
    const pending = budget > 0 ? users[register] : [];
    for (const index of setters[register] ?? []) setIn[index] = register;
    for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
      for (const previous of predecessors[index]) {
        if (liveAfter[previous].at(-1) === register) continue;
        liveAfter[previous].push(register);
        budget--;
        if (setIn[previous] !== register) pending.push(previous);
      }
    }
  }
  return { liveAfter, untracked };
}

function reachable(blocks: Block[]): Block[] {
  const seen = new Set([blocks[0]]);
  for (const block of seen) for (const next of block.exit.next) seen.add(next);
  return blocks.filter((block) => seen.has(block));
}

/** Returns whether there was any. A load or an atomic stays even if nobody wants its value. */
function removeDeadCode(blocks: Block[]): boolean {
  let removed = false;
  const { liveAfter, untracked } = findLiveness(blocks);
  liveAfter.forEach((registers, index) => {
    const block = blocks[index];
    const live = new Set([...registers, ...block.exit.sources]);
    const kept: Instruction[] = [];
    for (const instruction of block.body.toReversed()) {
      const { target } = instruction;
      const isNeeded = live.delete(target) || target < Reg.FirstVirtual || untracked.has(target);
      if (!isNeeded && instruction.pure) continue;
      for (const source of instruction.sources) live.add(source);
      kept.push(instruction);
    }
    removed ||= kept.length < block.body.length;
    block.body = kept.reverse();
  });
  return removed;
}

function skipEmptyBlocks(blocks: Block[]): void {
  const destination = (start: Block): Block => {
    const passed = new Set<Block>();
    let block = start;
    while (block.body.length === 0 && block.exit.kind === 'jump' && !passed.has(block)) {
      passed.add(block);
      block = block.exit.next[0];
    }
    return block;
  };
  // From the end, so that a long run of empty blocks is walked once.
  for (const { exit } of blocks.toReversed()) {
    exit.next.forEach((next, index) => (exit.next[index] = destination(next)));
  }
}

/** A jump back to a short test becomes a copy of the test. */
function rotateLoops(blocks: Block[]): void {
  const earlier = new Set<Block>();
  for (const block of blocks) {
    const top = block.exit.kind === 'jump' ? block.exit.next[0] : block;
    if (earlier.has(top) && top.exit.kind === 'branch' && top.body.length <= ROTATED_INSTRUCTIONS) {
      // A lone copy would part a load-reserved from its store-conditional.
      if (top.body.every(({ role }) => role !== 'loadReserved')) {
        block.body.push(...top.body);
        block.exit = top.exit;
      }
    }
    earlier.add(block);
  }
}

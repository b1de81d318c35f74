import {
  fitsSigned,
  type ImmediateOperation,
  type RegisterOperation,
} from '../../riscv/assembler-encoding.js';
import type { Location } from '../program.js';
import { GLOBAL_POINTER, Reg } from './conventions.js';
import type { Block, Exit, Instruction } from './flow-graph.js';

/** A register plus a constant. The sum is put off, as it often folds into an address or another sum. */
export interface Value {
  register: number;
  offset: bigint;
}

export const constant = (value: bigint | number): Value => ({
  register: Reg.Zero,
  offset: BigInt.asIntN(64, BigInt(value)),
});
export const inRegister = (register: number): Value => ({ register, offset: 0n });
export const isConstant = ({ register }: Value): boolean => register === Reg.Zero;

interface OpenLoop {
  /** The block that runs once before it. */
  before: Block;
  /** The registers of the locals that it sets. */
  changes: ReadonlySet<number>;
  /** The temporaries computed in `before`, by what they hold. */
  hoisted: Map<string, number>;
}

type Step = Omit<Instruction, 'location'>;

/** Builds a routine's blocks. Arithmetic goes outside every loop that cannot change its operands. */
export class CodeBuilder {
  readonly blocks: Block[] = [];
  private current: Block;
  private readonly loops: OpenLoop[] = [];
  /** For each temporary, the loop depth at which it is computed. */
  private readonly depths: number[] = [];
  private readonly firstTemporary: number;

  constructor(
    locals: number,
    /** The source of whatever is added next. */
    public location: Location,
  ) {
    this.firstTemporary = Reg.FirstVirtual + locals;
    this.current = this.newBlock();
    this.blocks.push(this.current);
  }

  newBlock(): Block {
    return { body: [], exit: { kind: 'return', next: [], sources: [], location: this.location }, depth: 0 };
  }

  /** Ends the current block, and goes on in `following`. */
  end(exit: Exit, following = this.newBlock()): void {
    this.current.exit = exit;
    following.depth = this.loops.length;
    this.blocks.push((this.current = following));
  }

  jump(target: Block, following = this.newBlock()): void {
    this.end({ kind: 'jump', next: [target], sources: [], location: this.location }, following);
  }

  enterLoop(top: Block, changes: ReadonlySet<number>): void {
    this.loops.push({ before: this.current, changes, hoisted: new Map() });
    this.jump(top, top);
  }

  leaveLoop(top: Block, after: Block): void {
    this.loops.pop();
    this.jump(top, after);
  }

  add(step: Step): void {
    this.current.body.push({ ...step, location: this.location });
  }

  newTemporary(depth = this.loops.length): number {
    return this.firstTemporary + this.depths.push(depth) - 1;
  }

  operate(name: RegisterOperation, left: number, right: number): number {
    return this.compute(`${name} ${left} ${right}`, {
      sources: [left, right],
      write: ({ assembler }, target, [a, b]) => assembler.operate(name, target, a, b),
    });
  }

  immediate(name: ImmediateOperation, source: number, value: number): number {
    return this.compute(`${name} ${source} ${value}`, immediateStep(name, source, value));
  }

  registerOf(value: Value): number {
    if (value.offset === 0n) return value.register;
    if (isConstant(value)) return this.compute(`${value.offset}`, constantStep(value.offset));
    const { base, displacement } = this.addressOf(value);
    return displacement === 0 ? base : this.immediate('addi', base, displacement);
  }

  /** Splits a value into a register and a 12-bit immediate. */
  addressOf({ register, offset }: Value): { base: number; displacement: number } {
    if (fitsSigned(offset, 12)) return { base: register, displacement: Number(offset) };
    const isGlobal = isNearGlobal(offset);
    const low = isGlobal ? offset - BigInt(GLOBAL_POINTER) : BigInt.asIntN(12, offset);
    const high = isGlobal ? Reg.Global : this.registerOf(constant(offset - low));
    const base = register === Reg.Zero ? high : this.operate('add', register, high);
    return { base, displacement: Number(low) };
  }

  set(target: number, value: Value): void {
    if (isConstant(value)) return this.add({ ...constantStep(value.offset), target, pure: true });
    const { base, displacement } = this.addressOf(value);
    const last = this.current.body.at(-1);
    if (displacement !== 0) this.add({ ...immediateStep('addi', base, displacement), target, pure: true });
    else if (base >= this.firstTemporary && last?.target === base && !last.writesEarly) last.target = target;
    else if (base !== target) {
      const write: Step['write'] = ({ assembler }, to, [from]) => assembler.move(to, from);
      this.add({ target, sources: [base], write, pure: true, role: 'move' });
    }
  }

  /** The sign-extended word that this block made the register from, or else the register itself. */
  beforeExtension(register: number): number {
    const setter = this.current.body.findLast(({ target }) => target === register);
    return setter?.role === 'zeroExtend' ? setter.sources[0] : register;
  }

  /** Whether the value stays the same for as long as the innermost loop runs, whatever locals are set. */
  isSettled({ register }: Value): boolean {
    if (register < Reg.FirstVirtual) return true;
    return register >= this.firstTemporary && this.depthOf(register) < this.loops.length;
  }

  private compute(key: string, step: Omit<Step, 'target'>): number {
    const depth = Math.max(0, ...step.sources.map((source) => this.depthOf(source)));
    const loop = this.loops.at(depth);
    const earlier = loop?.hoisted.get(key);
    if (earlier !== undefined) return earlier;
    const target = this.newTemporary(depth);
    loop?.hoisted.set(key, target);
    (loop?.before ?? this.current).body.push({ ...step, target, pure: true, location: this.location });
    return target;
  }

  /** How many of the open loops may change the register. */
  private depthOf(register: number): number {
    if (register === Reg.RandomState) return this.loops.length;
    if (register >= this.firstTemporary) return this.depths[register - this.firstTemporary];
    return this.loops.findLastIndex(({ changes }) => changes.has(register)) + 1;
  }
}

function isNearGlobal(value: bigint): boolean {
  return fitsSigned(value - BigInt(GLOBAL_POINTER), 12);
}

function immediateStep(name: ImmediateOperation, source: number, value: number): Omit<Step, 'target'> {
  return {
    sources: [source],
    write: ({ assembler }, target, [from]) => assembler.immediate(name, target, from, value),
  };
}

function constantStep(value: bigint): Omit<Step, 'target'> {
  return {
    sources: [],
    role: 'constant',
    write({ assembler }, target) {
      if (isNearGlobal(value))
        assembler.immediate('addi', target, Reg.Global, Number(value) - GLOBAL_POINTER);
      else assembler.constant(target, value);
    },
  };
}

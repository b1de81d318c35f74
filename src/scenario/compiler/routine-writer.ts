import { fitsSigned, OPPOSITE } from '../../riscv/assembler-encoding.js';
import type { Assembler, Label } from '../../riscv/assembler.js';
import type { Location, Routine } from '../program.js';
import { allocate, type Allocation } from './allocator.js';
import { Reg, REGISTER_ARGUMENTS } from './conventions.js';
import type { Block, Exit, Instruction, Output } from './flow-graph.js';

export interface WrittenRoutine {
  start: Label;
  end: Label;
  /** Its 8-byte slots in a thread's stack. Those of its callees all come before. */
  firstSlot: number;
  endSlot: number;
  overwrites: number;
}

/** What the routines of one program share. */
export interface CodeSection {
  assembler: Assembler;
  /** The registers to allocate, in order of preference. */
  available: readonly number[];
  /** Those written so far. */
  routines: WrittenRoutine[];
  lines: { label: Label; location: Location | null }[];
  /** The runtime's code for a failed assertion. */
  fail: Label;
}

const OPERAND_SCRATCH = [Reg.Scratch0, Reg.Scratch1, Reg.Scratch2];

/** Allocates a routine's registers and appends its machine code. */
export function writeRoutine(section: CodeSection, routine: Routine, blocks: readonly Block[]): void {
  section.routines.push(new RoutineWriter(section, routine, blocks).write());
}

/** A frame holds the arguments that have no register, the return address, and then the spilled values. */
class RoutineWriter implements Output {
  readonly assembler: Assembler;
  private readonly allocation: Allocation;
  private readonly makesCalls: boolean;
  private readonly firstSlot: number;
  private readonly returnSlot: number;
  private readonly labels = new Map<Block, Label>();

  constructor(
    private readonly section: CodeSection,
    private readonly routine: Routine,
    private readonly blocks: readonly Block[],
  ) {
    const { assembler, available, routines } = section;
    this.assembler = assembler;
    this.allocation = allocate(blocks, available, (callee) => routines[callee].overwrites);
    const callees = blocks.flatMap(({ body }) => body.flatMap(({ callee }) => callee ?? []));
    this.makesCalls = callees.length > 0;
    this.firstSlot = callees.reduce((slot, callee) => Math.max(slot, routines[callee].endSlot), 0);
    this.returnSlot = this.firstSlot + Math.max(0, routine.parameters - REGISTER_ARGUMENTS);
  }

  write(): WrittenRoutine {
    const { assembler, blocks, allocation, firstSlot } = this;
    const start = assembler.here();
    this.attribute(this.routine.location);
    if (this.makesCalls) this.storeSlot(Reg.ReturnAddress, this.returnSlot);
    blocks.forEach((block, index) => {
      assembler.place(this.labelOf(block));
      for (const instruction of block.body) this.instruction(instruction);
      this.exit(block.exit, blocks.at(index + 1));
    });
    const endSlot = this.spillSlot(allocation.slots);
    return { start, end: assembler.here(), firstSlot, endSlot, overwrites: allocation.overwrites };
  }

  call(routine: number): void {
    this.assembler.call(this.section.routines[routine].start);
  }

  storeArgument(source: number, routine: number, slot: number): void {
    this.storeSlot(source, this.section.routines[routine].firstSlot + slot);
  }

  loadParameter(target: number, slot: number): void {
    this.loadSlot(target, this.firstSlot + slot);
  }

  private instruction({ target, sources, location, role, write }: Instruction): void {
    const home = this.allocation.homes[target];
    if (home.kind === 'constant') return;
    this.attribute(location);
    const operands = this.fetch(sources);
    if (home.kind === 'register') return write(this, home.register, operands);
    const result = role === 'move' ? operands[0] : Reg.ScratchResult;
    write(this, result, operands);
    this.storeSlot(result, this.spillSlot(home.slot));
  }

  private exit(exit: Exit, following: Block | undefined): void {
    const { assembler } = this;
    this.attribute(exit.location);
    if (exit.kind === 'branch') {
      const [left, right] = this.fetch(exit.sources);
      const [yes, no] = exit.next;
      if (yes === following) return assembler.branch(OPPOSITE[exit.condition], left, right, this.labelOf(no));
      assembler.branch(exit.condition, left, right, this.labelOf(yes));
      if (no !== following) assembler.jump(this.labelOf(no));
    } else if (exit.kind === 'jump') {
      if (exit.next[0] !== following) assembler.jump(this.labelOf(exit.next[0]));
    } else if (exit.kind === 'fail') {
      assembler.jump(this.section.fail);
    } else {
      if (this.makesCalls) this.loadSlot(Reg.ReturnAddress, this.returnSlot);
      assembler.plain('ret');
    }
  }

  /** The real registers that hold these, once any that have none are brought into scratch registers. */
  private fetch(sources: readonly number[]): number[] {
    return sources.map((source, index) => {
      const home = this.allocation.homes[source];
      if (home.kind === 'register') return home.register;
      if (home.kind === 'constant') home.instruction.write(this, OPERAND_SCRATCH[index], []);
      else this.loadSlot(OPERAND_SCRATCH[index], this.spillSlot(home.slot));
      return OPERAND_SCRATCH[index];
    });
  }

  private spillSlot(index: number): number {
    return this.returnSlot + 1 + index;
  }

  private loadSlot(target: number, slot: number): void {
    this.assembler.immediate('ld', target, ...this.reach(slot));
  }

  private storeSlot(source: number, slot: number): void {
    this.assembler.store('sd', source, ...this.reach(slot));
  }

  private reach(slot: number): [base: number, offset: number] {
    const offset = 8 * slot;
    if (fitsSigned(offset, 12)) return [Reg.Stack, offset];
    const low = (offset << 20) >> 20;
    this.assembler.constant(Reg.Spare, offset - low);
    this.assembler.operate('add', Reg.Spare, Reg.Spare, Reg.Stack);
    return [Reg.Spare, low];
  }

  private labelOf(block: Block): Label {
    const label = this.labels.get(block) ?? this.assembler.newLabel();
    this.labels.set(block, label);
    return label;
  }

  private attribute(location: Location): void {
    const last = this.section.lines.at(-1)?.location;
    if (last?.file === location.file && last.line === location.line) return;
    this.section.lines.push({ label: this.assembler.here(), location });
  }
}

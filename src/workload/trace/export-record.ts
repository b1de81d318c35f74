import { BranchKind, Info, Operation, Ring, type InstructionRing } from '../../ports/instruction-ring.js';

const enum Register {
  RiscvStackPointer = 2,
  StackPointer = 6,
  Flags = 25,
  InstructionPointer = 26,
  /** Where x25 and x26 go: past the floating-point registers. */
  MovedX25 = 64,
  MovedX26 = 65,
  /** An ordinary register that nothing writes, for a branch that must read one and has none. */
  StandIn = 66,
}

/** Where the fields of a standard record lie, in 32-bit words. */
export const enum Word {
  Ip = 0,
  FlagsAndDestinations = 2,
  Sources = 3,
  Stores = 4,
  Loads = 8,
  PerRecord = 16,
}

const enum Slots {
  Stores = 2,
}

function renumber(register: number): number {
  switch (register) {
    case Register.RiscvStackPointer:
      return Register.StackPointer;
    case Register.StackPointer:
      return Register.RiscvStackPointer;
    case Register.Flags:
      return Register.MovedX25;
    case Register.InstructionPointer:
      return Register.MovedX26;
    default:
      return register;
  }
}

/** Renumbers a word of registers, with `stackPointer` for x2. */
function renumberAll(registers: number, stackPointer: number): number {
  let renumbered = 0;
  for (let shift = 0; registers !== 0; shift += 8, registers >>>= 8) {
    const register = renumber(registers & 255);
    renumbered |= (register === Register.StackPointer ? stackPointer : register) << shift;
  }
  return renumbered;
}

/** A record has no opcode: its use of SP, FLAGS and IP is what tells ChampSim the kind of a branch. */
function sourcesOf(kind: BranchKind, registers: number): number {
  if (kind === BranchKind.None) return renumberAll(registers, Register.StackPointer);
  const operands = renumberAll(registers, Register.StandIn) || Register.StandIn;
  switch (kind) {
    case BranchKind.DirectJump:
      return 0;
    case BranchKind.IndirectJump:
      return operands;
    case BranchKind.Conditional:
      return Register.InstructionPointer | (operands << 8);
    case BranchKind.DirectCall:
      return Register.InstructionPointer | (Register.StackPointer << 8);
    case BranchKind.IndirectCall:
      return Register.InstructionPointer | (Register.StackPointer << 8) | (operands << 16);
    case BranchKind.Return:
      return Register.StackPointer | (operands << 8);
    case BranchKind.Other:
      return Register.Flags | (operands << 8);
  }
}

/** A call or return needs both slots for IP and SP, which leaves none for the link register. */
function destinationsOf(kind: BranchKind, registers: number): number {
  const own = renumberAll(registers, Register.StackPointer);
  if (kind === BranchKind.None) return own;
  const movesStack =
    kind === BranchKind.DirectCall || kind === BranchKind.IndirectCall || kind === BranchKind.Return;
  return Register.InstructionPointer | ((movesStack ? Register.StackPointer : own) << 8);
}

function putAddress(words: Int32Array, at: number, addresses: Float64Array, index: number): void {
  words[at] = addresses[index] % 2 ** 32;
  words[at + 1] = addresses[index] / 2 ** 32;
}

/** Writes a RISC-V instruction as a standard record into `words` from `at` on, which must hold zeros. */
export function encodeRecord(
  words: Int32Array,
  at: number,
  ring: InstructionRing,
  slot: number,
  loadCursor: number,
  storeCursor: number,
): void {
  const info = ring.info[slot];
  const kind: BranchKind = (info >> Info.BranchShift) & Info.BranchMask;
  const flags = kind === BranchKind.None ? 0 : info & Info.Taken ? 0x101 : 0x001;
  putAddress(words, at + Word.Ip, ring.pc, slot);
  words[at + Word.FlagsAndDestinations] = flags | (destinationsOf(kind, ring.destinations[slot]) << 16);
  words[at + Word.Sources] = sourcesOf(kind, ring.sources[slot]);

  const loads = (info >> Info.LoadsShift) & Info.CountMask;
  for (let i = 0; i < loads; i++)
    putAddress(words, at + Word.Loads + 2 * i, ring.loadAddress, (loadCursor + i) & Ring.AccessMask);
  const stores = Math.min((info >> Info.StoresShift) & Info.CountMask, Slots.Stores);
  for (let i = 0; i < stores; i++)
    putAddress(words, at + Word.Stores + 2 * i, ring.storeAddress, (storeCursor + i) & Ring.AccessMask);
  const operation: Operation = info & Info.OperationMask;
  if (operation === Operation.StoreConditional || operation === Operation.ReadModifyWrite)
    putAddress(words, at + Word.Stores, ring.loadAddress, loadCursor & Ring.AccessMask);
}

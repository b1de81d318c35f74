import { BranchKind, Info, Operation } from '../ports/instruction-ring.js';
import { expandCompressed } from './compressed.js';
import { decodeFloat, decodeMultiplyAdd, FIRST_FLOAT } from './float-decoder.js';
import { GuestFault, hex } from './guest-fault.js';
import { Atomic, Csr, Encoding, field, instruction, Major, Op, type Instruction } from './instruction.js';

const ONE_LOAD = 1 << Info.LoadsShift;
const ONE_STORE = 1 << Info.StoresShift;

/** Tables by funct3. The alternate forms are those with bit 30 set. */
type OpTable = Readonly<Partial<Record<number, Op>>>;
// prettier-ignore
const ARITHMETIC: OpTable = [
  Op.Add, Op.ShiftLeft, Op.SetLess, Op.SetLessUnsigned, Op.Xor, Op.ShiftRight, Op.Or, Op.And,
];
const ALTERNATE: OpTable = { 0: Op.Subtract, 5: Op.ShiftRightSigned };
const ARITHMETIC_WORD: OpTable = { 0: Op.AddWord, 1: Op.ShiftLeftWord, 5: Op.ShiftRightWord };
const ALTERNATE_WORD: OpTable = { 0: Op.SubtractWord, 5: Op.ShiftRightSignedWord };
const BRANCHES: OpTable = {
  0: Op.BranchEqual,
  1: Op.BranchNotEqual,
  4: Op.BranchLess,
  5: Op.BranchNotLess,
  6: Op.BranchLessUnsigned,
  7: Op.BranchNotLessUnsigned,
};

export function lengthOf(encoding: number): number {
  return (encoding & 3) === 3 ? 4 : 2;
}

/** Decodes a 16-bit or 32-bit instruction. Throws the fault of an illegal one, or of an ebreak. */
export function decode(encoding: number): Instruction {
  const expanded = lengthOf(encoding) === 4 ? encoding | 0 : expandCompressed(encoding);
  if (expanded === Encoding.Ebreak) throw new GuestFault('breakpoint', 0, 'breakpoint (ebreak)');
  const decoded = decodeExpanded(expanded);
  if (decoded !== undefined) return decoded;
  throw new GuestFault(
    'illegal-instruction',
    0,
    `illegal instruction ${hex(encoding >>> 0)} (not in RV64GC)`,
  );
}

/** Undefined for an illegal encoding. */
export function decodeExpanded(encoding: number): Instruction | undefined {
  const rd = field(encoding, 11, 7);
  switch (encoding & Major.Mask) {
    case Major.LoadUpper:
      return instruction(Op.Or, { rd, immediate: encoding & ~0xfff });
    case Major.AddUpperToPc:
      return instruction(Op.AddToPc, { rd, detail: encoding & ~0xfff });
    case Major.Immediate:
      return decodeImmediate(encoding, false);
    case Major.ImmediateWord:
      return decodeImmediate(encoding, true);
    case Major.Register:
      return decodeRegister(encoding, false);
    case Major.RegisterWord:
      return decodeRegister(encoding, true);
    case Major.Load:
    case Major.LoadFloat:
      return decodeLoad(encoding);
    case Major.Store:
    case Major.StoreFloat:
      return decodeStore(encoding);
    case Major.Branch:
      return decodeBranch(encoding);
    case Major.Jump:
      return decodeJump(encoding);
    case Major.JumpRegister:
      return decodeJumpRegister(encoding);
    case Major.Float:
      return decodeFloat(encoding);
    case Major.MultiplyAdd:
    case Major.MultiplySubtract:
    case Major.NegatedMultiplySubtract:
    case Major.NegatedMultiplyAdd:
      return decodeMultiplyAdd(encoding);
    case Major.Atomic:
      return decodeAtomic(encoding);
    case Major.Fence:
      if (encoding === Encoding.Pause) return instruction(Op.Or, {});
      if (field(encoding, 14, 12) > 1) return undefined;
      return instruction(Op.Serialising, { detail: encoding, info: Operation.Fence });
    case Major.System:
      return decodeSystem(encoding);
    default:
      return undefined;
  }
}

function commonFields(encoding: number): { rd: number; funct3: number; rs1: number; rs2: number } {
  return {
    rd: field(encoding, 11, 7),
    funct3: field(encoding, 14, 12),
    rs1: field(encoding, 19, 15),
    rs2: field(encoding, 24, 20),
  };
}

function arithmeticOp(funct7: number, funct3: number, isWord: boolean): Op | undefined {
  if (funct7 === 0) return (isWord ? ARITHMETIC_WORD : ARITHMETIC)[funct3];
  return funct7 === 0x20 ? (isWord ? ALTERNATE_WORD : ALTERNATE)[funct3] : undefined;
}

function decodeImmediate(encoding: number, isWord: boolean): Instruction | undefined {
  const { rd, funct3, rs1 } = commonFields(encoding);
  const kind = encoding >> 20;
  if (rd === 0 && funct3 === 2 && !isWord && kind > 0 && kind <= Info.MarkMask)
    return instruction(Op.Mark, { rs1, detail: kind, info: kind << Info.MarkShift });
  const isShift = (funct3 & 3) === 1;
  // A 64-bit shift amount takes the lowest bit of funct7.
  const funct7 = isShift ? (encoding >>> 25) & (isWord ? 0x7f : 0x7e) : 0;
  const op = arithmeticOp(funct7, funct3, isWord);
  return op === undefined ? undefined : instruction(op, { rd, rs1, immediate: encoding >> 20 });
}

function decodeRegister(encoding: number, isWord: boolean): Instruction | undefined {
  const { rd, funct3, rs1, rs2 } = commonFields(encoding);
  if (encoding >>> 25 !== 1) {
    const op = arithmeticOp(encoding >>> 25, funct3, isWord);
    return op === undefined ? undefined : instruction(op, { rd, rs1, rs2 });
  }
  const info = funct3 < 4 ? Operation.Multiply : Operation.Divide;
  if (funct3 === 0) return instruction(isWord ? Op.MultiplyWord : Op.Multiply, { rd, rs1, rs2, info });
  if (isWord && funct3 < 4) return undefined;
  return instruction(Op.MultiplyHighOrDivide, { rd, rs1, rs2, detail: funct3 + (isWord ? 8 : 0), info });
}

function narrowing(funct3: number): number {
  return (3 - (funct3 & 3)) << Info.NarrowingShift;
}

function decodeLoad(encoding: number): Instruction | undefined {
  const { rd, funct3, rs1 } = commonFields(encoding);
  const info = ONE_LOAD | narrowing(funct3);
  const access = { rs1, detail: ((encoding >> 20) << 4) | (1 << (funct3 & 3)), info };
  if ((encoding & Major.Mask) === Major.Load) {
    return funct3 === 7 ? undefined : instruction(funct3 < 4 ? Op.Load : Op.LoadUnsigned, { rd, ...access });
  }
  if (funct3 !== 2 && funct3 !== 3) return undefined;
  return instruction(funct3 === 2 ? Op.LoadSingle : Op.Load, { rd: FIRST_FLOAT + rd, ...access });
}

function decodeStore(encoding: number): Instruction | undefined {
  const { rd: offsetLow, funct3, rs1, rs2 } = commonFields(encoding);
  const isFloat = (encoding & Major.Mask) === Major.StoreFloat;
  if (funct3 > 3 || (isFloat && funct3 < 2)) return undefined;
  const offset = ((encoding >> 25) << 5) | offsetLow;
  const detail = (offset << 4) | (1 << funct3);
  const info = ONE_STORE | narrowing(funct3);
  return instruction(Op.Store, { rs1, rs2: isFloat ? FIRST_FLOAT + rs2 : rs2, detail, info });
}

function decodeBranch(encoding: number): Instruction | undefined {
  const { funct3, rs1, rs2 } = commonFields(encoding);
  const op = BRANCHES[funct3];
  if (op === undefined) return undefined;
  const detail =
    ((encoding >> 31) << 12) |
    (field(encoding, 7, 7) << 11) |
    (field(encoding, 30, 25) << 5) |
    (field(encoding, 11, 8) << 1);
  return instruction(op, { rs1, rs2, detail, info: BranchKind.Conditional << Info.BranchShift });
}

/** By the calling convention, x1 and x5 hold return addresses. */
function isLink(register: number): boolean {
  return register === 1 || register === 5;
}

function decodeJump(encoding: number): Instruction {
  const rd = field(encoding, 11, 7);
  const detail =
    ((encoding >> 31) << 20) |
    (encoding & 0xff000) |
    (field(encoding, 20, 20) << 11) |
    (field(encoding, 30, 21) << 1);
  const kind = isLink(rd) ? BranchKind.DirectCall : BranchKind.DirectJump;
  return instruction(Op.Jump, { rd, detail, info: (kind << Info.BranchShift) | Info.Taken });
}

function decodeJumpRegister(encoding: number): Instruction | undefined {
  const { rd, funct3, rs1 } = commonFields(encoding);
  if (funct3 !== 0) return undefined;
  const kind = isLink(rd)
    ? BranchKind.IndirectCall
    : isLink(rs1)
      ? BranchKind.Return
      : BranchKind.IndirectJump;
  const info = (kind << Info.BranchShift) | Info.Taken;
  return instruction(Op.JumpRegister, { rd, rs1, detail: encoding >> 20, info });
}

function decodeAtomic(encoding: number): Instruction | undefined {
  const { rd, funct3, rs1, rs2 } = commonFields(encoding);
  const kind = encoding >>> 27;
  if (funct3 !== 2 && funct3 !== 3) return undefined;
  if (kind > Atomic.Xor && kind % 4 !== 0) return undefined;
  if (kind === Atomic.LoadReserved && rs2 !== 0) return undefined;
  let operation = Operation.ReadModifyWrite;
  if (kind === Atomic.LoadReserved) operation = Operation.LoadReserved;
  if (kind === Atomic.StoreConditional) operation = Operation.StoreConditional;
  const info = operation | ONE_LOAD | narrowing(funct3);
  return instruction(Op.Serialising, { rd, rs1, rs2, detail: encoding, info });
}

function decodeSystem(encoding: number): Instruction | undefined {
  if (encoding === Encoding.Ecall)
    return instruction(Op.SystemCall, { detail: encoding, info: Operation.SystemCall });
  const { rd, funct3, rs1 } = commonFields(encoding);
  const csr = encoding >>> 20;
  const action = funct3 & 3;
  if (action === 0) return undefined;
  if (csr >= Csr.Fflags && csr <= Csr.Fcsr) {
    const source = funct3 < 4 ? { rs1 } : { immediate: rs1 };
    return instruction(Op.FloatStatus, { rd, ...source, detail: (csr << 2) | action });
  }
  const writes = action === 1 || rs1 !== 0;
  if (csr < Csr.Cycle || csr > Csr.Instret || writes) return undefined;
  return instruction(Op.Serialising, { rd, detail: encoding, info: Operation.Fence });
}

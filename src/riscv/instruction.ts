/** The major opcodes: the low seven bits of a 32-bit instruction. */
export const enum Major {
  Load = 0x03,
  LoadFloat = 0x07,
  Fence = 0x0f,
  Immediate = 0x13,
  AddUpperToPc = 0x17,
  ImmediateWord = 0x1b,
  Store = 0x23,
  StoreFloat = 0x27,
  Atomic = 0x2f,
  Register = 0x33,
  LoadUpper = 0x37,
  RegisterWord = 0x3b,
  MultiplyAdd = 0x43,
  MultiplySubtract = 0x47,
  NegatedMultiplySubtract = 0x4b,
  NegatedMultiplyAdd = 0x4f,
  Float = 0x53,
  Branch = 0x63,
  JumpRegister = 0x67,
  Jump = 0x6f,
  System = 0x73,
  Mask = 0x7f,
}

/** The instructions that are told by all their bits. */
export const enum Encoding {
  Ecall = 0x00000073,
  Ebreak = 0x00100073,
  Pause = 0x0100000f,
}

export const enum Csr {
  Fflags = 1,
  Frm = 2,
  Fcsr = 3,
  Cycle = 0xc00,
  Time = 0xc01,
  Instret = 0xc02,
}

/** The top five bits of an atomic instruction. */
export const enum Atomic {
  Add = 0,
  Swap = 1,
  LoadReserved = 2,
  StoreConditional = 3,
  Xor = 4,
  Or = 8,
  And = 12,
  Min = 16,
  Max = 20,
  MinUnsigned = 24,
  MaxUnsigned = 28,
}

/**
 * What the interpreter does. Its second operand is rs2 OR the immediate, and the decoder makes one of
 * those zero, so that `add` and `addi` are one case. Each comment says what `Instruction.detail` holds.
 */
export const enum Op {
  Undecoded,
  Add,
  Subtract,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ShiftRightSigned,
  SetLess,
  SetLessUnsigned,
  AddWord,
  SubtractWord,
  ShiftLeftWord,
  ShiftRightWord,
  ShiftRightSignedWord,
  Multiply,
  MultiplyWord,
  /** The rest of M: funct3, plus 8 for the word forms. */
  MultiplyHighOrDivide,
  /** The offset. */
  AddToPc,

  /** Loads and stores: offset << 4 | size in bytes. */
  Load,
  LoadUnsigned,
  LoadSingle,
  Store,

  /** Branches and jumps: the offset. */
  BranchEqual,
  BranchNotEqual,
  BranchLess,
  BranchNotLess,
  BranchLessUnsigned,
  BranchNotLessUnsigned,
  Jump,
  JumpRegister,

  /** Floating point: `FloatDetail` bits. */
  DoubleArithmetic,
  SingleArithmetic,
  FloatOther,
  /** csr << 2 | the low two bits of funct3. */
  FloatStatus,

  /** The hint `slti x0, rs1, kind`: the kind. */
  Mark,

  /** The hart deals with these two outside the interpreter: the encoding. */
  Serialising,
  SystemCall,
}

export const enum FloatOp {
  Add,
  Subtract,
  Multiply,
  Divide,
  SquareRoot,
  MultiplyAdd,
  CopySign,
  CopyNegatedSign,
  XorSign,
  Min,
  Max,
  LessOrEqual,
  Less,
  Equal,
  Classify,
  ToInteger,
  FromInteger,
  FromOtherFormat,
  MoveToInteger,
  MoveFromInteger,
}

export const enum FloatDetail {
  OpMask = 31,
  /** The rm field sits where fcsr keeps frm. */
  RoundingShift = 5,
  RoundingMask = 7 << 5,
  Double = 1 << 8,
  NegateProduct = 1 << 9,
  NegateAddend = 1 << 10,
  /** The integer side of a conversion. */
  Unsigned = 1 << 11,
  Long = 1 << 12,
  /** The first word of rs3. */
  AddendShift = 16,
}

/** A decoded instruction. Registers are numbered as in the ring: x0 to x31, then f0 to f31; 0 if unused. */
export interface Instruction {
  op: Op;
  rd: number;
  rs1: number;
  rs2: number;
  rs3: number;
  immediate: number;
  detail: number;
  /** The ring's `info`, without the length. */
  info: number;
}

/** Bits `high` down to `low` of an encoding. */
export function field(encoding: number, high: number, low: number): number {
  return (encoding << (31 - high)) >>> (31 - high + low);
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

export function instruction(op: Op, fields: Partial<Instruction>): Instruction {
  const { rd = 0, rs1 = 0, rs2 = 0, rs3 = 0, immediate = 0, detail = 0, info = 0 } = fields;
  return { op, rd, rs1, rs2, rs3, immediate, detail, info };
}

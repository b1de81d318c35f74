// Instruction words of RV64IMA, as chapter "RV32/64G Instruction Set Listings" of the manual gives them.

const base = (opcode: number, funct3: number, funct7 = 0): number => opcode | (funct3 << 12) | (funct7 << 25);

export const REGISTER_OPERATIONS = {
  add: base(0x33, 0),
  sub: base(0x33, 0, 0x20),
  sll: base(0x33, 1),
  slt: base(0x33, 2),
  sltu: base(0x33, 3),
  xor: base(0x33, 4),
  srl: base(0x33, 5),
  sra: base(0x33, 5, 0x20),
  or: base(0x33, 6),
  and: base(0x33, 7),
  mul: base(0x33, 0, 1),
  mulhu: base(0x33, 3, 1),
  div: base(0x33, 4, 1),
  divu: base(0x33, 5, 1),
  rem: base(0x33, 6, 1),
  remu: base(0x33, 7, 1),
};

export const IMMEDIATE_OPERATIONS = {
  addi: base(0x13, 0),
  slli: base(0x13, 1),
  slti: base(0x13, 2),
  sltiu: base(0x13, 3),
  xori: base(0x13, 4),
  srli: base(0x13, 5),
  srai: base(0x13, 5, 0x20),
  ori: base(0x13, 6),
  andi: base(0x13, 7),
  addiw: base(0x1b, 0),
  jalr: base(0x67, 0),
  lb: base(0x03, 0),
  lh: base(0x03, 1),
  lw: base(0x03, 2),
  ld: base(0x03, 3),
  lbu: base(0x03, 4),
  lhu: base(0x03, 5),
  lwu: base(0x03, 6),
};

export const STORES = { sb: base(0x23, 0), sh: base(0x23, 1), sw: base(0x23, 2), sd: base(0x23, 3) };

/** The top five bits. */
export const ATOMICS = {
  amoadd: 0,
  amoswap: 1,
  lr: 2,
  sc: 3,
  amoxor: 4,
  amoor: 8,
  amoand: 12,
  amomin: 16,
  amomax: 20,
  amominu: 24,
  amomaxu: 28,
};

/** funct3. */
export const CONDITIONS = { eq: 0, ne: 1, lt: 4, ge: 5, ltu: 6, geu: 7 };

/** Instructions without operands. */
export const PLAIN = { ecall: 0x73, pause: 0x0100000f, ret: 0x8067 };

export type RegisterOperation = keyof typeof REGISTER_OPERATIONS;
export type ImmediateOperation = keyof typeof IMMEDIATE_OPERATIONS;
export type StoreOperation = keyof typeof STORES;
export type AtomicOperation = keyof typeof ATOMICS;
export type Condition = keyof typeof CONDITIONS;
export type PlainInstruction = keyof typeof PLAIN;

export const OPPOSITE: Record<Condition, Condition> = {
  eq: 'ne',
  ne: 'eq',
  lt: 'ge',
  ge: 'lt',
  ltu: 'geu',
  geu: 'ltu',
};

export function fitsSigned(value: number | bigint, bits: number): boolean {
  return value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);
}

export function immediateWord(name: ImmediateOperation, rd: number, rs1: number, value: number): number {
  const isShift = name === 'slli' || name === 'srli' || name === 'srai';
  if (isShift ? value < 0 || value > 63 : !fitsSigned(value, 12)) throw outOfRange(name, value);
  return IMMEDIATE_OPERATIONS[name] | (rd << 7) | (rs1 << 15) | (value << 20);
}

export function storeWord(name: StoreOperation, source: number, rs1: number, offset: number): number {
  if (!fitsSigned(offset, 12)) throw outOfRange(name, offset);
  return STORES[name] | ((offset & 31) << 7) | (rs1 << 15) | (source << 20) | ((offset >> 5) << 25);
}

export function branchWord(condition: Condition, rs1: number, rs2: number, offset: number): number {
  const high = ((offset >> 12) << 31) | (((offset >> 5) & 63) << 25);
  const low = ((offset & 30) | ((offset >> 11) & 1)) << 7;
  return base(0x63, CONDITIONS[condition]) | low | (rs1 << 15) | (rs2 << 20) | high;
}

export function jumpWord(rd: number, offset: number): number {
  const high = ((offset >> 20) << 31) | ((offset & 0x7fe) << 20) | ((offset & 0x800) << 9);
  return 0x6f | (rd << 7) | (offset & 0xff000) | high;
}

/** The words that put any 64-bit value in `rd`, using no other register: one to eight. */
export function constantWords(rd: number, anyValue: bigint): number[] {
  const value = BigInt.asIntN(64, anyValue);
  const low = BigInt.asIntN(12, value);
  if (value === low) return [immediateWord('addi', rd, 0, Number(low))];
  const addLow = (name: ImmediateOperation): number[] =>
    low === 0n ? [] : [immediateWord(name, rd, rd, Number(low))];
  if (fitsSigned(value, 32)) return [0x37 | (rd << 7) | Number(value - low), ...addLow('addiw')];
  let upper = BigInt.asIntN(64, value - low);
  let shift = 0;
  for (; (upper & 1n) === 0n; shift++) upper >>= 1n;
  return [...constantWords(rd, upper), immediateWord('slli', rd, rd, shift), ...addLow('addi')];
}

function outOfRange(name: string, value: number): RangeError {
  return new RangeError(`${name} cannot encode ${value}`);
}

/** The layout of a register file: two 32-bit words for each register, the low one first. */
export const enum Word {
  FirstFloat = 64,
  /** Writes to x0 land here. */
  Sink = 128,
  /** frm in bits 7 to 5, fflags below. */
  Fcsr = 130,
  Count = 132,
}

/** The integer registers that the Linux ABI gives a role. */
export const enum Register {
  Ra = 1,
  Sp = 2,
  Gp = 3,
  Tp = 4,
  A0 = 10,
  A1 = 11,
  A2 = 12,
  A3 = 13,
  A4 = 14,
  A5 = 15,
  A7 = 17,
}

/** The registers of a thread. A `Hart` is one too, so the functions below serve both. */
export interface RegisterState {
  readonly words: Int32Array;
  pc: number;
}

export function newRegisterState(): RegisterState {
  return { words: new Int32Array(Word.Count), pc: 0 };
}

/** An integer register as a signed number, rounded beyond 2^53. */
export function readRegister({ words }: RegisterState, register: number): number {
  return words[2 * register + 1] * 2 ** 32 + (words[2 * register] >>> 0);
}

/** An integer register, signed. */
export function readRegisterBig({ words }: RegisterState, register: number): bigint {
  return (BigInt(words[2 * register + 1]) << 32n) | BigInt(words[2 * register] >>> 0);
}

/** Writes the low 64 bits of an integer of either sign. */
export function writeRegister({ words }: RegisterState, register: number, value: number | bigint): void {
  if (register === 0) return;
  const isNumber = typeof value === 'number';
  words[2 * register] = isNumber ? value : Number(BigInt.asIntN(32, value));
  words[2 * register + 1] = isNumber ? Math.floor(value / 2 ** 32) : Number(BigInt.asIntN(32, value >> 32n));
}

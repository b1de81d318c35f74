import { DOUBLE, Flag, multiply, round, Rounding, SINGLE } from './exact-float.js';
import { Bits, FloatRegisters } from './float-registers.js';
import { Csr, FloatDetail, FloatOp } from './instruction.js';
import { Word } from './registers.js';

/** The low two bits of a CSR instruction's funct3. */
const enum CsrAction {
  Write = 1,
  Set = 2,
  Clear = 3,
}

/** The floating-point instructions that are not arithmetic: moves, comparisons and conversions. */
export class FloatUnit extends FloatRegisters {
  execute(detail: number, rd: number, rs1: number, rs2: number): void {
    const words = this.words;
    const op = detail & FloatDetail.OpMask;
    const isDouble = (detail & FloatDetail.Double) !== 0;
    switch (op) {
      case FloatOp.CopySign:
      case FloatOp.CopyNegatedSign:
      case FloatOp.XorSign:
        return this.injectSign(op, isDouble, rd, rs1, rs2);
      case FloatOp.Min:
      case FloatOp.Max:
        return this.select(op, isDouble, rd, rs1, rs2);
      case FloatOp.LessOrEqual:
      case FloatOp.Less:
      case FloatOp.Equal:
        return this.writeWords(rd, this.compare(op, isDouble, rs1, rs2) ? 1 : 0, 0);
      case FloatOp.Classify:
        return this.writeWords(rd, 1 << this.classify(isDouble, rs1), 0);
      case FloatOp.ToInteger:
        return this.toInteger(detail, isDouble, rd, rs1);
      case FloatOp.FromInteger:
        return this.fromInteger(detail, isDouble, rd, rs1);
      case FloatOp.FromOtherFormat:
        return this.fromOtherFormat(detail, isDouble, rd, rs1);
      case FloatOp.MoveToInteger:
        return this.writeWords(rd, words[rs1], isDouble ? words[rs1 + 1] : words[rs1] >> 31);
      case FloatOp.MoveFromInteger:
        return this.writeWords(rd, words[rs1], isDouble ? words[rs1 + 1] : Bits.Box);
    }
  }

  /** Updates fflags, frm or fcsr, and returns its old value. */
  accessStatus(detail: number, operand: number): number {
    const csr = detail >> 2;
    const action = detail & 3;
    const shift = csr === Csr.Frm ? 5 : 0;
    const mask = csr === Csr.Fflags ? 0x1f : csr === Csr.Frm ? 0xe0 : 0xff;
    const old = this.words[Word.Fcsr];
    const bits = (operand << shift) & mask;
    if (action === CsrAction.Clear) this.words[Word.Fcsr] = old & ~bits;
    else this.words[Word.Fcsr] = (action === CsrAction.Write ? old & ~mask : old) | bits;
    return (old & mask) >> shift;
  }

  private writeWords(rd: number, low: number, high: number): void {
    this.words[rd] = low;
    this.words[rd + 1] = high;
  }

  private injectSign(op: FloatOp, isDouble: boolean, rd: number, rs1: number, rs2: number): void {
    const top = this.topWord(rs1, isDouble);
    const other = this.topWord(rs2, isDouble);
    const flips = op === FloatOp.XorSign ? other : op === FloatOp.CopySign ? top ^ other : top ^ ~other;
    const signed = top ^ (flips & Bits.Sign);
    if (isDouble) this.writeWords(rd, this.words[rs1], signed);
    else this.writeWords(rd, signed, Bits.Box);
  }

  private select(op: FloatOp, isDouble: boolean, rd: number, rs1: number, rs2: number): void {
    const a = this.read(rs1, isDouble);
    const b = this.read(rs2, isDouble);
    // Like RISC-V, JavaScript orders -0 below +0 here.
    let result = op === FloatOp.Min ? Math.min(a, b) : Math.max(a, b);
    if (Number.isNaN(result)) {
      this.raiseIfSignalling(rs1, isDouble);
      this.raiseIfSignalling(rs2, isDouble);
      result = Number.isNaN(a) ? b : a;
    }
    this.write(rd, isDouble, result);
  }

  private compare(op: FloatOp, isDouble: boolean, rs1: number, rs2: number): boolean {
    const a = this.read(rs1, isDouble);
    const b = this.read(rs2, isDouble);
    if (a < b) return op !== FloatOp.Equal;
    if (a >= b) return a === b && op !== FloatOp.Less;
    const signals = this.isSignalling(rs1, isDouble) || this.isSignalling(rs2, isDouble);
    if (signals || op !== FloatOp.Equal) this.raise(Flag.Invalid);
    return false;
  }

  /** The bit that fclass sets: 0 to 7 from minus to plus infinity, then signalling and quiet NaN. */
  private classify(isDouble: boolean, rs1: number): number {
    const magnitude = Math.abs(this.read(rs1, isDouble));
    if (Number.isNaN(magnitude)) return this.isSignalling(rs1, isDouble) ? 8 : 9;
    const smallestNormal = isDouble ? 2 ** -1022 : 2 ** -126;
    const rank = magnitude === 0 ? 0 : magnitude < smallestNormal ? 1 : magnitude < Infinity ? 2 : 3;
    return this.topWord(rs1, isDouble) < 0 ? 3 - rank : 4 + rank;
  }

  private toInteger(detail: number, isDouble: boolean, rd: number, rs1: number): void {
    const mode = this.rounding(detail);
    const value = this.read(rs1, isDouble);
    const rounded = roundToInteger(value, mode);
    const isLong = (detail & FloatDetail.Long) !== 0;
    const isUnsigned = (detail & FloatDetail.Unsigned) !== 0;
    const half = isLong ? 2 ** 63 : 2 ** 31;
    if (isUnsigned ? rounded >= 0 && rounded < 2 * half : rounded >= -half && rounded < half) {
      if (rounded !== value) this.raise(Flag.Inexact);
      return this.writeWords(rd, rounded | 0, isLong ? Math.floor(rounded * 2 ** -32) | 0 : rounded >> 31);
    }
    // The limits are all zeros or all ones, with the top bit flipped if signed. NaN gives the upper one.
    this.raise(Flag.Invalid);
    const fill = value < 0 ? 0 : -1;
    const top = isUnsigned ? fill : fill ^ Bits.Sign;
    if (isLong) this.writeWords(rd, fill, top);
    else this.writeWords(rd, top, top >> 31);
  }

  private fromInteger(detail: number, isDouble: boolean, rd: number, rs1: number): void {
    const mode = this.rounding(detail);
    const isUnsigned = (detail & FloatDetail.Unsigned) !== 0;
    const low = this.words[rs1];
    const high = detail & FloatDetail.Long ? this.words[rs1 + 1] : isUnsigned ? 0 : low >> 31;
    const upper = (isUnsigned ? high >>> 0 : high) * 2 ** 32;
    const wide = upper + (low >>> 0);
    const wideIsExact = wide - upper === low >>> 0;
    const result = isDouble ? wide : Math.fround(wide);
    if (!wideIsExact || result !== wide) {
      if (mode !== Rounding.NearestEven || !(isDouble || wideIsExact)) {
        const integer = BigInt(upper) + BigInt(low >>> 0);
        return this.writeRounded(rd, isDouble, round(integer, 0, isDouble ? DOUBLE : SINGLE, mode));
      }
      this.raise(Flag.Inexact);
    }
    this.write(rd, isDouble, result);
  }

  private fromOtherFormat(detail: number, toDouble: boolean, rd: number, rs1: number): void {
    const mode = this.rounding(detail);
    const value = this.read(rs1, !toDouble);
    const result = toDouble ? value : Math.fround(value);
    if (result !== value) {
      const magnitude = Math.abs(result);
      if (mode !== Rounding.NearestEven || !(magnitude > 2 ** -126 && magnitude < Infinity)) {
        this.raiseIfSignalling(rs1, !toDouble);
        return this.writeRounded(rd, toDouble, multiply(value, 1, SINGLE, mode));
      }
      this.raise(Flag.Inexact);
    }
    this.write(rd, toDouble, result);
  }
}

function roundToInteger(value: number, mode: Rounding): number {
  if (mode === Rounding.Down) return Math.floor(value);
  if (mode === Rounding.Up) return Math.ceil(value);
  const whole = Math.trunc(value);
  if (mode === Rounding.TowardZero) return whole;
  const fraction = Math.abs(value - whole);
  const goesAway = fraction === 0.5 ? mode === Rounding.NearestAway || (whole & 1) === 1 : fraction > 0.5;
  return goesAway ? whole + Math.sign(value) : whole;
}

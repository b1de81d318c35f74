import {
  divide,
  DOUBLE,
  Flag,
  multiply,
  multiplyAdd,
  SINGLE,
  squareRoot,
  type Rounded,
} from './exact-float.js';
import { Bits, FloatRegisters } from './float-registers.js';
import { FloatDetail, FloatOp } from './instruction.js';
import { Word } from './registers.js';

/**
 * Add, subtract, multiply, divide, square root and fused multiply-add. The host's arithmetic serves where
 * rounding is to nearest-even and only the inexact flag can arise; everything else goes to `exactly`.
 */
export class FloatArithmetic extends FloatRegisters {
  executeDouble(detail: number, rd: number, rs1: number, rs2: number): void {
    const op = detail & FloatDetail.OpMask;
    if (!this.roundsToNearestEven(detail)) return this.exactly(detail, rd, rs1, rs2);
    if (op === FloatOp.MultiplyAdd) return this.multiplyAddDouble(detail, rd, rs1, rs2);

    const doubles = this.doubles;
    const a = doubles[rs1 >> 1];
    const b = op === FloatOp.Subtract ? -doubles[rs2 >> 1] : doubles[rs2 >> 1];
    let result: number;
    if (op <= FloatOp.Subtract) result = a + b;
    else if (op === FloatOp.Multiply) result = a * b;
    else result = op === FloatOp.Divide ? a / b : Math.sqrt(a);

    // The inexact flag is sticky, and most programs raise it early on.
    const magnitude = Math.abs(result);
    if ((this.words[Word.Fcsr] & Flag.Inexact) === 0 || !(magnitude > 2 ** -1022 && magnitude < Infinity)) {
      if (!(isModerate(a) && isModerate(b) && magnitude < Infinity))
        return this.exactly(detail, rd, rs1, rs2);
      let exact: boolean;
      if (op <= FloatOp.Subtract) exact = sumError(a, b) === 0;
      else if (op === FloatOp.Multiply) exact = productError(a, b) === 0;
      else {
        const factor = op === FloatOp.Divide ? b : result;
        exact = result * factor === a && productError(result, factor) === 0;
      }
      if (!exact) this.raise(Flag.Inexact);
    }
    doubles[rd >> 1] = result;
  }

  executeSingle(detail: number, rd: number, rs1: number, rs2: number): void {
    if (!this.roundsToNearestEven(detail)) return this.exactly(detail, rd, rs1, rs2);
    const op = detail & FloatDetail.OpMask;
    const a = this.readSingle(rs1);
    const b = op === FloatOp.Subtract ? -this.readSingle(rs2) : this.readSingle(rs2);

    // A double holds the product of two singles exactly, and rounding twice harms only the fused sum.
    let wide: number;
    let wideIsExact = true;
    if (op <= FloatOp.Subtract) {
      wide = a + b;
      wideIsExact = sumError(a, b) === 0;
    } else if (op === FloatOp.Multiply) {
      wide = a * b;
    } else if (op === FloatOp.MultiplyAdd) {
      const c = this.readSingle(detail >> FloatDetail.AddendShift);
      wide = stickySum(
        detail & FloatDetail.NegateProduct ? -a * b : a * b,
        detail & FloatDetail.NegateAddend ? -c : c,
      );
    } else {
      wide = op === FloatOp.Divide ? a / b : Math.sqrt(a);
      wideIsExact = wide === 0 || wide * (op === FloatOp.Divide ? b : wide) === a;
    }

    const result = Math.fround(wide);
    const magnitude = Math.abs(result);
    if (!(magnitude > 2 ** -126 && magnitude < Infinity) && wide !== 0)
      return this.exactly(detail, rd, rs1, rs2);
    if (result !== wide || !wideIsExact) this.raise(Flag.Inexact);
    this.singles[rd] = result;
    this.words[rd + 1] = Bits.Box;
  }

  /** The exact result is `head` plus two rounding errors, which are far smaller unless one of them is zero. */
  private multiplyAddDouble(detail: number, rd: number, rs1: number, rs2: number): void {
    const doubles = this.doubles;
    const addend = doubles[detail >> (FloatDetail.AddendShift + 1)];
    const a = detail & FloatDetail.NegateProduct ? -doubles[rs1 >> 1] : doubles[rs1 >> 1];
    const b = doubles[rs2 >> 1];
    const c = detail & FloatDetail.NegateAddend ? -addend : addend;
    if (!(isModerate(a) && isModerate(b) && isModerate(c))) return this.exactly(detail, rd, rs1, rs2);

    const head = a * b + c;
    const tail = stickySum(sumError(a * b, c), productError(a, b));
    if ((this.words[Word.Fcsr] & Flag.Inexact) === 0 && sumError(head, tail) !== 0) this.raise(Flag.Inexact);
    // Adding a zero tail would lose the sign of a zero head.
    doubles[rd >> 1] = tail === 0 ? head : head + tail;
  }

  private exactly(detail: number, rd: number, rs1: number, rs2: number): void {
    const isDouble = (detail & FloatDetail.Double) !== 0;
    const format = isDouble ? DOUBLE : SINGLE;
    const mode = this.rounding(detail);
    const a = this.read(rs1, isDouble);
    const b = this.read(rs2, isDouble);
    this.raiseIfSignalling(rs1, isDouble);
    this.raiseIfSignalling(rs2, isDouble);

    let result: Rounded;
    const op = detail & FloatDetail.OpMask;
    if (op <= FloatOp.Subtract) result = multiplyAdd(a, 1, op === FloatOp.Add ? b : -b, format, mode);
    else if (op === FloatOp.Multiply) result = multiply(a, b, format, mode);
    else if (op === FloatOp.Divide) result = divide(a, b, format, mode);
    else if (op === FloatOp.SquareRoot) result = squareRoot(a, format, mode);
    else {
      const rs3 = detail >> FloatDetail.AddendShift;
      const c = this.read(rs3, isDouble);
      this.raiseIfSignalling(rs3, isDouble);
      const factor = detail & FloatDetail.NegateProduct ? -a : a;
      result = multiplyAdd(factor, b, detail & FloatDetail.NegateAddend ? -c : c, format, mode);
    }
    this.writeRounded(rd, isDouble, result);
  }
}

/** Products and quotients of such numbers, and their rounding errors, neither overflow nor underflow. */
function isModerate(value: number): boolean {
  const magnitude = Math.abs(value);
  return magnitude < 2 ** 400 && (magnitude > 2 ** -400 || value === 0);
}

/** What `a + b` loses to rounding (Knuth's two-sum). */
function sumError(a: number, b: number): number {
  const sum = a + b;
  const bPart = sum - a;
  return a - (sum - bPart) + (b - bPart);
}

/** The leading 26 bits of a number (Veltkamp's split). */
function upperHalf(value: number): number {
  const scaled = value * (2 ** 27 + 1);
  return scaled - (scaled - value);
}

/** What `a * b` loses to rounding (Dekker's product). */
function productError(a: number, b: number): number {
  const aUpper = upperHalf(a);
  const bUpper = upperHalf(b);
  const aLower = a - aUpper;
  const bLower = b - bUpper;
  return aUpper * bUpper - a * b + aUpper * bLower + aLower * bUpper + aLower * bLower;
}

/**
 * A sum that is safe to round again to 24 bits or fewer. Only a short sum can lie on a boundary of that
 * rounding; if it is inexact, it is nudged off the boundary towards the true sum.
 */
function stickySum(a: number, b: number): number {
  const sum = a + b;
  if (upperHalf(sum) !== sum) return sum;
  const error = sumError(a, b);
  return error === 0 ? sum : sum + Math.abs(sum) * (error > 0 ? 2 ** -40 : -(2 ** -40));
}

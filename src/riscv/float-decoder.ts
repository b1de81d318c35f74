import { Operation } from '../ports/instruction-ring.js';
import { field, FloatDetail, FloatOp, instruction, Op, type Instruction } from './instruction.js';

/** The number of f0. */
export const FIRST_FLOAT = 32;

/** The top five bits of an instruction with the floating-point major opcode. */
const enum Group {
  Add = 0,
  Subtract = 1,
  Multiply = 2,
  Divide = 3,
  Sign = 4,
  MinMax = 5,
  FromOtherFormat = 8,
  SquareRoot = 11,
  Compare = 20,
  ToInteger = 24,
  FromInteger = 26,
  MoveToIntegerOrClassify = 28,
  MoveFromInteger = 30,
}

/** The format and rounding field as `FloatDetail` bits; undefined if either is reserved. */
function formatAndRounding(encoding: number): number | undefined {
  const format = field(encoding, 26, 25);
  const rounding = field(encoding, 14, 12);
  if (format > 1 || rounding === 5 || rounding === 6) return undefined;
  return (format === 1 ? FloatDetail.Double : 0) | (rounding << FloatDetail.RoundingShift);
}

function arithmeticOp(detail: number): Op {
  return detail & FloatDetail.Double ? Op.DoubleArithmetic : Op.SingleArithmetic;
}

export function decodeMultiplyAdd(encoding: number): Instruction | undefined {
  const common = formatAndRounding(encoding);
  if (common === undefined) return undefined;
  const rs3 = FIRST_FLOAT + (encoding >>> 27);
  const negations =
    (encoding & 8 ? FloatDetail.NegateProduct : 0) | (encoding & 4 ? FloatDetail.NegateAddend : 0);
  return instruction(arithmeticOp(common), {
    rd: FIRST_FLOAT + field(encoding, 11, 7),
    rs1: FIRST_FLOAT + field(encoding, 19, 15),
    rs2: FIRST_FLOAT + field(encoding, 24, 20),
    rs3,
    detail: FloatOp.MultiplyAdd | common | negations | ((2 * rs3) << FloatDetail.AddendShift),
    info: Operation.FloatMultiply,
  });
}

export function decodeFloat(encoding: number): Instruction | undefined {
  const common = formatAndRounding(encoding);
  if (common === undefined) return undefined;
  const xd = field(encoding, 11, 7);
  const variant = field(encoding, 14, 12);
  const x1 = field(encoding, 19, 15);
  const selector = field(encoding, 24, 20);
  const [fd, f1, f2] = [FIRST_FLOAT + xd, FIRST_FLOAT + x1, FIRST_FLOAT + selector];
  const integerType = (selector & 1 ? FloatDetail.Unsigned : 0) | (selector & 2 ? FloatDetail.Long : 0);

  const arithmetic = (op: FloatOp, info: Operation, rs2 = f2): Instruction =>
    instruction(arithmeticOp(common), { rd: fd, rs1: f1, rs2, detail: op | common, info });
  const other = (
    isLegal: boolean,
    detail: number,
    rd: number,
    rs1: number,
    rs2 = 0,
  ): Instruction | undefined =>
    isLegal
      ? instruction(Op.FloatOther, { rd, rs1, rs2, detail: detail | common, info: Operation.FloatAdd })
      : undefined;

  switch (encoding >>> 27) {
    case Group.Add:
      return arithmetic(FloatOp.Add, Operation.FloatAdd);
    case Group.Subtract:
      return arithmetic(FloatOp.Subtract, Operation.FloatAdd);
    case Group.Multiply:
      return arithmetic(FloatOp.Multiply, Operation.FloatMultiply);
    case Group.Divide:
      return arithmetic(FloatOp.Divide, Operation.FloatDivide);
    case Group.SquareRoot:
      return selector === 0 ? arithmetic(FloatOp.SquareRoot, Operation.FloatDivide, f1) : undefined;
    case Group.Sign:
      return other(variant < 3, FloatOp.CopySign + variant, fd, f1, f2);
    case Group.MinMax:
      return other(variant < 2, FloatOp.Min + variant, fd, f1, f2);
    case Group.Compare:
      return other(variant < 3, FloatOp.LessOrEqual + variant, xd, f1, f2);
    case Group.FromOtherFormat:
      return other(selector === (common & FloatDetail.Double ? 0 : 1), FloatOp.FromOtherFormat, fd, f1);
    case Group.ToInteger:
      return other(selector < 4, FloatOp.ToInteger | integerType, xd, f1);
    case Group.FromInteger:
      return other(selector < 4, FloatOp.FromInteger | integerType, fd, x1);
    case Group.MoveToIntegerOrClassify:
      return other(selector === 0 && variant < 2, variant ? FloatOp.Classify : FloatOp.MoveToInteger, xd, f1);
    case Group.MoveFromInteger:
      return other(selector === 0 && variant === 0, FloatOp.MoveFromInteger, fd, x1);
    default:
      return undefined;
  }
}

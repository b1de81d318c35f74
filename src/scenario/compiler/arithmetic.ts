// Chooses instructions for operators, folding whatever is constant.
import { fitsSigned, type Condition } from '../../riscv/assembler-encoding.js';
import { applyOperator, wrap } from '../program-values.js';
import type { Operator } from '../program.js';
import { constant, inRegister, isConstant, type CodeBuilder, type Value } from './code-builder.js';
import { Reg } from './conventions.js';

const COMPARISONS: readonly Operator[] = ['eq', 'ne', 'lt', 'ltu', 'ge', 'geu'];
const COMMUTATIVE: readonly Operator[] = ['add', 'mul', 'and', 'or', 'xor', 'eq', 'ne'];
const SHIFTS = { shl: 'sll', shr: 'srl', sar: 'sra' } as const;

export function isComparison(operator: Operator): operator is Condition {
  return COMPARISONS.includes(operator);
}

export function binary(code: CodeBuilder, operator: Operator, left: Value, right: Value): Value {
  if (isConstant(left) && isConstant(right))
    return constant(applyOperator(operator, left.offset, right.offset));
  if (isConstant(left) && COMMUTATIVE.includes(operator)) return binary(code, operator, right, left);
  if (isComparison(operator)) return inRegister(compare(code, operator, left, right));
  if (operator === 'add' || operator === 'sub') {
    const register = isConstant(right)
      ? left.register
      : code.operate(operator, left.register, right.register);
    return { register, offset: applyOperator(operator, left.offset, right.offset) };
  }
  const cheaper = isConstant(right) ? withConstant(code, operator, left, right.offset) : null;
  const name = operator === 'shl' || operator === 'shr' || operator === 'sar' ? SHIFTS[operator] : operator;
  return cheaper ?? inRegister(code.operate(name, code.registerOf(left), code.registerOf(right)));
}

/** Advances the thread's SplitMix64 generator (Steele, Lea and Flood, 2014). */
export function nextRandom(code: CodeBuilder): Value {
  const state = inRegister(Reg.RandomState);
  const increment = inRegister(code.registerOf(constant(0x9e3779b97f4a7c15n)));
  code.set(Reg.RandomState, binary(code, 'add', state, increment));
  const fold = (z: Value, shift: number): Value =>
    binary(code, 'xor', z, binary(code, 'shr', z, constant(shift)));
  const first = binary(code, 'mul', fold(state, 30), constant(0xbf58476d1ce4e5b9n));
  return fold(binary(code, 'mul', fold(first, 27), constant(0x94d049bb133111ebn)), 31);
}

function compare(code: CodeBuilder, condition: Condition, left: Value, right: Value): number {
  if (condition === 'eq' || condition === 'ne') {
    const difference = code.registerOf(binary(code, 'sub', left, right));
    if (condition === 'eq') return code.immediate('sltiu', difference, 1);
    return code.operate('sltu', Reg.Zero, difference);
  }
  const isSigned = condition === 'lt' || condition === 'ge';
  const less =
    isConstant(right) && fitsSigned(right.offset, 12)
      ? code.immediate(isSigned ? 'slti' : 'sltiu', code.registerOf(left), Number(right.offset))
      : code.operate(isSigned ? 'slt' : 'sltu', code.registerOf(left), code.registerOf(right));
  return condition === 'lt' || condition === 'ltu' ? less : code.immediate('xori', less, 1);
}

/** Null if nothing beats the plain instruction. */
function withConstant(code: CodeBuilder, operator: Operator, left: Value, right: bigint): Value | null {
  const apply = (next: Operator, value: Value, by: bigint): Value => binary(code, next, value, constant(by));
  const power = right > 0n && (right & (right - 1n)) === 0n ? BigInt(right.toString(2).length - 1) : null;
  switch (operator) {
    case 'shl':
    case 'shr':
    case 'sar': {
      const count = right & 63n;
      if (count === 0n) return left;
      const shift = (source: number): number => code.immediate(`${SHIFTS[operator]}i`, source, Number(count));
      if (operator === 'shl') return { register: shift(left.register), offset: wrap(left.offset << count) };
      return inRegister(shift(code.registerOf(left)));
    }
    case 'and':
    case 'or':
    case 'xor':
      if (right === (operator === 'and' ? -1n : 0n)) return left;
      if (!fitsSigned(right, 12)) return null;
      return inRegister(code.immediate(`${operator}i`, code.registerOf(left), Number(right)));
    case 'mul':
      if (right === 0n) return constant(0);
      if (power !== null) return apply('shl', left, power);
      return {
        register: code.operate('mul', left.register, code.registerOf(constant(right))),
        offset: wrap(left.offset * right),
      };
    case 'divu':
      return power === null ? null : apply('shr', left, power);
    case 'remu':
      return power === null ? null : apply('and', left, right - 1n);
    case 'div':
    case 'rem': {
      if (power === null) return null;
      if (power === 0n) return operator === 'div' ? left : constant(0);
      // A negative dividend is raised by the divisor less one, so that the shift rounds towards zero.
      const dividend = inRegister(code.registerOf(left));
      const bias = apply('shr', apply('sar', dividend, 63n), 64n - power);
      const raised = binary(code, 'add', dividend, bias);
      if (operator === 'div') return apply('sar', raised, power);
      return binary(code, 'sub', apply('and', raised, right - 1n), bias);
    }
    default:
      return null;
  }
}

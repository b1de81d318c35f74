import { InputError } from '../../kernel/errors.js';
import { applyOperator, wrap } from '../program-values.js';
import type { Operator, ThreadFact } from '../program.js';
import type { RoutineDraft } from './code.js';
import type { Declaration } from './layout.js';

/** Whatever a thread can compute with. */
export type Operand = Value | number | bigint | boolean;

export type Formula =
  | { kind: 'constant'; constant: bigint }
  | { kind: 'local'; local: number; routine: RoutineDraft }
  | { kind: 'address'; variable: Declaration }
  | { kind: 'thread'; thread: ThreadFact }
  | { kind: 'binary'; operator: Operator; left: Value; right: Value };

/** The method that a loaded script calls on whatever it is about to test or compare; see script-guard.ts. */
export const REFUSE_TEST = 'fetchlineRefuseTest';

/**
 * A 64-bit integer that is known only when the scenario runs. Arithmetic wraps; a final `u` means unsigned.
 * It is a formula: if it mentions a local, it is worked out afresh wherever it is used.
 */
export class Value {
  constructor(readonly formula: Formula) {}

  add(other: Operand): Value {
    return binary('add', this, other);
  }
  sub(other: Operand): Value {
    return binary('sub', this, other);
  }
  mul(other: Operand): Value {
    return binary('mul', this, other);
  }
  /** Rounds towards zero. Dividing by 0 gives -1. */
  div(other: Operand): Value {
    return binary('div', this, other);
  }
  divu(other: Operand): Value {
    return binary('divu', this, other);
  }
  rem(other: Operand): Value {
    return binary('rem', this, other);
  }
  remu(other: Operand): Value {
    return binary('remu', this, other);
  }
  /** Bitwise, which for the 0 or 1 of comparisons is also logical. */
  and(other: Operand): Value {
    return binary('and', this, other);
  }
  or(other: Operand): Value {
    return binary('or', this, other);
  }
  xor(other: Operand): Value {
    return binary('xor', this, other);
  }
  shl(other: Operand): Value {
    return binary('shl', this, other);
  }
  /** Shifts zeros in. */
  shr(other: Operand): Value {
    return binary('shr', this, other);
  }
  /** Shifts the sign in. */
  sar(other: Operand): Value {
    return binary('sar', this, other);
  }
  eq(other: Operand): Value {
    return binary('eq', this, other);
  }
  ne(other: Operand): Value {
    return binary('ne', this, other);
  }
  lt(other: Operand): Value {
    return binary('lt', this, other);
  }
  ltu(other: Operand): Value {
    return binary('ltu', this, other);
  }
  ge(other: Operand): Value {
    return binary('ge', this, other);
  }
  geu(other: Operand): Value {
    return binary('geu', this, other);
  }
  gt(other: Operand): Value {
    return binary('lt', other, this);
  }
  gtu(other: Operand): Value {
    return binary('ltu', other, this);
  }
  le(other: Operand): Value {
    return binary('ge', other, this);
  }
  leu(other: Operand): Value {
    return binary('geu', other, this);
  }
  /** 1 if this is 0, and 0 otherwise. */
  not(): Value {
    const { formula } = this;
    const opposite = formula.kind === 'binary' ? OPPOSITES[formula.operator] : undefined;
    return formula.kind === 'binary' && opposite ? binary(opposite, formula.left, formula.right) : this.eq(0);
  }
  min(other: Operand): Value {
    return select(this.lt(other), this, other);
  }
  max(other: Operand): Value {
    return select(this.lt(other), other, this);
  }

  [Symbol.toPrimitive](): never {
    throw new InputError(
      "JavaScript's operators cannot work on a run-time value. Use its methods, such as a.add(b) and a.lt(b).",
    );
  }

  [REFUSE_TEST](): never {
    throw new InputError(
      'JavaScript cannot test or compare a run-time value. Use t.if, t.while, t.all, t.any, a.eq(b) or a.not().',
    );
  }
}

const OPPOSITES: Partial<Record<Operator, Operator>> = {
  eq: 'ne',
  ne: 'eq',
  lt: 'ge',
  ge: 'lt',
  ltu: 'geu',
  geu: 'ltu',
};
const KEEP_LEFT_WITH_ZERO: Operator[] = ['add', 'sub', 'or', 'xor', 'shl', 'shr', 'sar'];

/** Makes a run-time value of a number, so that it can stand on the left: `value(100).sub(i)`. */
export function value(operand: Operand): Value {
  if (operand instanceof Value) return operand;
  if (typeof operand === 'number' && !Number.isSafeInteger(operand)) {
    const fix = Number.isInteger(operand) ? 'Write it as a bigint, ending in n' : 'Round it';
    throw new InputError(`${operand} is not an exact whole number. ${fix}.`);
  }
  if (typeof operand === 'number' || typeof operand === 'bigint' || typeof operand === 'boolean') {
    const constant = BigInt(operand);
    if (constant >= 2n ** 64n || constant < -(2n ** 63n))
      throw new InputError(`${constant} does not fit in 64 bits.`);
    return new Value({ kind: 'constant', constant: wrap(constant) });
  }
  const given: unknown = operand;
  if (typeof given === 'object' && given !== null && 'address' in given) {
    throw new InputError(
      'this is a place in memory, not a value. Use .load() for what it holds, or .address.',
    );
  }
  throw new InputError(
    `expected a number or a run-time value, but got ${given === null ? 'null' : typeof given}.`,
  );
}

export function constantOf({ formula }: Value): bigint | undefined {
  return formula.kind === 'constant' ? formula.constant : undefined;
}

/** Folds constants, so that a fixed place in memory is always a variable's address plus one number. */
export function binary(operator: Operator, leftOperand: Operand, rightOperand: Operand): Value {
  const [left, right] = [value(leftOperand), value(rightOperand)];
  const [a, b] = [constantOf(left), constantOf(right)];
  if (a !== undefined && b !== undefined) return value(applyOperator(operator, a, b));
  if (a !== undefined && (operator === 'add' || operator === 'mul')) return binary(operator, right, left);
  if (b === 0n && KEEP_LEFT_WITH_ZERO.includes(operator)) return left;
  if (b === 1n && operator === 'mul') return left;
  const inner = left.formula;
  if (b !== undefined && operator === 'add' && inner.kind === 'binary' && inner.operator === 'add') {
    if (constantOf(inner.right) !== undefined) return inner.left.add(inner.right.add(b));
  }
  return new Value({ kind: 'binary', operator, left, right });
}

/** `whenTrue` if the condition is not 0, and otherwise `whenFalse`, without a branch. */
export function select(condition: Operand, whenTrue: Operand, whenFalse: Operand): Value {
  const mask = value(0).sub(value(condition).ne(0));
  return value(whenTrue).xor(whenFalse).and(mask).xor(whenFalse);
}

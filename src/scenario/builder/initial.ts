import { InputError } from '../../kernel/errors.js';
import { LIMITS } from '../program-limits.js';
import type { Datum, Field, Initializer } from '../program.js';
import { checkChoice, checkOptions, unknownName } from './checks.js';
import type { Declaration, Shape, Type } from './layout.js';
import { constantOf, type Operand, value } from './value.js';

/** What the elements of a variable, or one field of them, hold at the start. Addresses are allowed. */
export type InitialField =
  | Operand
  | Operand[]
  | ((index: number) => Operand)
  | { start: Operand; step: number | bigint }
  /** Each element points to another, and the links form one cycle through them all. */
  | { cycle: 'sequential' | 'random'; seed?: number };

export type Initial<S extends Shape> = S extends Type ? InitialField : { [F in keyof S]?: InitialField };

const isPlain = (given: unknown): given is object =>
  typeof given === 'object' &&
  given !== null &&
  Object.getPrototypeOf(given) === Object.prototype &&
  !('address' in given);

export function initializers(variable: Declaration): Initializer[] {
  const { initial, fields, count } = variable;
  if (initial === undefined) return [];
  const names = fields.map((field) => field.name);
  if (names[0] !== '' && !isPlain(initial)) {
    throw new InputError(
      `"${variable.name}" is a record, so give initial values by field: ${names.join(', ')}.`,
    );
  }
  return Object.entries(names[0] === '' ? { '': initial } : (initial as object)).map(([name, given]) => {
    const field = names.indexOf(name);
    if (field < 0) throw unknownName('field', name, names);
    return initializer(field, fields[field], count ?? 0, given as InitialField);
  });
}

function initializer(field: number, shape: Field, count: number, given: InitialField): Initializer {
  if (typeof given === 'function' || Array.isArray(given)) {
    const length = Array.isArray(given) ? given.length : count;
    if (length > count) throw new InputError(`there are ${length} initial values for ${count} elements.`);
    if (length > LIMITS.listedValues) {
      throw new InputError(
        `at most ${LIMITS.listedValues} initial values can be listed. Use { start, step } or { cycle }.`,
      );
    }
    const values = Array.from({ length }, (_, i) => datum(Array.isArray(given) ? given[i] : given(i), shape));
    return { field, kind: 'list', list: { values } };
  }
  if (!isPlain(given)) return { field, kind: 'series', series: { start: datum(given, shape), step: 0n } };
  checkOptions(given, 'cycle' in given ? ['cycle', 'seed'] : ['start', 'step', 'cycle']);
  if ('cycle' in given) {
    if (shape.bytes !== 8) throw new InputError('a link is an address, which needs the type u64.');
    const random = checkChoice('cycle', given.cycle, ['sequential', 'random']) === 'random';
    if (!random && given.seed !== undefined) throw new InputError('only a random cycle takes a seed.');
    return { field, kind: 'cycle', cycle: { random, seed: fixedNumber(given.seed ?? 1) } };
  }
  const { start, step } = given as { start: Operand; step: Operand };
  return { field, kind: 'series', series: { start: datum(start, shape), step: fixedNumber(step) } };
}

export function fixedNumber(operand: Operand): bigint {
  const constant = constantOf(value(operand));
  if (constant === undefined) throw new InputError('this must be a number that is known before the run.');
  return constant;
}

function datum(operand: Operand, { bytes }: Field): Datum {
  const { formula } = value(operand);
  const [base, offset] =
    formula.kind === 'binary' && formula.operator === 'add'
      ? [formula.left.formula, formula.right]
      : [formula, 0];
  if (base.kind === 'address') {
    if (bytes !== 8) throw new InputError('an address needs the type u64.');
    return { variable: base.variable.index, value: fixedNumber(offset) };
  }
  const constant = fixedNumber(operand);
  if (BigInt.asIntN(8 * bytes, constant) !== constant && BigInt.asUintN(8 * bytes, constant) !== constant) {
    throw new InputError(`the initial value ${constant} does not fit in ${8 * bytes} bits.`);
  }
  return { value: constant };
}

import { InputError } from '../../kernel/errors.js';
import { checkChoice, checkFunction, checkInteger, checkOptions } from './checks.js';
import type { Shape, Type } from './layout.js';
import { ArrayOf, Cell, type Element } from './memory.js';
import type { Thread } from './thread.js';
import { type Operand, type Value, value } from './value.js';

/** `steps` is the array's length unless given. `start` is an index. Walks wrap around at the end. */
export type Walk<S extends Shape> = { steps?: Operand } & (
  | { pattern: 'sequential'; start?: Operand }
  | { pattern: 'strided'; /** In elements. */ stride: number; start?: Operand }
  | { pattern: 'random' }
  | {
      pattern: 'linked';
      /** The field with the link. */ next?: S extends Type ? never : keyof S & string;
      start?: Operand;
    }
);

const OPTIONS = {
  sequential: ['start'],
  strided: ['start', 'stride'],
  random: [],
  linked: ['start', 'next'],
};
export const PATTERNS = Object.keys(OPTIONS);

export function walk<S extends Shape>(
  t: Thread,
  array: ArrayOf<S>,
  options: Walk<S>,
  body: (element: Element<S>, step: Value) => unknown,
): void {
  if (!(array instanceof ArrayOf)) throw new InputError('only an array can be walked.');
  checkFunction('the body', body);
  checkChoice('pattern', options.pattern, PATTERNS);
  checkOptions(options, ['pattern', 'steps', ...OPTIONS[options.pattern]]);
  const { length } = array;
  const steps = options.steps ?? length;
  if (options.pattern === 'random') return t.repeat(steps, (i) => body(array.at(t.random(length)), i));

  // The cursor moves on before the body runs, so that `continue` cannot skip the move.
  const cursor = t.local(array.at(value(options.start ?? 0).remu(length)).address);
  let advance: () => void;
  if (options.pattern === 'linked') {
    const element: Cell | Record<string, unknown> = array.deref(cursor);
    const link = (element instanceof Cell ? element : element[options.next ?? 'next']) as Cell;
    advance = () => cursor.set(link.load());
  } else {
    const stride =
      options.pattern === 'strided' ? checkInteger('the stride', options.stride, -(2 ** 31), 2 ** 31) : 1;
    const bytes = length * array.stride;
    const end = t.local(array.address.add(bytes));
    advance = () => {
      cursor.set(cursor.add((((stride % length) + length) % length) * array.stride));
      t.if(cursor.geu(end), () => cursor.set(cursor.sub(bytes)));
    };
  }
  t.repeat(steps, (i) => {
    const element = array.deref(t.local(cursor));
    advance();
    return body(element, i);
  });
}

import { InputError } from '../../kernel/errors.js';
import { LIMITS } from '../program-limits.js';
import { roundUp } from '../program-values.js';
import { checkFunction, checkInteger, checkName, checkOptions } from './checks.js';
import { refusePromise } from './code.js';
import type { Draft } from './draft.js';
import type { Initial } from './initial.js';
import { checkAlignment, type Declaration, layOutElement, LINE_BYTES, type Shape } from './layout.js';
import { ArrayOf, Cell, type Element, elementAt, PerThread } from './memory.js';
import type { Thread } from './thread.js';
import { type Operand, Value, value } from './value.js';

export interface VariableOptions<S extends Shape> {
  /** `u64` unless given. */
  type?: S;
  /** Zeros unless given. */
  initial?: NoInfer<Initial<S>>;
  /** Of the variable's start, in bytes. By default it starts a 64-byte line; with less it packs after the last. */
  align?: number;
  /** Puts it in the line of another variable, just after it. */
  sameLineAs?: { readonly address: Value };
}

export interface ArrayOptions<S extends Shape> extends VariableOptions<S> {
  /** Gives each element a 64-byte line, or a block of this many bytes, to itself. */
  padded?: boolean | number;
}

const VARIABLE_OPTIONS = ['type', 'initial', 'align', 'sameLineAs'];

/** In an array of locks, code is built from the first lock and reaches the others at this distance. */
export interface Displacement {
  bytes: Value;
}

export type Callable<A extends Value[]> = (...values: { [I in keyof A]: Operand }) => Value;

/** Declares variables and functions: for the scenario, or for one object such as a lock. */
export class Scope {
  constructor(
    readonly draft: Draft,
    readonly prefix = '',
    readonly displacement?: Displacement,
  ) {}

  /** Of all threads. It is known in the bodies of threads, and in `defineLock` and `defineBarrier`. */
  get threadCount(): number {
    return this.draft.threadCount;
  }

  /** The running thread, for the methods of an object. */
  get thread(): Thread {
    return this.draft.thread;
  }

  /** A scope whose variables are called `name.variable`. */
  scope(name: string): Scope {
    return new Scope(this.draft, `${this.prefix}${checkName('a scope', name)}.`, this.displacement);
  }

  /** One integer or one record. */
  variable<const S extends Shape = 'u64'>(name: string, options: VariableOptions<S> = {}): Element<S> {
    checkOptions(options, VARIABLE_OPTIONS);
    const variable = this.declare(name, 1, options, false);
    return elementAt(this.draft.code, variable.fields, this.locator(variable), { variable, element: 0 });
  }

  /** Its elements are packed unless `padded`. */
  array<const S extends Shape = 'u64'>(
    name: string,
    length: number,
    options: ArrayOptions<S> = {},
  ): ArrayOf<S> {
    const variable = this.declare(
      name,
      checkInteger('the length', length, 1, LIMITS.dataBytes),
      options,
      false,
    );
    return new ArrayOf(this.draft, variable, this.locator(variable));
  }

  /** An array with an element for each thread, each on its own line unless `padded` is false. */
  perThread<const S extends Shape = 'u64'>(name: string, options: ArrayOptions<S> = {}): PerThread<S> {
    const variable = this.declare(name, null, options, true);
    return new PerThread(this.draft, variable, this.locator(variable));
  }

  /**
   * A function that is compiled once and called at run time; it cannot be recursive.
   * An ordinary JavaScript function is instead expanded wherever it is called.
   */
  function<A extends Value[]>(
    name: string,
    body: (t: Thread, ...values: A) => unknown,
    arity = Math.max(0, body?.length - 1),
  ): Callable<A> {
    checkFunction('the body', body);
    const { draft, displacement } = this;
    const { code } = draft;
    const where = draft.line();
    checkInteger('the number of parameters', arity, 0, LIMITS.functionParameters - 1);
    const head = {
      name: this.prefix + checkName('a function', name),
      parameters: arity + (displacement ? 1 : 0),
    };
    const record = (...values: Value[]): void => {
      const outer = displacement?.bytes;
      if (displacement) displacement.bytes = values[arity];
      const result = body(draft.thread, ...(values.slice(0, arity) as A));
      refusePromise(result);
      if (result !== undefined) code.return(result as Operand);
      if (displacement && outer) displacement.bytes = outer;
    };
    let routine: number | 'started' | undefined;
    return (...values) => {
      if (values.length !== arity)
        throw new InputError(`"${name}" takes ${arity} arguments, not ${values.length}.`);
      if (routine === 'started')
        throw new InputError(`"${name}" calls itself. Use a loop instead of recursion.`);
      const all = [...values, ...(displacement ? [displacement.bytes] : [])].map((operand) =>
        code.expression(operand),
      );
      if (routine === undefined) {
        routine = 'started';
        routine = draft.at(where, () => code.define({ ...head, location: draft.location(where) }, record));
      }
      const call = { routine, arguments: all };
      return code.produce((target) => ({ kind: 'call', call: { target, ...call } }));
    };
  }

  private locator(variable: Declaration): () => Value {
    const address = new Value({ kind: 'address', variable });
    return () => address.add(this.displacement?.bytes ?? value(0));
  }

  private declare<S extends Shape>(
    name: string,
    count: number | null,
    options: ArrayOptions<S>,
    paddedByDefault: boolean,
  ): Declaration {
    this.draft.checkDeclaring('a variable');
    checkOptions(options, [...VARIABLE_OPTIONS, 'padded']);
    const element = layOutElement(options.type ?? 'u64');
    const { padded = paddedByDefault, sameLineAs, initial } = options;
    const block =
      padded === false
        ? element.align
        : checkAlignment('padded', padded === true ? LINE_BYTES : padded, element.align);
    const host = sameLineAs === undefined ? undefined : hostOf(sameLineAs);
    const align = checkAlignment('align', options.align ?? Math.max(block, host ? 1 : LINE_BYTES), block);
    const variable: Declaration = {
      name: this.prefix + checkName('a variable', name),
      where: this.draft.line(),
      fields: element.fields,
      stride: roundUp(element.bytes, block),
      align,
      count,
      initial,
      host,
      guests: [],
      index: -1,
      offset: -1,
    };
    this.draft.declare(variable);
    host?.guests.push(variable);
    return variable;
  }
}

function hostOf(place: object): Declaration {
  const cell: unknown = place instanceof Cell ? place : Object.values(place)[0];
  const variable =
    place instanceof ArrayOf ? place.variable : cell instanceof Cell ? cell.origin?.variable : undefined;
  if (variable === undefined) throw new InputError('sameLineAs needs a variable or an array.');
  return variable.host ?? variable;
}

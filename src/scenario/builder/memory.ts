import { InputError } from '../../kernel/errors.js';
import type { Access, AtomicOperator, Field, Order } from '../program.js';
import { checkChoice, unknownName } from './checks.js';
import type { Code } from './code.js';
import type { Draft } from './draft.js';
import type { Declaration, Shape, Type } from './layout.js';
import { constantOf, type Operand, REFUSE_TEST, Value, value } from './value.js';

export const ORDERS: Order[] = ['relaxed', 'acquire', 'release', 'acquireRelease'];
const ALL_SLEEPERS = 2 ** 31 - 1;

export type RecordOf<S> = { readonly [F in keyof S]: Cell } & { readonly address: Value };
export type Element<S extends Shape> = S extends Type ? Cell : RecordOf<S>;

/** The variable that a place belongs to, and the element if that is known before the run. */
export interface Origin {
  variable: Declaration;
  element?: number;
}

/** One integer in memory. Loads and stores are relaxed, and atomics acquire and release, unless told otherwise. */
export class Cell {
  constructor(
    private readonly code: Code,
    private readonly locate: () => Value,
    readonly field: Field,
    readonly origin?: Origin,
  ) {}

  get address(): Value {
    return this.locate();
  }

  load(order: 'relaxed' | 'acquire' = 'relaxed'): Value {
    const access = this.access(order, ['relaxed', 'acquire']);
    return this.code.produce((target) => ({ kind: 'load', load: { target, access } }));
  }

  store(operand: Operand, order: 'relaxed' | 'release' = 'relaxed'): void {
    const access = this.access(order, ['relaxed', 'release']);
    this.code.emit({ kind: 'store', store: { access, value: this.code.expression(operand) } });
  }

  /** Like every `fetch` operation, it is atomic and returns the old value. */
  swap(operand: Operand, order?: Order): Value {
    return this.atomic('amoswap', operand, order);
  }
  fetchAdd(operand: Operand, order?: Order): Value {
    return this.atomic('amoadd', operand, order);
  }
  fetchAnd(operand: Operand, order?: Order): Value {
    return this.atomic('amoand', operand, order);
  }
  fetchOr(operand: Operand, order?: Order): Value {
    return this.atomic('amoor', operand, order);
  }
  fetchXor(operand: Operand, order?: Order): Value {
    return this.atomic('amoxor', operand, order);
  }
  fetchMin(operand: Operand, order?: Order): Value {
    return this.atomic(this.field.signed ? 'amomin' : 'amominu', operand, order);
  }
  fetchMax(operand: Operand, order?: Order): Value {
    return this.atomic(this.field.signed ? 'amomax' : 'amomaxu', operand, order);
  }

  /** Stores `desired` if the cell holds `expected`, and returns what it held. */
  compareExchange(expected: Operand, desired: Operand, order?: Order): Value {
    const operands = {
      access: this.atomicAccess(order),
      expected: this.code.expression(expected),
      value: this.code.expression(desired),
    };
    return this.code.produce((target) => ({
      kind: 'compareAndSwap',
      compareAndSwap: { target, ...operands },
    }));
  }

  /** Stores `desired` if the cell holds `expected`, and returns 1 if it did and 0 if not. */
  compareAndSwap(expected: Operand, desired: Operand, order?: Order): Value {
    const wanted = this.code.snapshot(expected);
    const old = this.compareExchange(wanted, desired, order);
    return this.field.bytes === 8 ? old.eq(wanted) : old.xor(wanted).shl(32).eq(0);
  }

  loadReserved(order: Order = 'acquire'): Value {
    const access = this.atomicAccess(order);
    return this.code.produce((target) => ({ kind: 'loadReserved', loadReserved: { target, access } }));
  }

  /** Returns 1 if it stored and 0 if not. */
  storeConditional(operand: Operand, order: Order = 'release'): Value {
    const operands = { access: this.atomicAccess(order), value: this.code.expression(operand) };
    return this.code
      .produce((target) => ({ kind: 'storeConditional', storeConditional: { target, ...operands } }))
      .not();
  }

  /** Sleeps if the cell holds `expected`. It may wake for no reason, so test the cell again. */
  futexWait(expected: Operand): void {
    this.code.emit({
      kind: 'futexWait',
      futexWait: { address: this.futex(), value: this.code.expression(expected) },
    });
  }

  /** Wakes at most this many sleepers; by default, all. */
  futexWake(sleepers: Operand = ALL_SLEEPERS): void {
    this.code.emit({
      kind: 'futexWake',
      futexWake: { address: this.futex(), value: this.code.expression(sleepers) },
    });
  }

  [Symbol.toPrimitive](): never {
    throw new InputError('this is a place in memory, not a number. Write cell.load().add(1), for example.');
  }

  /** Testing whether an optional cell is there is fine; comparing one with a number is not. */
  [REFUSE_TEST](comparedWithNumber: boolean): void {
    if (comparedWithNumber) this[Symbol.toPrimitive]();
  }

  private atomic(operator: AtomicOperator, operand: Operand, order?: Order): Value {
    const operands = { access: this.atomicAccess(order), operator, value: this.code.expression(operand) };
    return this.code.produce((target) => ({ kind: 'atomic', atomic: { target, ...operands } }));
  }

  private futex(): Access['address'] {
    if (this.field.bytes !== 4) throw new InputError('a futex needs the type u32 or i32.');
    return this.code.expression(this.address);
  }

  private atomicAccess(order: Order = 'acquireRelease'): Access {
    if (this.field.bytes < 4) throw new InputError('atomic operations need a type of 32 or 64 bits.');
    return this.access(order, ORDERS);
  }

  private access(order: Order, allowed: Order[]): Access {
    if (ORDERS.includes(order) && !allowed.includes(order)) {
      throw new InputError(`this access cannot be ${order}, only ${allowed.join(' or ')}.`);
    }
    const { bytes, signed } = this.field;
    return {
      address: this.code.expression(this.address),
      bytes,
      signed,
      order: checkChoice('order', order, allowed),
    };
  }
}

export function elementAt<S extends Shape>(
  code: Code,
  fields: Field[],
  locate: () => Value,
  origin?: Origin,
): Element<S> {
  if (fields[0].name === '') return new Cell(code, locate, fields[0], origin) as Element<S>;
  const cells = fields.map((field) => [
    field.name,
    new Cell(code, () => locate().add(field.offset), field, origin),
  ]);
  const record = Object.defineProperty(Object.fromEntries(cells) as object, 'address', { get: locate });
  return new Proxy(record, {
    get(target, key): unknown {
      if (typeof key === 'symbol' || key in target || key === REFUSE_TEST) return Reflect.get(target, key);
      throw unknownName('field', key, Object.keys(target));
    },
  }) as Element<S>;
}

export class ArrayOf<S extends Shape = 'u64'> {
  constructor(
    protected readonly draft: Draft,
    readonly variable: Declaration,
    private readonly locate: () => Value,
  ) {}

  get address(): Value {
    return this.locate();
  }

  get length(): number {
    return this.variable.count ?? this.draft.threadCount;
  }

  /** Bytes from one element to the next. */
  get stride(): number {
    return this.variable.stride;
  }

  /** An index that is known only at run time is not checked. */
  at(index: Operand): Element<S> {
    const { variable } = this;
    const position = value(index);
    const constant = constantOf(position);
    const element = constant === undefined ? undefined : Number(constant);
    if (element !== undefined)
      this.draft.onceThreadsAreKnown(() => checkIndex(variable.name, element, this.length));
    const locate = (): Value => this.address.add(position.mul(variable.stride));
    return elementAt(this.draft.code, variable.fields, locate, { variable, element });
  }

  /** The element that a pointer points to. */
  deref(pointer: Operand): Element<S> {
    const address = value(pointer);
    return elementAt(this.draft.code, this.variable.fields, () => address);
  }
}

export class PerThread<S extends Shape = 'u64'> extends ArrayOf<S> {
  /** The running thread's own element. */
  get mine(): Element<S> {
    return this.at(new Value({ kind: 'thread', thread: 'index' }));
  }
}

export function checkIndex(name: string, index: number, length: number): void {
  if (index >= 0 && index < length) return;
  throw new InputError(`index ${index} is outside "${name}", whose indices are 0 to ${length - 1}.`);
}

import { InputError } from '../../kernel/errors.js';
import type { Accesses, RegionEdge } from '../program.js';
import { checkChoice, checkFunction, checkInteger, checkText } from './checks.js';
import type { Body, Code, Local } from './code.js';
import type { Draft } from './draft.js';
import { layOutElement, type Shape } from './layout.js';
import { type ArrayOf, type Element, elementAt } from './memory.js';
import { type Operand, Value, value } from './value.js';
import { walk, type Walk } from './walks.js';

export const MARKS = {
  request: 1,
  acquired: 2,
  release: 3,
  requestShared: 4,
  acquiredShared: 5,
  releaseShared: 6,
  arrive: 7,
  leave: 8,
  queued: 10,
  beginWait: 11,
  endWait: 12,
} as const;
export type MarkKind = keyof typeof MARKS;
export const ACCESSES: Accesses[] = ['rw', 'r', 'w'];

/** It is a function so that its loads are repeated each time that it is tested. */
export type Condition = () => Operand;
type Addressed = { readonly address: Value } | Value;

/** What a thread can do besides touching a variable. Each call adds statements to the code being built. */
export class Thread {
  /** Among all threads, from 0. */
  readonly index = new Value({ kind: 'thread', thread: 'index' });
  readonly indexInGroup = new Value({ kind: 'thread', thread: 'indexInGroup' });
  private readonly code: Code;

  constructor(private readonly draft: Draft) {
    this.code = draft.code;
  }

  /** Of all threads. */
  get count(): number {
    return this.draft.threadCount;
  }

  /** A new variable of this thread, which starts with the operand's present value. */
  local(initial: Operand = 0): Local {
    return this.code.local(initial);
  }

  if(condition: Operand, whenTrue: Body, whenFalse?: Body): void {
    this.code.branch(condition, whenTrue, whenFalse);
  }

  /** Repeats the body until it breaks. */
  loop(body: Body): void {
    this.code.loop(body);
  }

  /** Tests first. Without a body, it spins. */
  while(condition: Condition, body?: Body): void {
    checkFunction('the condition of a loop', condition);
    this.code.loop(() => {
      this.if(value(condition()).not(), () => this.break());
      return body?.();
    });
  }

  /** Tests first. Without a body, it spins. */
  until(condition: Condition, body?: Body): void {
    checkFunction('the condition of a loop', condition);
    this.while(() => value(condition()).not(), body);
  }

  doWhile(body: Body, condition: Condition): void {
    checkFunction('the condition of a loop', condition);
    this.code.loop(body, () => this.if(value(condition()).not(), () => this.break()));
  }

  /** Runs the body for i from 0 to `times` - 1. */
  repeat(times: Operand, body: (i: Value) => unknown): void {
    this.for(0, times, 1, body);
  }

  /** Runs the body for i from `from` up to, or with a negative step down to, but not including `to`. */
  for(from: Operand, to: Operand, step: number, body: (i: Value) => unknown): void {
    checkFunction('the body', body);
    if (checkInteger('the step', step, -(2 ** 40), 2 ** 40) === 0)
      throw new InputError('the step cannot be 0.');
    const end = this.code.snapshot(to);
    const i = this.local(from);
    this.code.loop(
      () => {
        this.if(step > 0 ? i.ge(end) : i.le(end), () => this.break());
        return body(new Value(i.formula));
      },
      () => i.set(i.add(step)),
    );
  }

  break(): void {
    this.code.jump('break');
  }

  continue(): void {
    this.code.jump('continue');
  }

  /** Ends the function, the operation of a lock or barrier, or else the thread. */
  return(result: Operand = 0): void {
    this.code.return(result);
  }

  /** Like `&&`: 1 if all hold, testing no further than the first that does not. */
  all(...conditions: Condition[]): Value {
    return this.shortCircuit(conditions, true);
  }

  /** Like `||`. */
  any(...conditions: Condition[]): Value {
    return this.shortCircuit(conditions, false);
  }

  /** Visits elements of an array in a pattern. Only the body and the following of links touch memory. */
  walk<S extends Shape>(
    array: ArrayOf<S>,
    pattern: Walk<S>,
    body: (element: Element<S>, step: Value) => unknown,
  ): void {
    walk(this, array, pattern, body);
  }

  /** What lies at an address, taken as this type or record. */
  memory<const S extends Shape = 'u64'>(address: Operand, type?: S): Element<S> {
    const pointer = value(address);
    return elementAt(this.code, layOutElement(type ?? 'u64').fields, () => pointer);
  }

  /** Computes for about this many cycles without touching memory. */
  delay(cycles: Operand): void {
    this.code.emit({ kind: 'delay', delay: this.code.expression(cycles) });
  }

  /** The thread's next seeded random number: below `bound`, or without one, any 64 bits. */
  random(bound?: Operand): Value {
    const bits = this.code.produce((random) => ({ kind: 'random', random }));
    return bound === undefined ? bits : this.code.snapshot(bits.remu(bound));
  }

  fence(before: Accesses = 'rw', after: Accesses = 'rw'): void {
    for (const side of [before, after]) checkChoice('side of a fence', side, ACCESSES);
    this.code.emit({ kind: 'fence', fence: { before, after } });
  }

  yield(): void {
    this.code.emit({ kind: 'yield', yield: {} });
  }

  /** The thread is in this phase until it enters another. */
  phase(name: string): void {
    const { phases } = this.draft;
    if (!phases.includes(checkText('the name of a phase', name))) phases.push(name);
    this.code.emit({ kind: 'phase', phase: phases.indexOf(name) });
  }

  beginRegion(): void {
    this.region('begin');
  }

  endRegion(): void {
    this.region('end');
  }

  /** Unless the condition holds, the run ends with status 1 and this line. */
  assert(condition: Operand, text = 'assertion failed'): void {
    const assert = { condition: this.code.expression(condition), text: checkText('the message', text) };
    this.code.emit({ kind: 'assert', assert });
  }

  /** Tells the profiler what the thread is doing. `defineLock` and `defineBarrier` do this for you. */
  mark(kind: MarkKind, object: Addressed): void {
    checkChoice('mark', kind, Object.keys(MARKS));
    const address = this.code.expression(object instanceof Value ? object : object.address);
    this.code.emit({ kind: 'mark', mark: { kind: MARKS[kind], object: address } });
  }

  /** The profile shows the body as a wait for the object. */
  waitingFor(object: Addressed, body: Body): void {
    this.mark('beginWait', object);
    this.code.bracket('the end of the wait', body);
    this.mark('endWait', object);
  }

  private region(region: RegionEdge): void {
    this.draft.explicitRegion = true;
    this.code.emit({ kind: 'region', region });
  }

  private shortCircuit(conditions: Condition[], goOnWhen: boolean): Value {
    const result = this.local(goOnWhen);
    conditions.forEach((condition, i) => {
      checkFunction('each condition', condition);
      const test = (): void => result.set(value(condition()).ne(0));
      if (i === 0) test();
      else this.if(goOnWhen ? result : result.not(), test);
    });
    return new Value(result.formula);
  }
}

import { InputError } from '../../kernel/errors.js';
import { unknownName } from '../builder/checks.js';
import type { Local } from '../builder/code.js';
import type { Shape } from '../builder/layout.js';
import type { ArrayOf, Cell, RecordOf } from '../builder/memory.js';
import { spelling } from '../builder/parameters.js';
import type { Barrier, Lock, LockArray } from '../builder/synchronisation.js';
import type { Value } from '../builder/value.js';
import type { BoundedQueue, ConditionVariable, Semaphore } from '../library/index.js';
import { NAME } from './syntax.js';

/** What a name or an expression can stand for. */
export interface Things {
  value: Value;
  local: Local;
  word: string;
  variable: Cell;
  record: RecordOf<Record<string, unknown>>;
  array: ArrayOf<Shape>;
  lock: Lock;
  'array of locks': LockArray;
  barrier: Barrier;
  semaphore: Semaphore;
  'condition variable': ConditionVariable;
  queue: BoundedQueue;
  function: (...values: Value[]) => unknown;
}

export type Thing = { [Kind in keyof Things]: { kind: Kind; is: Things[Kind] } }[keyof Things];

/** The names that one block can see. Each is worked out when it is used. */
export class Names {
  private readonly own = new Map<string, () => Thing>();

  constructor(private readonly outer?: Names) {}

  define(name: string, thing: Thing | (() => Thing)): this {
    if (!NAME.test(name)) throw new InputError(`"${name}" cannot be a name. Use letters, digits and "_".`);
    if (this.own.has(name)) throw new InputError(`the name "${name}" is already taken.`);
    this.own.set(name, typeof thing === 'function' ? thing : () => thing);
    return this;
  }

  find(name: string): Thing | undefined {
    return (this.exact(name) ?? this.exact(spelling(name, this.all()) ?? name))?.();
  }

  get(name: string): Thing {
    const thing = this.find(name);
    if (thing === undefined) throw unknownName('name', name, this.all());
    return thing;
  }

  all(): string[] {
    return [...this.own.keys(), ...(this.outer?.all() ?? [])];
  }

  private exact(name: string): (() => Thing) | undefined {
    return this.own.get(name) ?? this.outer?.exact(name);
  }
}

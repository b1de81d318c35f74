import { InputError } from '../../kernel/errors.js';
import { checkFunction, checkInteger, checkName } from './checks.js';
import type { Body } from './code.js';
import type { Declaration } from './layout.js';
import { checkIndex } from './memory.js';
import type { Group } from './scenario.js';
import { Scope } from './scope.js';
import type { MarkKind, Thread } from './thread.js';
import { constantOf, type Operand, Value, value } from './value.js';

const MAX_LOCKS = 4096;

export interface Lock {
  readonly address: Value;
  acquire(): void;
  release(): void;
  /** Acquires, runs the body and releases. */
  hold(body: Body): void;
  /** These three are for readers. A lock that has no shared mode is taken exclusively. */
  acquireShared(): void;
  releaseShared(): void;
  holdShared(body: Body): void;
}

export interface LockArray {
  readonly length: number;
  at(index: Operand): Lock;
}

/** `queued` tells the profiler that the thread has just taken its place in the lock's queue. */
export interface LockAlgorithm {
  acquire(t: Thread, queued: () => void): void;
  release(t: Thread): void;
  acquireShared?(t: Thread, queued: () => void): void;
  releaseShared?(t: Thread): void;
}

export interface LockKind<Options = object> {
  (s: Scope, name?: string, options?: Partial<Options>): Lock;
  array(s: Scope, name: string, length: number, options?: Partial<Options>): LockArray;
}

export interface Barrier {
  readonly address: Value;
  wait(): void;
}

export interface BarrierAlgorithm {
  wait(t: Thread): void;
}

/** The threads that meet at a barrier: how many, and the running thread's index among them. */
export interface Party {
  count: number;
  index: Value;
}

/** All threads meet at the barrier, unless it is `among` one group. */
export type BarrierKind<Options = object> = (
  s: Scope,
  name?: string,
  options?: Partial<Options> & { among?: Group },
) => Barrier;

/** Identical copies of an object. Each begins with an untouched variable, which names it in profiles. */
class Instances<Algorithm> {
  private readonly heads: Declaration[] = [];
  private first: { scope: Scope; algorithm: Algorithm } | undefined;

  constructor(
    private readonly parent: Scope,
    names: string[],
    setUp: (s: Scope) => Algorithm,
  ) {
    if (!(parent instanceof Scope))
      throw new InputError('the first argument must be the scenario, as in mcs(s, "lock").');
    const { draft, prefix } = parent;
    draft.checkDeclaring('a lock or barrier');
    draft.onceThreadsAreKnown(() => {
      const members = names.map((name) => {
        this.heads.push(parent.array(name, 1, { type: 'u8' }).variable);
        const displacement = names.length > 1 ? { bytes: value(0) } : parent.displacement;
        const scope = new Scope(draft, `${prefix}${name}.`, displacement);
        const before = draft.declarations.length;
        const algorithm = setUp(scope);
        this.first ??= { scope, algorithm };
        return draft.declarations.slice(before);
      });
      // Copies that start at their largest alignment are all laid out alike.
      const align = members[0].reduce(
        (most, variable) => Math.max(most, variable.align),
        this.heads[0].align,
      );
      for (const head of this.heads) head.align = align;
    });
  }

  address(index: Value): Value {
    this.running();
    return new Value({ kind: 'address', variable: this.heads[0] }).add(this.distance(index));
  }

  /** Expands one operation of the copy at `index`, between the marks given. */
  operate(
    index: Value,
    marks: { before?: MarkKind; after?: MarkKind },
    operation: (algorithm: Algorithm, address: Value) => unknown,
  ): void {
    const { scope, algorithm } = this.running();
    const { code, thread } = scope.draft;
    const { displacement } = scope;
    const outer = displacement?.bytes;
    const distance = code.snapshot(this.distance(index));
    const address = new Value({ kind: 'address', variable: this.heads[0] }).add(distance);
    if (displacement) displacement.bytes = distance;
    if (marks.before) thread.mark(marks.before, address);
    code.inline(() => operation(algorithm, address));
    if (marks.after) thread.mark(marks.after, address);
    if (displacement && outer) displacement.bytes = outer;
  }

  running(): { scope: Scope; algorithm: Algorithm } {
    if (this.first !== undefined && this.heads[0].index >= 0) return this.first;
    throw new InputError(
      'only a thread can use a lock or barrier. Move this into the body of a thread group.',
    );
  }

  private distance(index: Value): Value {
    const outer = this.parent.displacement?.bytes ?? value(0);
    return this.heads.length === 1
      ? outer
      : outer.add(index.mul(this.heads[1].offset - this.heads[0].offset));
  }
}

/** For a `setUp` that has no parameter to receive them. */
function refuseOptions(options: object): void {
  const [name] = Object.keys(options);
  if (name !== undefined) throw new InputError(`this kind has no option "${name}".`);
}

function lockAt(s: Scope, instances: Instances<LockAlgorithm>, index: Value): Lock {
  const t = s.thread;
  const hasSharedMode = (): boolean => instances.running().algorithm.acquireShared !== undefined;
  const holding = (shared: boolean, body: Body): void => {
    // The body may change a local that the index depends on.
    const fixed = lockAt(s, instances, s.draft.code.snapshot(index));
    fixed[shared ? 'acquireShared' : 'acquire']();
    s.draft.code.bracket('the release of the lock; use acquire and release instead of hold', body);
    fixed[shared ? 'releaseShared' : 'release']();
  };
  const lock: Lock = {
    get address() {
      return instances.address(index);
    },
    acquire: () =>
      instances.operate(index, { before: 'request', after: 'acquired' }, (algorithm, address) =>
        algorithm.acquire(t, () => t.mark('queued', address)),
      ),
    release: () => instances.operate(index, { before: 'release' }, (algorithm) => algorithm.release(t)),
    acquireShared() {
      if (!hasSharedMode()) return lock.acquire();
      instances.operate(index, { before: 'requestShared', after: 'acquiredShared' }, (algorithm, address) =>
        algorithm.acquireShared?.(t, () => t.mark('queued', address)),
      );
    },
    releaseShared() {
      if (!hasSharedMode()) return lock.release();
      instances.operate(index, { before: 'releaseShared' }, (algorithm) => algorithm.releaseShared?.(t));
    },
    hold: (body) => holding(false, body),
    holdShared: (body) => holding(true, body),
  };
  return lock;
}

/**
 * Makes a kind of lock that the profiler understands. `setUp` declares the variables of one lock, with
 * `s.perThread` for what each thread keeps between calls, and returns the operations.
 */
export function defineLock<Options = object>(
  setUp: (s: Scope, options: Partial<Options>) => LockAlgorithm,
): LockKind<Options> {
  checkFunction('the argument of defineLock', setUp);
  const create = (s: Scope, names: string[], options: Partial<Options>): Instances<LockAlgorithm> =>
    new Instances(s, names, (scope) => {
      if (setUp.length < 2) refuseOptions(options);
      const algorithm = setUp(scope, options);
      const shared = algorithm?.acquireShared ?? algorithm?.releaseShared;
      for (const name of [
        'acquire',
        'release',
        ...(shared ? (['acquireShared', 'releaseShared'] as const) : []),
      ] as const) {
        checkFunction(`the lock's ${name}`, algorithm?.[name]);
      }
      return algorithm;
    });
  const one = (s: Scope, name = 'lock', options: Partial<Options> = {}): Lock =>
    lockAt(s, create(s, [checkName('a lock', name)], options), value(0));
  const array: LockKind<Options>['array'] = (s, name, length, options = {}) => {
    checkName('an array of locks', name);
    checkInteger('the number of locks', length, 1, MAX_LOCKS);
    const instances = create(
      s,
      Array.from({ length }, (_, i) => `${name}[${i}]`),
      options,
    );
    const at = (index: Operand): Lock => {
      const constant = constantOf(value(index));
      if (constant !== undefined) checkIndex(name, Number(constant), length);
      return lockAt(s, instances, value(index));
    };
    return { length, at };
  };
  return Object.assign(one, { array });
}

/** Makes a kind of barrier that the profiler understands; see `defineLock`. */
export function defineBarrier<Options = object>(
  setUp: (s: Scope, party: Party, options: Partial<Options>) => BarrierAlgorithm,
): BarrierKind<Options> {
  checkFunction('the argument of defineBarrier', setUp);
  return (s, name = 'barrier', options = {}) => {
    const { among, ...own } = options;
    const instances = new Instances(s, [checkName('a barrier', name)], (scope) => {
      const party = { count: among?.count ?? s.threadCount, index: s.thread.index.sub(among?.first ?? 0) };
      if (setUp.length < 3) refuseOptions(own);
      const algorithm = setUp(scope, party, own as Partial<Options>);
      checkFunction("the barrier's wait", algorithm?.wait);
      return algorithm;
    });
    return {
      get address() {
        return instances.address(value(0));
      },
      wait() {
        const { group } = s.draft.code.routine;
        if (among && group && group !== among)
          throw new InputError(`only the group "${among.name}" meets at "${name}".`);
        instances.operate(value(0), { before: 'arrive', after: 'leave' }, (algorithm) =>
          algorithm.wait(s.thread),
        );
      },
    };
  };
}

import { Random } from '../../../src/kernel/random.js';
import type * as P from '../../../src/scenario/program.js';
import * as p from './programs.js';

const OPERATORS = 'add sub mul div divu rem remu and or xor shl shr sar add sub xor'.split(
  ' ',
) as P.Operator[];
const COMPARISONS = 'eq ne lt ltu ge geu'.split(' ') as P.Operator[];
const ATOMICS = 'swap add and or xor min max minu maxu'
  .split(' ')
  .map((name) => `amo${name}` as P.AtomicOperator);
const ORDERS: P.Order[] = ['relaxed', 'acquire', 'release', 'acquireRelease'];
const SHARED_WORDS = 8;
/** Each thread has this many words to itself in each of two arrays: one near the global pointer, one far. */
const OWN_WORDS = 64;
const DEEPEST_LOOP = 3;

const enum Variable {
  Shared,
  Near,
  Far,
  /** For each thread and routine, a hash of its locals at every return. */
  Trail,
}

/** A program that ends, and whose final memory does not depend on how its threads interleave. */
export function randomProgram(seed: number, threads: number, { entropy = true } = {}): P.ScenarioProgram {
  const random = new Random(seed, 'scenario');
  const routines: P.Routine[] = [];
  const functions = random.below(4);
  for (let index = 0; index < functions + 2; index++) {
    const parameters = index < functions ? random.below(13) : 0;
    const callable = routines.slice(0, functions);
    routines.push(new Generator(random, callable, parameters, entropy).routine(index));
  }
  const series = (step: bigint): P.Initializer[] => [
    { field: 0, kind: 'series', series: { start: { value: -5n }, step } },
  ];
  const second = Math.floor(threads / 2);
  return p.programOf(routines, {
    variables: [
      p.words('shared', 0, SHARED_WORDS),
      p.words('near', 64, threads * OWN_WORDS, series(0x1234_5678_9abc_def1n)),
      p.words('far', 0x10808, threads * OWN_WORDS, series(3n)),
      p.words('trail', 0x20000, threads * 8),
    ],
    groups: [p.group('a', threads - second, functions), p.group('b', second, functions + 1)].filter(
      ({ count }) => count > 0,
    ),
    seed: BigInt(random.int32()) << 20n,
  });
}

/** Beyond the ordinary locals come one counter for each depth of loop, and two for scratch. */
class Generator {
  private readonly locals: number;
  private readonly scratch: number;

  constructor(
    private readonly random: Random,
    private readonly callable: P.Routine[],
    private readonly parameters: number,
    private readonly entropy: boolean,
  ) {
    this.locals = parameters + this.pick([2, 2, 6, 6, 20, 20, 45, 45, 300]);
    this.scratch = this.locals + DEEPEST_LOOP;
  }

  routine(index: number): P.Routine {
    const all = Array.from({ length: this.locals }, (_, local) => local);
    const trail = p.element(Variable.Trail, p.op('add', p.op('mul', p.thread(), 8), index));
    const body = [
      ...all
        .slice(this.parameters)
        .flatMap((local) => (this.random.below(3) ? [p.load(local, this.place(8))] : [])),
      ...this.block(0, 0, 4 + this.random.below(8)),
      p.load(this.scratch, trail),
      ...all.map((local) =>
        p.assign(this.scratch, p.op('add', p.op('mul', p.local(this.scratch), 31), p.local(local))),
      ),
      p.store(trail, p.local(this.scratch)),
      ...(this.random.below(4) ? [p.statement('return', this.value())] : []),
    ];
    return p.routine(`routine${index}`, this.scratch + 2, body, this.parameters);
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.random.below(choices.length)];
  }

  private constant(): bigint {
    const { random } = this;
    const bits = BigInt(this.pick([0, 1, 2, 3, 5, 6, 11, 12, 28, 31, 32, 33, 62, 63]));
    const wide = (BigInt(random.int32()) << 32n) + BigInt(random.int32());
    const near = (1n << bits) + BigInt(random.below(3) - 1);
    return this.pick([0n, 1n, -1n, 1n << bits, near, -near, wide, wide >> bits, BigInt(random.below(20))]);
  }

  private value(depth = this.pick([0, 1, 1, 2, 2, 3, 5])): P.Expression {
    const { random } = this;
    if (depth > 0) {
      const [deep, other] = [this.value(depth - 1), this.value(random.below(depth))];
      const operator = this.pick(random.below(6) ? OPERATORS : COMPARISONS);
      return random.below(3) ? p.op(operator, deep, other) : p.op(operator, other, deep);
    }
    const kind = random.below(12);
    if (kind < 7) return p.local(random.below(this.scratch));
    if (kind < 11) return p.expression(this.constant());
    return this.pick([p.thread(), p.thread('count'), p.thread('indexInGroup'), p.address(random.below(4))]);
  }

  /** Every left side is held while the right is computed, which takes more registers than there are. */
  private deepValue(depth = 40): P.Expression {
    return depth === 0
      ? this.value(0)
      : p.op(this.pick(['add', 'xor', 'sub']), this.value(1), this.deepValue(depth - 1));
  }

  private condition(depth = 2): P.Expression {
    const kind = this.random.below(depth > 0 ? 7 : 3);
    if (kind === 0) return p.op('and', this.value(), this.pick([1, 3]));
    if (kind < 4) return p.op(this.pick(COMPARISONS), this.value(), this.value(0));
    if (kind === 4) return p.op(this.pick(['eq', 'ne']), this.condition(depth - 1), 0);
    return p.op(this.pick(['and', 'or']), this.condition(depth - 1), this.condition(depth - 1));
  }

  private place(bytes: number): P.Expression {
    const slots = (OWN_WORDS * 8) / bytes;
    const own = p.element(this.pick([Variable.Near, Variable.Far]), p.thread(), OWN_WORDS * 8);
    const slot = this.random.below(2) ? this.random.below(slots) : p.op('and', this.value(1), slots - 1);
    return p.op('add', own, p.op('mul', slot, bytes));
  }

  private access(sizes: number[], orders: P.Order[]): P.Access {
    const bytes = this.pick(sizes);
    return p.access(this.place(bytes), bytes, this.pick([true, false]), this.pick(orders));
  }

  private block(loops: number, depth: number, length = 1 + this.random.below(4)): P.Statement[] {
    return Array.from({ length }, () => this.statements(loops, depth)).flat();
  }

  private statements(loops: number, depth: number): P.Statement[] {
    const { random, scratch } = this;
    const target = random.below(this.locals);
    const atomic = () => this.access([4, 8], ORDERS);
    const simple: (() => P.Statement | P.Statement[])[] = [
      () => p.assign(target, this.value()),
      () => p.assign(target, p.op('add', p.local(target), this.value())),
      () => p.assign(target, random.below(4) ? this.value(0) : this.deepValue()),
      () => p.statement('load', { target, access: this.access([1, 2, 4, 8], ['relaxed', 'acquire']) }),
      () =>
        p.statement('store', {
          access: this.access([1, 2, 4, 8], ['relaxed', 'release']),
          value: this.value(),
        }),
      () =>
        p.statement('atomic', {
          target,
          access: atomic(),
          operator: this.pick(ATOMICS),
          value: this.value(),
        }),
      () => p.add(scratch, p.element(Variable.Shared, random.below(SHARED_WORDS)), this.value()),
      () => this.compareAndSwap(target, atomic()),
      () => this.testedAtomic(target),
      () => this.reservation(),
      () => (this.entropy ? p.statement('random', target) : []),
      () => this.withoutEffect(),
      () => this.call(target, loops),
      () =>
        loops > 0 ? p.when(this.condition(), [p.statement('jump', this.pick(['break', 'continue']))]) : [],
      () =>
        random.below(6)
          ? []
          : p.when(p.op('eq', p.op('and', this.value(), 7), 5), [p.statement('return', this.value())]),
    ];
    const kind = depth < 5 ? random.below(7) : Infinity;
    if (kind === 0) {
      return [
        p.when(this.condition(), this.block(loops, depth + 1), this.block(loops, depth + 1, random.below(3))),
      ];
    }
    if (kind === 1 && loops < DEEPEST_LOOP) {
      const times = random.below(2) ? random.below(4) : p.op('and', this.value(), 3);
      return p.repeat(this.locals + loops, times, this.block(loops + 1, depth + 1));
    }
    return [this.pick(simple)()].flat();
  }

  /** Half of them are bound to succeed, some with rubbish above the word. */
  private compareAndSwap(target: number, access: P.Access): P.Statement[] {
    const seen = p.op('add', p.local(this.scratch), access.bytes === 4 ? this.pick([0, 2 ** 35]) : 0);
    const expected = this.random.below(2) ? seen : this.value();
    return [
      p.statement('load', { target: this.scratch, access: { ...access, order: 'relaxed' } }),
      p.statement('compareAndSwap', { target, access, expected, value: this.value() }),
    ];
  }

  /** A branch on a word that is often the constant that it is compared with, but for its upper half. */
  private testedAtomic(target: number): P.Statement[] {
    const access = this.access([4], ['relaxed']);
    const word = this.pick([0, 1, -1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1]);
    return [
      p.statement('store', { access, value: p.expression(word) }),
      p.statement('atomic', { target, access, operator: 'amoswap', value: this.value() }),
      p.when(p.op(this.pick(COMPARISONS), p.local(target), this.pick([word, word, 0])), [
        p.assign(target, this.value()),
      ]),
    ];
  }

  /** An addition to a shared word. */
  private reservation(): P.Statement {
    const access = p.access(p.element(Variable.Shared, this.random.below(SHARED_WORDS)));
    const value = p.op('add', p.local(this.scratch), this.value(1));
    return p.loop([
      p.statement('loadReserved', { target: this.scratch, access }),
      p.statement('storeConditional', { target: this.scratch + 1, access, value }),
      p.breakIf(p.op('eq', p.local(this.scratch + 1), 0)),
    ]);
  }

  private call(target: number, loops: number): P.Statement[] {
    if (this.callable.length === 0 || loops > 1) return [];
    const routine = this.random.below(this.callable.length);
    const given = Array.from({ length: this.callable[routine].parameters }, () => this.value());
    return [p.statement('call', { target, routine, arguments: given })];
  }

  /** These must leave every local as it was. */
  private withoutEffect(): P.Statement {
    const value = this.value(1);
    return this.pick([
      p.statement('delay', p.op('sub', p.op('and', value, 255), 20)),
      p.statement('delay', p.expression(this.pick([-1, 3, 40, 500]))),
      p.statement('fence', { before: 'rw', after: 'r' }),
      p.statement('yield', {}),
      p.statement('mark', { kind: 10, object: value }),
      p.statement('futexWake', { address: this.place(4), value: p.expression(1) }),
      p.statement('assert', { condition: p.op('eq', value, value), text: 'a value is itself' }),
    ]);
  }
}

// What a scenario program means, read from scenario.proto. It shares no code with the compiler.
// Threads run one after another, so it suits programs whose result does not depend on the interleaving.
import type * as P from '../../src/scenario/program.js';

const signed = (value: bigint, bytes = 8) => BigInt.asIntN(8 * bytes, value);
const unsigned = (value: bigint, bytes = 8) => BigInt.asUintN(8 * bytes, value);

function operate(operator: P.Operator, a: bigint, b: bigint): bigint {
  if (operator.endsWith('u')) [a, b] = [unsigned(a), unsigned(b)];
  const count = unsigned(b) % 64n;
  switch (operator) {
    case 'add':
      return a + b;
    case 'sub':
      return a - b;
    case 'mul':
      return a * b;
    case 'div':
    case 'divu':
      return b === 0n ? -1n : a / b;
    case 'rem':
    case 'remu':
      return b === 0n ? a : a % b;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'shl':
      return a * 2n ** count;
    case 'shr':
      return unsigned(a) / 2n ** count;
    case 'sar':
      return a >> count;
    case 'eq':
      return a === b ? 1n : 0n;
    case 'ne':
      return a === b ? 0n : 1n;
    case 'lt':
    case 'ltu':
      return a < b ? 1n : 0n;
    case 'ge':
    case 'geu':
      return a < b ? 0n : 1n;
  }
}

function combine(operator: P.AtomicOperator, old: bigint, operand: bigint, bytes: number): bigint {
  const view = operator.endsWith('u') ? unsigned : signed;
  const [a, b] = [view(old, bytes), view(operand, bytes)];
  if (operator.startsWith('amomin')) return a < b ? a : b;
  if (operator.startsWith('amomax')) return a > b ? a : b;
  return operator === 'amoswap' ? b : operate(operator.slice(3) as P.Operator, a, b);
}

type Ending = 'next' | P.Jump | { returned: bigint };

class Thread {
  private reserved: bigint | null = null;

  constructor(
    private readonly program: P.ScenarioProgram,
    private readonly memory: Uint8Array,
    private readonly base: bigint,
    private readonly facts: Record<P.ThreadFact, number>,
    private randomState: bigint,
  ) {}

  call(routine: number, given: bigint[]): bigint {
    const { locals, body } = this.program.routines[routine];
    const ending = this.run(
      body,
      Array.from({ length: locals }, (_, index) => given[index] ?? 0n),
    );
    return typeof ending === 'object' ? ending.returned : 0n;
  }

  private run(statements: P.Statement[], locals: bigint[]): Ending {
    for (const statement of statements) {
      const ending = this.step(statement, locals);
      if (ending !== 'next') return ending;
    }
    return 'next';
  }

  private step(s: P.Statement, locals: bigint[]): Ending {
    const value = (expression: P.Expression) => this.value(expression, locals);
    const read = (access: P.Access) => this.read(value(access.address), access);
    const write = (access: P.Access, stored: bigint) =>
      this.write(value(access.address), access.bytes, stored);
    switch (s.kind) {
      case 'assign':
        locals[s.assign.target] = value(s.assign.value);
        break;
      case 'load':
        locals[s.load.target] = read(s.load.access);
        break;
      case 'store':
        write(s.store.access, value(s.store.value));
        break;
      case 'atomic': {
        const { target, access, operator } = s.atomic;
        const old = read(access);
        write(access, combine(operator, old, value(s.atomic.value), access.bytes));
        locals[target] = old;
        break;
      }
      case 'compareAndSwap': {
        const { target, access, expected } = s.compareAndSwap;
        const old = read(access);
        if (unsigned(old - value(expected), access.bytes) === 0n)
          write(access, value(s.compareAndSwap.value));
        locals[target] = old;
        break;
      }
      case 'loadReserved':
        this.reserved = value(s.loadReserved.access.address);
        locals[s.loadReserved.target] = read(s.loadReserved.access);
        break;
      case 'storeConditional': {
        const { target, access } = s.storeConditional;
        const succeeds = this.reserved === value(access.address);
        if (succeeds) write(access, value(s.storeConditional.value));
        locals[target] = succeeds ? 0n : 1n;
        this.reserved = null;
        break;
      }
      case 'branch':
        return this.run(value(s.branch.condition) === 0n ? s.branch.whenFalse : s.branch.whenTrue, locals);
      case 'loop':
        for (;;) {
          let ending = this.run(s.loop.body, locals);
          if (ending === 'next' || ending === 'continue') ending = this.run(s.loop.step, locals);
          if (ending !== 'next') return ending === 'break' ? 'next' : ending;
        }
      case 'jump':
        return s.jump;
      case 'call':
        locals[s.call.target] = this.call(s.call.routine, s.call.arguments.map(value));
        break;
      case 'return':
        return { returned: value(s.return) };
      case 'random':
        locals[s.random] = this.random();
        break;
      case 'assert':
        if (value(s.assert.condition) === 0n) throw new Error(s.assert.text);
        break;
    }
    return 'next';
  }

  private value(e: P.Expression, locals: bigint[]): bigint {
    if (e.kind === 'constant') return e.constant;
    if (e.kind === 'local') return locals[e.local];
    if (e.kind === 'address') return this.base + BigInt(this.program.variables[e.address].offset);
    if (e.kind === 'thread') return BigInt(this.facts[e.thread]);
    const { operator, left, right } = e.binary;
    return signed(operate(operator, this.value(left, locals), this.value(right, locals)));
  }

  private random(): bigint {
    let z = (this.randomState = unsigned(this.randomState + 0x9e3779b97f4a7c15n));
    z = unsigned((z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = unsigned((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    return signed(z ^ (z >> 31n));
  }

  private bytesAt(address: bigint, count: number): Uint8Array {
    const at = Number(address - this.base);
    if (at < 0 || at + count > this.memory.length || at % count) throw new Error(`bad access at ${at}`);
    return this.memory.subarray(at, at + count);
  }

  private read(address: bigint, access: P.Access): bigint {
    const value = this.bytesAt(address, access.bytes).reduceRight(
      (sum, byte) => sum * 256n + BigInt(byte),
      0n,
    );
    return signed(value, access.signed ? access.bytes : 8);
  }

  private write(address: bigint, count: number, value: bigint) {
    const bytes = this.bytesAt(address, count);
    for (let index = 0; index < count; index++) bytes[index] = Number((value >> BigInt(8 * index)) & 255n);
  }
}

/** The final data area, if it is at `base` and the run's random word is `entropy`. Initial values must be series. */
export function evaluate(program: P.ScenarioProgram, base: number, entropy: bigint): Buffer {
  const memory = Buffer.alloc(Math.max(...program.variables.map((v) => v.offset + v.count * v.stride)));
  for (const { initial, offset, count, stride } of program.variables) {
    for (const initializer of initial) {
      if (initializer.kind !== 'series') throw new Error('only series are evaluated');
      const { start, step } = initializer.series;
      for (let i = 0; i < count; i++)
        memory.writeBigInt64LE(signed(start.value + BigInt(i) * step), offset + i * stride);
    }
  }
  const threads = program.groups.flatMap(({ count, routine }) =>
    Array.from({ length: count }, (_, indexInGroup) => ({ routine, indexInGroup })),
  );
  threads.forEach(({ routine, indexInGroup }, index) => {
    const facts = { index, indexInGroup, count: threads.length };
    const state = program.seed + entropy + BigInt(index) * 2n ** 32n;
    new Thread(program, memory, BigInt(base), facts, state).call(routine, []);
  });
  return memory;
}

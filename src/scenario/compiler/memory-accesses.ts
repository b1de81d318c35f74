// Chooses instructions for loads, stores, fences and atomics. Each that reads returns the value read.
import { Accesses, Ordering } from '../../riscv/assembler.js';
import type { AtomicOperation } from '../../riscv/assembler-encoding.js';
import type { Access, Fence, Order } from '../program.js';
import { constant, inRegister, isConstant, type CodeBuilder, type Value } from './code-builder.js';
import { Reg } from './conventions.js';

/** An access whose address has been evaluated. */
export type Place = Omit<Access, 'address'> & { address: Value };

const ORDERINGS: Record<Order, Ordering> = {
  relaxed: Ordering.Relaxed,
  acquire: Ordering.Acquire,
  release: Ordering.Release,
  acquireRelease: Ordering.AcquireRelease,
};
const ACCESSES = { r: Accesses.Reads, w: Accesses.Writes, rw: Accesses.Both };
// By the logarithm of the size.
const SIGNED_LOADS = ['lb', 'lh', 'lw', 'ld'] as const;
const UNSIGNED_LOADS = ['lbu', 'lhu', 'lwu', 'ld'] as const;
const STORES = ['sb', 'sh', 'sw', 'sd'] as const;

export function fence(code: CodeBuilder, { before, after }: Fence): void {
  code.add({
    target: Reg.Zero,
    sources: [],
    write: ({ assembler }) => assembler.fence(ACCESSES[before], ACCESSES[after]),
  });
}

export function load(code: CodeBuilder, target: number, { address, bytes, signed, order }: Place): void {
  const { base, displacement } = code.addressOf(address);
  const name = (signed ? SIGNED_LOADS : UNSIGNED_LOADS)[Math.log2(bytes)];
  code.add({
    target,
    sources: [base],
    write: ({ assembler }, to, [from]) => assembler.immediate(name, to, from, displacement),
  });
  if (order === 'acquire') fence(code, { before: 'r', after: 'rw' });
}

export function store(code: CodeBuilder, { address, bytes, order }: Place, value: Value): void {
  const { base, displacement } = code.addressOf(address);
  const sources = [code.registerOf(value), base];
  if (order === 'release') fence(code, { before: 'rw', after: 'w' });
  code.add({
    target: Reg.Zero,
    sources,
    write: ({ assembler }, _, [from, to]) =>
      assembler.store(STORES[Math.log2(bytes)], from, to, displacement),
  });
}

/** An AMO, an LR (whose value is 0) or an SC (which returns its status). */
export function atomic(code: CodeBuilder, name: AtomicOperation, place: Place, value: Value): Value {
  const target = code.newTemporary();
  code.add({
    target,
    sources: [code.registerOf(value), code.registerOf(place.address)],
    role: name === 'lr' ? 'loadReserved' : name === 'sc' ? 'storeConditional' : undefined,
    write: ({ assembler }, to, [from, address]) =>
      assembler.atomic(name, place.bytes, ORDERINGS[place.order], to, from, address),
  });
  return name === 'sc' ? inRegister(target) : valueRead(code, target, place);
}

/** The loop is one step, so nothing can come between its four instructions, and RISC-V guarantees progress. */
export function compareAndSwap(code: CodeBuilder, place: Place, expected: Value, value: Value): Value {
  const { bytes } = place;
  const ordering = ORDERINGS[place.order];
  const operands = [place.address, bytes === 4 ? signExtend(code, expected) : expected, value];
  const sources = operands.map((operand) => code.registerOf(operand));
  const target = code.newTemporary();
  code.add({
    target,
    sources,
    writesEarly: true,
    write({ assembler }, old, [address, wanted, replacement]) {
      const [retry, done] = [assembler.here(), assembler.newLabel()];
      assembler.atomic('lr', bytes, ordering & Ordering.Acquire, old, Reg.Zero, address);
      assembler.branch('ne', old, wanted, done);
      assembler.atomic('sc', bytes, ordering & Ordering.Release, Reg.Spare, replacement, address);
      assembler.branch('ne', Reg.Spare, Reg.Zero, retry);
      assembler.place(done);
    },
  });
  return valueRead(code, target, place);
}

function signExtend(code: CodeBuilder, word: Value): Value {
  if (isConstant(word)) return constant(BigInt.asIntN(32, word.offset));
  return inRegister(code.immediate('addiw', code.registerOf(word), 0));
}

/** Atomics sign-extend a word. */
function valueRead(code: CodeBuilder, register: number, { bytes, signed }: Place): Value {
  if (bytes === 8 || signed) return inRegister(register);
  const target = code.newTemporary();
  code.add({
    target,
    sources: [register],
    pure: true,
    role: 'zeroExtend',
    write({ assembler }, to, [from]) {
      assembler.immediate('slli', to, from, 32);
      assembler.immediate('srli', to, to, 32);
    },
  });
  return inRegister(target);
}

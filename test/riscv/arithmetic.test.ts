import { describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { Flag, Rounding } from '../../src/riscv/exact-float.js';
import { readRegisterBig, Word, writeRegister } from '../../src/riscv/hart.js';
import { integerOperand } from './operands.js';
import { CODE, encode, hartWith } from './support.js';

const signed = (width: number, value: bigint) => BigInt.asIntN(width, value);
const unsigned = (width: number, value: bigint) => BigInt.asUintN(width, value);
const quotient = (a: bigint, b: bigint) => (b === 0n ? -1n : a / b);
const remainder = (a: bigint, b: bigint) => (b === 0n ? a : a % b);

type Reference = (a: bigint, b: bigint, width: number) => bigint;

/** Name, funct7, funct3, whether a word form exists, and the result for signed operands. */
const INTEGER_OPS: [string, number, number, boolean, Reference][] = [
  ['add', 0, 0, true, (a, b) => a + b],
  ['sub', 32, 0, true, (a, b) => a - b],
  ['sll', 0, 1, true, (a, b, width) => a << (b & BigInt(width - 1))],
  ['srl', 0, 5, true, (a, b, width) => unsigned(width, a) >> (b & BigInt(width - 1))],
  ['sra', 32, 5, true, (a, b, width) => a >> (b & BigInt(width - 1))],
  ['slt', 0, 2, false, (a, b) => BigInt(a < b)],
  ['sltu', 0, 3, false, (a, b) => BigInt(unsigned(64, a) < unsigned(64, b))],
  ['mul', 1, 0, true, (a, b) => a * b],
  ['mulh', 1, 1, false, (a, b) => (a * b) >> 64n],
  ['mulhsu', 1, 2, false, (a, b) => (a * unsigned(64, b)) >> 64n],
  ['mulhu', 1, 3, false, (a, b) => (unsigned(64, a) * unsigned(64, b)) >> 64n],
  ['div', 1, 4, true, quotient],
  ['divu', 1, 5, true, (a, b, width) => quotient(unsigned(width, a), unsigned(width, b))],
  ['rem', 1, 6, true, remainder],
  ['remu', 1, 7, true, (a, b, width) => remainder(unsigned(width, a), unsigned(width, b))],
];

describe('integer arithmetic', () => {
  it.each(INTEGER_OPS)('%s agrees with BigInt', (name, funct7, funct3, hasWordForm, reference) => {
    const random = new Random(1, name);
    for (const width of hasWordForm ? [64, 32] : [64]) {
      const hart = hartWith([encode.typeR(width === 64 ? 0x33 : 0x3b, funct3, funct7, 1, 1, 2)]);
      for (let trial = 0; trial < 2000; trial++) {
        const [a, b] = [integerOperand(random), integerOperand(random)];
        writeRegister(hart, 1, a);
        writeRegister(hart, 2, b);
        hart.pc = CODE;
        hart.run(1);
        const expected = signed(width, reference(signed(width, a), signed(width, b), width));
        if (readRegisterBig(hart, 1) !== expected)
          expect.fail(`${width} bits: ${a}, ${b} should give ${expected}`);
      }
    }
  });
});

const { NearestEven, NearestAway, TowardZero, Down, Up } = Rounding;
const { Inexact, Underflow, Overflow, DivideByZero, Invalid } = Flag;
const double = (value: number) => new BigUint64Array(Float64Array.of(value).buffer)[0];
const box = (bits: number) => 0xffffffff_00000000n | BigInt(bits);
const single = (value: number) => box(new Uint32Array(Float32Array.of(value).buffer)[0]);
const QUIET_NAN = 0x7ff80000_00000000n;
const ULP = 2 ** -52;

/** These read f1, f2 and f3 (or x1), and write f4 (or x4), with the dynamic rounding mode. */
const float = (funct7: number, rs2 = 2, funct3 = 7) => encode.typeR(0x53, funct3, funct7, 4, 1, rs2);
const ENCODINGS = {
  'fadd.s': float(0x00),
  'fadd.d': float(0x01),
  'fsub.d': float(0x05),
  'fmul.d': float(0x09),
  'fdiv.d': float(0x0d),
  'fsqrt.d': float(0x2d, 0),
  'fmin.d': float(0x15, 2, 0),
  'fsgnjn.d': float(0x11, 2, 1),
  'fcvt.w.d': float(0x61, 0),
  'fcvt.wu.d': float(0x61, 1),
  'fcvt.s.l': float(0x68, 2),
  'fmadd.s': encode.typeR(0x43, 7, 3 << 2, 4, 1, 2),
  'fmadd.d': encode.typeR(0x43, 7, (3 << 2) | 1, 4, 1, 2),
};

// prettier-ignore
const VECTORS: [keyof typeof ENCODINGS, string, Rounding, bigint[], bigint, number][] = [
  ['fadd.d', 'rounds a tie to even', NearestEven, [1, ULP / 2].map(double), double(1), Inexact],
  ['fadd.d', 'rounds a tie away', NearestAway, [1, ULP / 2].map(double), double(1 + ULP), Inexact],
  ['fadd.d', 'rounds up for the smallest excess', Up, [1, 5e-324].map(double), double(1 + ULP), Inexact],
  ['fsub.d', 'cancels to -0 when rounding down', Down, [3, 3].map(double), double(-0), 0],
  ['fsub.d', 'gives the canonical NaN', NearestEven, [Infinity, Infinity].map(double), QUIET_NAN, Invalid],
  ['fmul.d', 'stops at the largest number', TowardZero, [1e300, 1e300].map(double), double(Number.MAX_VALUE), Overflow | Inexact],
  ['fmul.d', 'is not tiny after rounding', NearestEven, [1 + ULP, 2 ** -1022 - 5e-324].map(double), double(2 ** -1022), Inexact],
  ['fmul.d', 'is tiny though it rounds to a normal', NearestEven, [1 - ULP / 2, 2 ** -1022].map(double), double(2 ** -1022), Underflow | Inexact],
  ['fdiv.d', 'divides by zero', NearestEven, [-1, 0].map(double), double(-Infinity), DivideByZero],
  ['fsqrt.d', 'rounds down', Down, [double(2)], double(Math.SQRT2 - ULP), Inexact],
  ['fmadd.d', 'rounds once', NearestEven, [1 + ULP, 1 - ULP, -1].map(double), double(-ULP * ULP), 0],
  ['fmadd.d', 'sees past a false tie', NearestEven, [1 + ULP, (1 - ULP) * ULP / 2, 1 + ULP].map(double), double(1 + ULP), Inexact],
  ['fmadd.s', 'sees past a false tie', NearestEven, [1 + 2 ** -23, 2 ** -24 - 2 ** -47, 1 + 2 ** -23].map(single), single(1 + 2 ** -23), Inexact],
  ['fmadd.d', 'refuses infinity times zero', NearestEven, [double(Infinity), 0n, QUIET_NAN], QUIET_NAN, Invalid],
  ['fadd.s', 'takes an unboxed single as a quiet NaN', NearestEven, [0x3f800000n, single(1)], box(0x7fc00000), 0],
  ['fmin.d', 'passes over a signalling NaN', NearestEven, [0x7ff00000_00000001n, double(2)], double(2), Invalid],
  ['fsgnjn.d', 'keeps a signalling NaN', NearestEven, [0x7ff00000_00000001n, 0n], 0xfff00000_00000001n, 0],
  ['fcvt.w.d', 'saturates', NearestEven, [double(2 ** 31 - 0.5)], 0x7fffffffn, Invalid],
  ['fcvt.wu.d', 'sign-extends', TowardZero, [double(2 ** 31 + 0.5)], 0xffffffff_80000000n, Inexact],
  ['fcvt.s.l', 'rounds once', NearestEven, [0x10000010_00000001n], single(2 ** 60 + 2 ** 37), Inexact],
];

describe('floating point', () => {
  it.each(VECTORS)('%s %s', (name, _, mode, operands, result, flags) => {
    const hart = hartWith([ENCODINGS[name]]);
    const registers = new BigUint64Array(hart.words.buffer);
    registers.set(operands, name === 'fcvt.s.l' ? 1 : 33);
    hart.words[Word.Fcsr] = mode << 5;
    hart.run(1);
    expect(registers[name.startsWith('fcvt.w') ? 4 : 36].toString(16)).toBe(result.toString(16));
    expect(hart.words[Word.Fcsr]).toBe((mode << 5) | flags);
  });

  it('faults on a reserved dynamic rounding mode', () => {
    const hart = hartWith([ENCODINGS['fadd.d']]);
    hart.words[Word.Fcsr] = 5 << 5;
    expect(() => hart.run(1)).toThrow(expect.objectContaining({ kind: 'illegal-instruction', pc: CODE }));
  });
});

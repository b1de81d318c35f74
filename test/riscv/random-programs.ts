import { Random } from '../../src/kernel/random.js';
import { floatOperand, floatTriple, integerOperand, pick } from './operands.js';

/** A program that writes a log of 16-byte records, and then its scratch memory. */
export interface RandomProgram {
  assembly: string;
  describeRecord(index: number): string;
}

const names = (list: string) => list.split(' ');
const REGISTER_OPS = names(
  'add sub and or xor sll srl sra slt sltu addw subw sllw srlw sraw ' +
    'mul mulh mulhsu mulhu mulw div divu rem remu divw divuw remw remuw',
);
const ROUNDING = names('rne rtz rdn rup rmm dyn dyn dyn');

/** Every floating-point computation of one format, on the given registers. */
function floatInstructions(format, [fd, f1, f2, f3], [xd, x1], rounding: string) {
  const types = names('w wu l lu');
  const isExact = (type) => format === 'd' && type[0] === 'w';
  const moved = format === 'd' ? 'd' : 'w';
  return [
    ...names('fadd fsub fmul fdiv').map((op) => `${op}.${format} ${fd}, ${f1}, ${f2}, ${rounding}`),
    ...names('fmadd fmsub fnmadd fnmsub').map(
      (op) => `${op}.${format} ${fd}, ${f1}, ${f2}, ${f3}, ${rounding}`,
    ),
    ...names('fsgnj fsgnjn fsgnjx fmin fmax').map((op) => `${op}.${format} ${fd}, ${f1}, ${f2}`),
    ...names('feq flt fle').map((op) => `${op}.${format} ${xd}, ${f1}, ${f2}`),
    ...types.map((type) => `fcvt.${type}.${format} ${xd}, ${f1}, ${rounding}`),
    ...types.map((type) => `fcvt.${format}.${type} ${fd}, ${x1}${isExact(type) ? '' : `, ${rounding}`}`),
    format === 'd' ? `fcvt.s.d ${fd}, ${f1}, ${rounding}` : `fcvt.d.s ${fd}, ${f1}`,
    `fsqrt.${format} ${fd}, ${f1}, ${rounding}`,
    `fclass.${format} ${xd}, ${f1}`,
    `fmv.x.${moved} ${xd}, ${f1}`,
    `fmv.${moved}.x ${fd}, ${x1}`,
  ];
}

/** Logs the first register that an instruction names, and fcsr. */
function logResultOf(text: string) {
  const register = /\b[xf]\d+\b/.exec(text)?.[0] ?? 'x0';
  return `${register[0] === 'f' ? 'fsd' : 'sd'} ${register}, 0(tp); frcsr x31; sd x31, 8(tp); addi tp, tp, 16`;
}

/** gp walks the operands, tp walks the log, and sp and x8 point into the scratch memory. */
function wrap(body: string[], operands: bigint[], records: number) {
  const write = (label, length) => `li a0, 1; lla a1, ${label}; li a2, ${length}; li a7, 64; ecall`;
  return `
    .globl _start
    _start: lla gp, operands; lla tp, log; lla sp, scratch + 4000; lla x8, scratch + 4040
    ${body.join('\n')}
    ${write('log', 16 * records)}
    ${write('scratch', 8192)}
    li a0, 0; li a7, 93; ecall
    .data
    .balign 8
    operands: ${operands.map((value) => `.dword ${value}`).join('\n')}
    .bss
    .balign 8
    log: .zero ${16 * records}
    .section .scratch, "aw"
    scratch: .zero 8192
  `;
}

/** Random instructions of every extension, on earlier results and on fresh edge-case operands. */
export function mixedProgram(seed: number, steps: number): RandomProgram {
  const random = new Random(seed);
  const operands: bigint[] = [];
  const body: string[] = [];
  const texts: string[] = [];

  const any = (list: string) => pick(random, names(list));
  const signed = (bits) =>
    pick(random, [
      -1,
      2 ** (bits - 1) - 1,
      ...[0, 0, 0].map(() => random.below(2 ** bits) - 2 ** (bits - 1)),
    ]);
  const refreshed = (register: string, format = 'd') => {
    if (random.below(4) === 0) return register;
    operands.push(register[0] === 'f' ? floatOperand(random, format) : integerOperand(random));
    body.push(`${register[0] === 'f' ? 'fld' : 'ld'} ${register}, 0(gp); addi gp, gp, 8`);
    return register;
  };
  const nonZero = () =>
    refreshed(`x${pick(random, [1, 5, 6, 7, ...Array.from({ length: 22 }, (_, i) => 9 + i)])}`);
  const x = () => (random.below(16) === 0 ? 'x0' : nonZero());
  const short = () => refreshed(`x${9 + random.below(7)}`);
  const f = (format = 'd') => refreshed(`f${random.below(32)}`, format);
  const shortFloat = () => refreshed(`f${8 + random.below(8)}`);
  const offset = () => (random.below(8) === 0 ? signed(12) : 80 + random.below(32));
  const skip = (most) => `addi x30, x30, 1; .fill ${random.below(most)}, 2, 1`;
  const atomicAddress = (size) => `addi t6, sp, ${80 + size * random.below(4)}`;

  const integer = () => `${pick(random, REGISTER_OPS)} ${x()}, ${x()}, ${x()}`;
  const float = (format = any('s d')) =>
    pick(
      random,
      floatInstructions(
        format,
        [0, 1, 2, 3].map(() => f(format)),
        [x(), x()],
        pick(random, ROUNDING),
      ),
    );
  const makers = [
    ...[integer, integer, integer, integer, integer, float, float, float, float],
    () => `${any('addi andi ori xori slti sltiu addiw')} ${x()}, ${x()}, ${signed(12)}`,
    () => `${any('slli srli srai')} ${x()}, ${x()}, ${random.below(64)}`,
    () => `${any('slliw srliw sraiw')} ${x()}, ${x()}, ${random.below(32)}`,
    () => `${any('lui auipc')} ${x()}, ${random.below(2 ** 20)}`,
    () => `${any('lb lbu lh lhu lw lwu ld')} ${x()}, ${offset()}(sp)`,
    () => `${any('sb sh sw sd')} ${x()}, ${offset()}(sp)`,
    () => `${any('flw fld fsw fsd')} ${f()}, ${offset()}(sp)`,
    () => `mv x30, x30; ${any('beq bne blt bge bltu bgeu')} ${x()}, ${x()}, 1f; ${skip(40)}; 1:`,
    () => `mv x30, x30; j 2f; 1: j 3f; ${skip(2200)}; 2: ${any('beq bne')} ${x()}, x0, 1b; ${skip(9)}; 3:`,
    () =>
      `mv x30, x30; j 2f; 1: c.j 3f; ${skip(110)}; 2: c.${any('beqz bnez')} ${short()}, 1b; ${skip(800)}; 3:`,
    () => `jal ${x()}, 1f; ${skip(40)}; 1:`,
    (far = signed(12)) => `lla t6, 1f - ${far} + ${random.below(2)}; jalr ${x()}, ${far}(t6); ${skip(9)}; 1:`,
    () => `mv x1, x1; lla t6, 1f; ${any('c.jr c.jalr')} t6; ${skip(9)}; 1:`,
    (type = any('w d')) => {
      const op = `amo${any('add swap and or xor min max minu maxu')}.${type}${any('.aq .rl .aqrl ')}`;
      return `${atomicAddress(type === 'w' ? 4 : 8)}; ${op} ${x()}, ${x()}, (t6)`;
    },
    (type = any('w d')) => {
      const reserve = random.below(4) === 0 ? '' : `lr.${type} ${any('t5 t4 zero')}, (t6);`;
      return `${atomicAddress(8)}; ${reserve} sc.${type} ${x()}, ${x()}, (t6)`;
    },
    () => pick(random, ['fence', 'fence.i', 'fence.tso', 'fence r, w', '.word 0x0100000f', 'c.nop']),
    () => `${any('csrrw csrrs csrrc')} ${x()}, fflags, ${x()}`,
    () => `${any('csrrwi csrrsi csrrci')} ${x()}, ${any('fflags fcsr')}, ${random.below(32)}`,
    () => `csrrwi ${x()}, frm, ${random.below(5)}`,
    () => `csrrwi ${x()}, fcsr, 0`,
    () => `c.${any('addi addiw li andi')} ${short()}, ${signed(6)}`,
    () => `c.${any('slli srli srai')} ${short()}, ${1 + random.below(63)}`,
    () => `c.${any('and or xor sub addw subw')} ${short()}, ${short()}`,
    () => `c.${any('add mv')} ${nonZero()}, ${nonZero()}`,
    () => `c.lui ${nonZero()}, ${(signed(6) || 1) & 0xfffff}`,
    () => `c.addi4spn ${short()}, sp, ${4 + 4 * random.below(255)}`,
    () => `mv t6, sp; c.addi16sp sp, ${16 * (signed(6) || 1)}; mv ${x()}, sp; mv sp, t6`,
    () =>
      pick(random, [
        `c.${any('lw sw')} ${short()}, ${4 * random.below(32)}(s0)`,
        `c.${any('ld sd')} ${short()}, ${8 * random.below(32)}(s0)`,
        `c.${any('fld fsd')} ${shortFloat()}, ${8 * random.below(32)}(s0)`,
        `c.${any('lwsp swsp')} ${nonZero()}, ${4 * random.below(64)}(sp)`,
        `c.${any('ldsp sdsp')} ${nonZero()}, ${8 * random.below(64)}(sp)`,
        `c.${any('fldsp fsdsp')} ${f()}, ${8 * random.below(64)}(sp)`,
      ]),
  ];

  for (let step = 0; step < steps; step++) {
    const text = pick(random, makers)();
    texts.push(text);
    body.push(text, logResultOf(text));
  }
  return {
    assembly: wrap(body, operands, steps),
    describeRecord: (index) => texts[index] ?? 'scratch memory',
  };
}

/** Every floating-point computation on each row of a table of operands and fcsr values. */
export function floatProgram(seed: number, format: string, rowCount: number): RandomProgram {
  const random = new Random(seed, format);
  const rows = Array.from({ length: rowCount }, () => {
    const mode = random.below(2) === 0 ? 0 : random.below(5);
    return [...floatTriple(random, format), integerOperand(random), BigInt((mode << 5) | random.below(2))];
  });
  const texts = floatInstructions(format, ['f0', 'f1', 'f2', 'f3'], ['x10', 'x11'], 'dyn');
  const body = [
    `li x13, ${rowCount}`,
    '1: fld f1, 0(gp); fld f2, 8(gp); fld f3, 16(gp); ld x11, 24(gp); ld x12, 32(gp); addi gp, gp, 40',
    ...texts.map((text) => `fscsr x12; ${text}; ${logResultOf(text)}`),
    'addi x13, x13, -1; bnez x13, 1b',
  ];
  return {
    assembly: wrap(body, rows.flat(), rowCount * texts.length),
    describeRecord: (index) =>
      `${texts[index % texts.length]} on ${rows[Math.floor(index / texts.length)]?.map((bits) => bits.toString(16))}`,
  };
}

/** The first record that differs, in words; undefined if the outputs are equal. */
export function firstDifference(program: RandomProgram, actual: Buffer, expected: Buffer) {
  if (actual.equals(expected)) return undefined;
  const index = expected.findIndex((byte, offset) => byte !== actual[offset]) >> 4;
  const show = (output: Buffer) =>
    [0, 8].map((offset) => output.readBigUInt64LE(16 * index + offset).toString(16));
  return `${program.describeRecord(index)}: got ${show(actual)}, expected ${show(expected)}`;
}

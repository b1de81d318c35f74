import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../../src/kernel/random.js';
import { InstructionRing } from '../../src/ports/instruction-ring.js';
import { readElf } from '../../src/riscv/elf.js';
import { GuestMemory, PAGE_SIZE, Protection } from '../../src/riscv/guest-memory.js';
import { Hart, Pending, readRegister, Register, writeRegister } from '../../src/riscv/hart.js';

export const CODE = 0x10000;
/** Above 2^32, so that both words of an address matter. */
export const DATA = 0x20_0000_0000;
export const ECALL = 0x00000073;

export function newHart(memory: GuestMemory) {
  const hart = new Hart(memory, { cycle: () => 2 ** 40 + 1, time: () => 7, instret: () => hart.retired });
  return hart;
}

/** A hart at the start of some 32-bit instructions and an ecall, with two pages at `DATA`. */
export function hartWith(encodings: number[]) {
  const memory = new GuestMemory();
  memory.map(CODE, 4 * encodings.length + 4, Protection.ReadWrite | Protection.Execute);
  memory.map(DATA, 2 * PAGE_SIZE, Protection.ReadWrite);
  memory.loadBytes(CODE, new Uint8Array(Uint32Array.from([...encodings, ECALL]).buffer));
  const hart = newHart(memory);
  hart.pc = CODE;
  return hart;
}

const typeR = (major, funct3, funct7, rd, rs1, rs2) =>
  (funct7 << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | (rd << 7) | major;
const typeI = (major, funct3, rd, rs1, immediate) => typeR(major, funct3, 0, rd, rs1, immediate);

/** Just enough of an assembler for the tests that run without tools. */
export const encode = {
  typeR,
  addi: (rd, rs1, immediate) => typeI(0x13, 0, rd, rs1, immediate),
  load: (size, rd, rs1, offset) => typeI(0x03, size === 8 ? 3 : 4 + Math.log2(size), rd, rs1, offset),
  store: (size, rs2, rs1, offset) => typeR(0x23, Math.log2(size), offset >> 5, offset & 31, rs1, rs2),
  jalr: (rd, rs1, offset) => typeI(0x67, 0, rd, rs1, offset),
  /** Forward, by less than 2 KiB. */
  jal: (rd, offset) => typeI(0x6f, 0, rd, 0, offset),
  /** Forward, by less than 32 bytes. */
  bne: (rs1, rs2, offset) => typeR(0x63, 1, 0, offset, rs1, rs2),
  atomic: (funct5, rd, rs1, rs2) => typeR(0x2f, 3, funct5 << 2, rd, rs1, rs2),
  csrrs: (rd, csr, rs1) => typeI(0x73, 2, rd, rs1, csr),
};

export function loadProgram(image: Uint8Array) {
  const program = readElf('test', image);
  const memory = new GuestMemory();
  for (const { address, size } of program.segments) {
    const offset = address % PAGE_SIZE;
    memory.map(address - offset, size + offset, Protection.ReadWrite | Protection.Execute);
  }
  for (const { address, bytes } of program.segments) memory.loadBytes(address, bytes);
  const hart = newHart(memory);
  hart.pc = program.entry;
  return hart;
}

export function runToSystemCall(hart: Hart) {
  hart.run(Infinity);
}

/** Drives `supply` as a core would, with stores that stay in the buffer for random times. */
export function supplyToSystemCall(hart: Hart) {
  const random = new Random(1);
  const ring = new InstructionRing();
  let committed = 0;
  hart.buffersStores = true;
  while (hart.pending !== Pending.SystemCall) {
    hart.supply(ring, 1 + random.below(8));
    ring.head = ring.tail;
    const kept = hart.pending === Pending.None ? random.below(1000) : 0;
    for (; ring.storeTail - committed > kept; committed++) hart.commitStore();
    if (hart.pending === Pending.Instruction) hart.perform();
  }
}

/** Runs a program whose only system calls are write and exit. */
export function runProgram(image: Uint8Array, toSystemCall: (hart: Hart) => void) {
  const hart = loadProgram(image);
  const written: Uint8Array[] = [];
  for (;;) {
    toSystemCall(hart);
    if (readRegister(hart, Register.A7) === 93) {
      return { status: readRegister(hart, Register.A0), output: Buffer.concat(written) };
    }
    const length = readRegister(hart, Register.A2);
    written.push(hart.memory.readBytes(readRegister(hart, Register.A1), length));
    writeRegister(hart, Register.A0, length);
    hart.finishSystemCall();
  }
}

/** Assembles a program, and gives its image and what it writes under QEMU. */
export function buildAndEmulate(assembly: string) {
  const folder = mkdtempSync(join(tmpdir(), 'fetchline-riscv-'));
  try {
    const [source, program] = [join(folder, 'program.s'), join(folder, 'program')];
    writeFileSync(source, assembly);
    // The scratch area straddles 2^32, where an address carries into its upper word.
    const layout = '-Wl,--no-relax,-Ttext=0xe0000000,--section-start=.scratch=0xfffff000';
    execFileSync('riscv64-linux-gnu-gcc', ['-nostdlib', '-static', layout, source, '-o', program]);
    return {
      image: readFileSync(program),
      expected: execFileSync('qemu-riscv64', [program], { maxBuffer: 2 ** 30 }),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

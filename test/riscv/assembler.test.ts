import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import * as encoding from '../../src/riscv/assembler-encoding.js';
import { Accesses, Assembler } from '../../src/riscv/assembler.js';
import { writeElf } from '../../src/riscv/elf-writer.js';
import { describeWith } from '../support/requirements.js';
import { scratchFolder } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);
const namesOf = <Table extends object>(table: Table) => Object.keys(table) as (keyof Table & string)[];

it('refuses an immediate that does not fit, and a label that was never placed', () => {
  const assembler = new Assembler();
  expect(() => assembler.immediate('addi', 1, 1, 2048)).toThrow('addi cannot encode 2048');
  expect(() => assembler.immediate('srai', 1, 1, 64)).toThrow('srai cannot encode 64');
  assembler.jump(assembler.newLabel());
  expect(() => assembler.assemble()).toThrow('never placed');
});

describeWith(['cross-compiler'], 'the assembler', () => {
  it('encodes every instruction as the GNU assembler does', () => {
    const random = new Random(1);
    const assembler = new Assembler();
    const text = ['.option norelax', 'top:'];
    const [top, bottom] = [assembler.here(), assembler.newLabel()];
    const emit = (line: string, write: () => void) => (text.push(line), write());
    for (let round = 0; round < 12; round++) {
      const [d, a, b] = [random.below(32), random.below(32), random.below(32)];
      const value = [-2048, 2047][round] ?? random.below(4096) - 2048;
      for (const name of namesOf(encoding.REGISTER_OPERATIONS)) {
        emit(`${name} x${d}, x${a}, x${b}`, () => assembler.operate(name, d, a, b));
      }
      for (const name of namesOf(encoding.IMMEDIATE_OPERATIONS)) {
        const operand = /^s[lr]|^sra/.test(name) && !name.startsWith('slt') ? value & 63 : value;
        const operands = /^[lj]/.test(name) ? `${operand}(x${a})` : `x${a}, ${operand}`;
        emit(`${name} x${d}, ${operands}`, () => assembler.immediate(name, d, a, operand));
      }
      for (const name of namesOf(encoding.STORES)) {
        emit(`${name} x${b}, ${value}(x${a})`, () => assembler.store(name, b, a, value));
      }
      const [bytes, ordering] = [round < 6 ? 4 : 8, round % 4];
      const suffix = (bytes === 4 ? '.w' : '.d') + ['', '.rl', '.aq', '.aqrl'][ordering];
      for (const name of namesOf(encoding.ATOMICS)) {
        const source = name === 'lr' ? '' : `x${b}, `;
        emit(`${name}${suffix} x${d}, ${source}(x${a})`, () =>
          assembler.atomic(name, bytes, ordering, d, source ? b : 0, a),
        );
      }
      for (const [name, label] of Object.entries({ top, bottom })) {
        for (const condition of namesOf(encoding.CONDITIONS)) {
          emit(`b${condition} x${a}, x${b}, ${name}`, () => assembler.branch(condition, a, b, label));
        }
        emit(`j ${name}`, () => assembler.jump(label));
        emit(`jal ${name}`, () => assembler.call(label));
      }
    }
    for (const name of namesOf(encoding.PLAIN)) emit(name, () => assembler.plain(name));
    emit('fence r, rw', () => assembler.fence(Accesses.Reads, Accesses.Both));
    emit('fence rw, w', () => assembler.fence(Accesses.Both, Accesses.Writes));
    emit('rdcycle x9', () => assembler.readCycle(9));
    // This puts some of the branches to the bottom out of reach.
    for (let i = 0; i < 600; i++) emit('mv x1, x2', () => assembler.move(1, 2));
    emit('bottom:', () => assembler.place(bottom));

    const [object, linked, binary] = ['a.o', 'a.elf', 'a.bin'].map(folder.path);
    const source = folder.write('a.s', `${text.join('\n')}\n`);
    execFileSync('riscv64-linux-gnu-as', ['-march=rv64ima_zicsr_zihintpause', '-o', object, source]);
    execFileSync('riscv64-linux-gnu-ld', ['-e', '0', '-o', linked, object]);
    execFileSync('riscv64-linux-gnu-objcopy', ['-O', 'binary', '-j', '.text', linked, binary]);
    const words = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex').match(/.{8}/g);
    expect(words(assembler.assemble().code)).toEqual(words(readFileSync(binary)));
  });
});

describeWith(['qemu'], 'assembled code under QEMU', () => {
  const DATA = 0x1000_0000;

  /** The code is followed by a write of its first `count` words of data. */
  function wordsStoredBy(assembler: Assembler, count: number) {
    for (const [number, ...values] of [
      [64, 1, DATA, 8 * count],
      [93, 0],
    ]) {
      values.forEach((value, index) => assembler.constant(10 + index, value));
      assembler.constant(17, number);
      assembler.plain('ecall');
    }
    const { code } = assembler.assemble();
    const image = writeElf({
      entry: 0x10000,
      sections: [
        { name: '.text', kind: 'code', address: 0x10000, bytes: code, size: code.length },
        { name: '.data', kind: 'data', address: DATA, bytes: new Uint8Array(0), size: 8 * count },
      ],
      symbols: [],
      notes: [],
      lines: [],
    });
    const path = folder.write('program', image);
    chmodSync(path, 0o755);
    return [...new BigInt64Array(Uint8Array.from(spawnSync('qemu-riscv64', [path]).stdout).buffer)];
  }

  function storeWord(assembler: Assembler, source: number, index: number) {
    assembler.constant(6, DATA + 8 * index);
    assembler.store('sd', source, 6, 0);
  }

  it('builds any constant', () => {
    const random = new Random(2);
    const values = Array.from({ length: 64 }, (_, bits) => {
      const power = 1n << BigInt(bits);
      const wide = (BigInt(random.int32()) << 32n) + BigInt(random.int32());
      return [power, power - 1n, power - 2048n, power + 2048n, -power - 1n, wide >> BigInt(bits), wide];
    }).flat();
    const assembler = new Assembler();
    values.forEach((value, index) => {
      assembler.constant(5, value);
      storeWord(assembler, 5, index);
    });
    expect(wordsStoredBy(assembler, values.length)).toEqual(values.map((value) => BigInt.asIntN(64, value)));
  });

  it.each([1020, 1022, 1023, 262_140, 262_142, 300_000])(
    'branches, jumps and calls over %i instructions',
    (gap) => {
      const assembler = new Assembler();
      const [routine, ahead, end] = [assembler.newLabel(), assembler.newLabel(), assembler.newLabel()];
      const add = (value: number) => assembler.immediate('addi', 5, 5, value);
      assembler.constant(5, 0);
      assembler.call(routine);
      assembler.branch('eq', 5, 0, end);
      assembler.branch('ne', 5, 0, ahead);
      const behind = assembler.here();
      add(100);
      assembler.jump(end);
      for (let i = 2; i < gap; i++) add(-1);
      assembler.place(ahead);
      add(10);
      assembler.branch('ltu', 0, 5, behind);
      assembler.place(routine);
      add(1);
      assembler.plain('ret');
      assembler.place(end);
      storeWord(assembler, 5, 0);
      expect(wordsStoredBy(assembler, 1)).toEqual([111n]);
    },
  );
});

import { describe, expect, it } from 'vitest';
import { Random } from '../../src/kernel/random.js';
import { captureState } from '../../src/kernel/state-capture.js';
import { restoreState } from '../../src/kernel/state-restore.js';
import { BranchKind, Info, InstructionRing, Operation } from '../../src/ports/instruction-ring.js';
import { PAGE_SIZE, Protection } from '../../src/riscv/guest-memory.js';
import {
  newRegisterState,
  Pending,
  readRegister,
  readRegisterBig,
  writeRegister,
} from '../../src/riscv/hart.js';
import { Atomic, Csr } from '../../src/riscv/instruction.js';
import { integerOperand } from './operands.js';
import { CODE, DATA, encode, hartWith, newHart } from './support.js';

const { addi, atomic, bne, csrrs, jal, jalr, load, store, typeR } = encode;
const BASE = 10;
const NOP = addi(0, 0, 0);

function setUp(encodings: number[], base = DATA) {
  const hart = hartWith(encodings);
  writeRegister(hart, BASE, base);
  hart.buffersStores = true;
  return { hart, memory: hart.memory, ring: new InstructionRing() };
}

const branchInfo = (kind: BranchKind, taken: boolean) =>
  (kind << Info.BranchShift) | (taken ? Info.Taken : 0);
const LOAD = 1 << Info.LoadsShift;

describe('supply', () => {
  it.each([
    ['addi', addi(3, 0, 1), Operation.Simple, 0, 3],
    ['add of one register to itself, into x0', typeR(0x33, 0, 0, 0, 4, 4), Operation.Simple, 4, 0],
    ['mul', typeR(0x33, 0, 1, 3, 0, 5), Operation.Multiply, 5, 3],
    ['rem', typeR(0x33, 6, 1, 3, 4, 5), Operation.Divide, 0x0504, 3],
    ['ld', load(8, 3, BASE, 0), LOAD, BASE, 3],
    ['sd', store(8, 3, BASE, 0), 1 << Info.StoresShift, 0x0300 | BASE, 0],
    ['fmadd.d', typeR(0x43, 7, (3 << 2) | 1, 0, 1, 2), Operation.FloatMultiply, 0x232221, 32],
    ['fsqrt.d', typeR(0x53, 7, 0x2d, 31, 0, 0), Operation.FloatDivide, 32, 63],
    ['feq.d', typeR(0x53, 2, 0x51, 3, 1, 2), Operation.FloatAdd, 0x2221, 3],
    ['frflags', csrrs(3, Csr.Fflags, 0), Operation.Simple, 0, 3],
    ['pause', 0x0100000f, Operation.Simple, 0, 0],
    ['fence', 0x0ff0000f, Operation.Fence, 0, 0],
    ['fence.i', 0x0000100f, Operation.Fence, 0, 0],
    ['rdcycle', csrrs(3, Csr.Cycle, 0), Operation.Fence, 0, 3],
    ['ecall', 0x73, Operation.SystemCall, 0, 0],
    ['lr.d', atomic(Atomic.LoadReserved, 3, BASE, 0), Operation.LoadReserved | LOAD, BASE, 3],
    [
      'sc.d',
      atomic(Atomic.StoreConditional, 3, BASE, 4),
      Operation.StoreConditional | LOAD,
      0x0400 | BASE,
      3,
    ],
    ['call', jal(1, 8), branchInfo(BranchKind.DirectCall, true), 0, 1],
    ['jump', jal(0, 8), branchInfo(BranchKind.DirectJump, true), 0, 0],
    ['indirect call', jalr(5, 6, 0), branchInfo(BranchKind.IndirectCall, true), 6, 5],
    ['indirect jump', jalr(0, 6, 0), branchInfo(BranchKind.IndirectJump, true), 6, 0],
    ['return', jalr(0, 5, 0), branchInfo(BranchKind.Return, true), 5, 0],
  ])('describes %s', (_, encoding, info, sources, destinations) => {
    const { hart, ring } = setUp([encoding]);
    expect(hart.supply(ring, 1)).toBe(1);
    const recorded = [ring.pc[0], ring.info[0], ring.sources[0], ring.destinations[0]];
    expect(recorded).toEqual([CODE, info | (4 << Info.LengthShift), sources, destinations]);
  });

  it('ends a group at the limit and at each branch, across the wrap of the cursors', () => {
    const twoCompressedNops = 0x00010001;
    const { hart, ring } = setUp([twoCompressedNops, NOP, bne(0, 0, 8), bne(BASE, 0, 8), NOP, NOP]);
    ring.head = ring.tail = 2 ** 31 - 1;
    expect([2, 8, 8, 8].map((wanted) => hart.supply(ring, wanted))).toEqual([2, 2, 1, 2]);
    expect([...ring.pc.subarray(0, 6)].map((pc) => pc - CODE)).toEqual([2, 4, 8, 12, 20, 24]);
    expect(ring.info[0] >> Info.LengthShift).toBe(2);
    expect([ring.info[2] & Info.Taken, ring.info[3] & Info.Taken, ring.target[3]]).toEqual([
      0,
      Info.Taken,
      CODE + 20,
    ]);
    expect([hart.pending, hart.retired]).toEqual([Pending.SystemCall, 6]);
    hart.finishSystemCall();
    expect([hart.pc, hart.retired]).toEqual([CODE + 28, 7]);
  });

  it('leaves an atomic unexecuted until it is performed', () => {
    const { hart, memory, ring } = setUp([addi(4, 0, 5), atomic(Atomic.Add, 3, BASE, 4), NOP]);
    expect(hart.supply(ring, 8)).toBe(2);
    expect([ring.loadAddress[0], ring.loadTail, ring.storeTail, memory.readU64(DATA)]).toEqual([
      DATA,
      1,
      0,
      0,
    ]);
    memory.writeU64(DATA, 30);
    hart.perform();
    expect([readRegister(hart, 3), memory.readU64(DATA), hart.retired]).toEqual([30, 35, 2]);
  });

  it('keeps the instructions before a fault', () => {
    const { hart, ring } = setUp([store(4, 0, BASE, 12), NOP, load(8, 3, BASE, -8)]);
    expect(() => hart.supply(ring, 8)).toThrow(expect.objectContaining({ kind: 'load', pc: CODE + 8 }));
    expect([ring.tail, ring.loadTail, ring.storeTail, ring.storeAddress[0]]).toEqual([2, 0, 1, DATA + 12]);
  });
});

describe('run', () => {
  it('reads the counters, and stops at an ecall', () => {
    const { hart } = setUp([csrrs(1, Csr.Cycle, 0), csrrs(2, Csr.Time, 0), csrrs(3, Csr.Instret, 0)]);
    expect([hart.run(1), hart.run(100), hart.run(100)]).toEqual([1, 2, 0]);
    expect([1, 2, 3].map((register) => readRegister(hart, register))).toEqual([2 ** 40 + 1, 7, 2]);
  });

  const END = DATA + 2 * PAGE_SIZE;
  it.each([
    ['a load that runs off a mapping', load(8, 3, BASE, 0), END - 4, 'load', END],
    ['a store that runs off a mapping', store(8, BASE, BASE, 0), END - 4, 'store', END],
    ['a load beyond the address space', load(8, 3, BASE, 0), DATA + 2 ** 44, 'load', DATA + 2 ** 44],
    ['a misaligned atomic', atomic(Atomic.Swap, 3, BASE, BASE), END - 12, 'misaligned-atomic', END - 12],
    ['ebreak', 0x00100073, 0, 'breakpoint', 0],
    ['zeros', 0, 0, 'illegal-instruction', 0],
    ['a vector instruction', 0x0d007057, 0, 'illegal-instruction', 0],
    ['a write to a counter', csrrs(3, Csr.Cycle, 1), 0, 'illegal-instruction', 0],
    ['a machine CSR', csrrs(3, 0x300, 0), 0, 'illegal-instruction', 0],
  ])('faults precisely on %s', (_, encoding, base, kind, address) => {
    const { hart, memory } = setUp([load(8, 0, 11, 0), encoding], base);
    writeRegister(hart, 11, DATA);
    expect(() => hart.run(10)).toThrow(expect.objectContaining({ kind, address, pc: CODE + 4 }));
    expect([hart.pc, hart.retired, readRegister(hart, 3), memory.readU64(END - 8)]).toEqual([
      CODE + 4,
      1,
      0,
      0,
    ]);
  });

  it('faults on a jump to data', () => {
    const { hart } = setUp([jalr(0, BASE, 0)]);
    expect(() => hart.run(10)).toThrow(expect.objectContaining({ kind: 'fetch', pc: DATA }));
  });

  it('notices new protection on pages that it has used', () => {
    const { hart, memory } = setUp([store(8, 0, BASE, 0), jalr(0, 11, 0)]);
    writeRegister(hart, 11, CODE);
    hart.run(10);
    memory.protect(DATA, PAGE_SIZE, Protection.Read);
    expect(() => hart.run(10)).toThrow('store to protected address');
    memory.protect(CODE, PAGE_SIZE, Protection.Read);
    expect(() => hart.run(10)).toThrow('instruction fetch from protected address');
  });

  it('runs code as it has been rewritten, by itself or by the system', () => {
    const { hart, memory } = setUp([addi(3, 3, 1), store(4, 4, BASE, 0), jalr(0, BASE, 0)], CODE);
    writeRegister(hart, 4, addi(3, 3, 10));
    hart.run(6);
    memory.writeU32(CODE, addi(3, 3, 100));
    hart.run(1);
    expect(readRegister(hart, 3)).toBe(111);
  });

  it('swaps threads', () => {
    const { hart } = setUp([addi(3, 3, 1), addi(3, 3, 2)]);
    const state = newRegisterState();
    hart.run(1);
    hart.saveTo(state);
    hart.run(10);
    writeRegister(state, 3, -7);
    hart.loadFrom(state);
    expect([hart.run(10), readRegisterBig(hart, 3)]).toEqual([1, -5n]);
  });
});

describe('a reservation', () => {
  it.each([
    ['survives a write to the next line', (hart) => hart.cancelReservationIfWritten(DATA + 128, 8), 0],
    ['survives a write to the line before', (hart) => hart.cancelReservationIfWritten(DATA, 64), 0],
    ['ends with a write to its line', (hart) => hart.cancelReservationIfWritten(DATA, 65), 1],
    ['ends when cancelled', (hart) => hart.cancelReservation(), 1],
    ['ends with a thread switch', (hart) => hart.loadFrom(hart), 1],
    ['ends when its value changes', (hart) => hart.memory.writeU32(DATA + 76, 1), 1],
  ])('%s', (_, interfere, failed) => {
    const pair = [atomic(Atomic.LoadReserved, 3, BASE, 0), atomic(Atomic.StoreConditional, 3, BASE, BASE)];
    const { hart, memory } = setUp(pair, DATA + 72);
    hart.run(1);
    interfere(hart);
    hart.run(1);
    expect([readRegister(hart, 3), memory.readU32(DATA + 72)]).toEqual([failed, failed ? 0 : 72]);
  });
});

describe('the store buffer', () => {
  const SIZES = [1, 2, 4, 8];

  it('forwards every byte to its own hart, and shows other harts only what is committed', () => {
    const random = new Random(1);
    const { hart, memory, ring } = setUp(
      SIZES.flatMap((size) => [store(size, 3, BASE, 0), load(size, 3, BASE, 0)]),
    );
    memory.map(DATA, 4 * PAGE_SIZE, Protection.ReadWrite);
    const other = newHart(memory);
    const [own, shared] = [new Uint8Array(4 * PAGE_SIZE), new Uint8Array(4 * PAGE_SIZE)];
    const waiting: [Uint8Array, number][] = [];

    for (let step = 0; step < 30_000; step++) {
      // Two windows across page edges, which fall in the same buckets.
      const offset = (1 + 2 * random.below(2)) * PAGE_SIZE - 24 + random.below(48);
      const sizeIndex = random.below(4);
      const execute = (executor, isLoad) => {
        executor.pc = CODE + 8 * sizeIndex + (isLoad ? 4 : 0);
        writeRegister(executor, BASE, DATA + offset);
        executor.supply(ring, 1);
        return new Uint8Array(executor.words.buffer).slice(24, 24 + SIZES[sizeIndex]);
      };
      if (random.below(2) === 0) {
        writeRegister(hart, 3, integerOperand(random));
        const bytes = execute(hart, false);
        own.set(bytes, offset);
        waiting.push([bytes, offset]);
      } else {
        const [executor, model] = random.below(4) === 0 ? [other, shared] : [hart, own];
        expect(execute(executor, true).join()).toBe(model.subarray(offset, offset + SIZES[sizeIndex]).join());
      }
      while (waiting.length > (step < 15_000 ? 2047 : random.below(40))) {
        shared.set(...waiting.shift()!);
        hart.commitStore();
      }
    }
  });

  it('drops a store whose page has been unmapped', () => {
    const { hart, memory, ring } = setUp([store(8, BASE, BASE, 0)], DATA + 8);
    hart.supply(ring, 1);
    memory.unmap(DATA, PAGE_SIZE);
    hart.commitStore();
    memory.map(DATA, PAGE_SIZE, Protection.Read);
    expect([hart.hasBufferedStores, memory.readU64(DATA + 8)]).toEqual([false, 0]);
  });

  it('is bypassed when switched off', () => {
    const { hart, memory, ring } = setUp([store(8, BASE, BASE, 0), store(8, BASE, BASE, 9)]);
    hart.buffersStores = false;
    hart.supply(ring, 2);
    expect([hart.hasBufferedStores, memory.readU64(DATA), memory.readU64(DATA + 9)]).toEqual([
      false,
      DATA,
      DATA,
    ]);
  });
});

describe('a snapshot', () => {
  it('resumes alike from any step of a loop that rewrites itself and walks through memory', () => {
    const build = () => {
      const run = setUp([
        addi(3, 3, 1),
        store(8, 3, BASE, 3),
        load(4, 6, BASE, 2),
        typeR(0x53, 7, 0x69, 1, 6, 2), // fcvt.d.l f1, x6
        typeR(0x53, 7, 0x01, 2, 2, 1), // fadd.d f2, f2, f1
        store(1, 3, 11, 3),
        atomic(Atomic.LoadReserved, 7, BASE, 0),
        atomic(Atomic.StoreConditional, 8, BASE, 3),
        addi(BASE, BASE, 2040),
        jalr(0, 11, 0),
      ]);
      run.memory.map(DATA, 2 ** 20, Protection.ReadWrite);
      writeRegister(run.hart, 11, CODE);
      return run;
    };
    const advance = ({ hart, ring }, steps) => {
      for (let step = 0; step < steps; step++) {
        if (hart.pending === Pending.None) hart.supply(ring, 2);
        else if (hart.hasBufferedStores) hart.commitStore();
        else hart.perform();
      }
    };
    const outcome = ({ hart, memory }) => [
      hart.pc,
      hart.retired,
      ...hart.words,
      memory.readBytes(DATA, 2 ** 15).join(),
    ];

    const straight = build();
    advance(straight, 100);
    for (let saveAt = 20; saveAt < 40; saveAt++) {
      const [saved, resumed] = [build(), build()];
      advance(saved, saveAt);
      advance(resumed, 70);
      restoreState(resumed, captureState(saved));
      advance(resumed, 100 - saveAt);
      expect(outcome(resumed)).toEqual(outcome(straight));
    }
  });
});

import { expect, it } from 'vitest';
import { InstructionRing } from '../../../src/ports/instruction-ring.js';
import { writeRegister } from '../../../src/riscv/hart.js';
import { ValueRecorder } from '../../../src/workload/linux/value-recorder.js';
import { DATA, encode, hartWith } from '../../riscv/support.js';

const [A0, A1] = [10, 11];

it('shows a register as its youngest executed writer left it, whichever finishes first', () => {
  const hart = hartWith([encode.load(8, A0, A1, 0), encode.addi(A0, 0, 0x700)]);
  hart.memory.writeU32(DATA, 0x5000);
  writeRegister(hart, A0, 0x123);
  writeRegister(hart, A1, DATA);
  const ring = new InstructionRing();
  const recorder = new ValueRecorder(hart, ring);
  const [load, constant] = [ring.tail, ring.tail + 1];
  recorder.supply(2);

  const after = (...executed: number[]) =>
    recorder.register(A0, { hasExecuted: (cursor) => executed.includes(cursor) });
  expect([after(), after(load)]).toEqual([0x123, 0x5000]);
  expect([after(constant), after(constant, load)]).toEqual([0x700, 0x700]);
  ring.head++;
  expect([after(), after(constant)]).toEqual([0x5000, 0x700]);
});

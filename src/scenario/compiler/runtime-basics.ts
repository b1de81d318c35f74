import { Ordering, type Assembler } from '../../riscv/assembler.js';
import { Reg, type SystemCall } from './conventions.js';

/** The runtime's own registers. New threads inherit them, and the thread's routine overwrites them. */
export const enum Own {
  Data = 8,
  /** The cores that the process may use and that no thread is pinned to. */
  FreeCores = 9,
  /** Not 0 if some threads must share a core. */
  Crowded = 18,
  Row = 19,
  Routine = 20,
  StartDelay = 21,
  X = 22,
  Y = 23,
  Z = 24,
}

/** An argument that is null or missing is already in its register. */
export function systemCall(assembler: Assembler, number: SystemCall, ...values: (number | null)[]): void {
  values.forEach((value, index) => value !== null && assembler.constant(Reg.A0 + index, value));
  assembler.constant(Reg.A7, number);
  assembler.plain('ecall');
}

/** Adds one to the word that the register points at, and leaves the earlier count in the register. */
export function countArrival(assembler: Assembler, register: number): void {
  assembler.constant(Own.Y, 1);
  assembler.atomic('amoadd', 4, Ordering.AcquireRelease, register, Own.Y, register);
}

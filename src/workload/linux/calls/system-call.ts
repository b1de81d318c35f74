import { readRegister, Register, type RegisterState } from '../../../riscv/hart.js';
import { Errno, Refusal } from '../errno.js';
import type { Kernel } from '../kernel.js';
import type { Thread } from '../thread.js';

/** The guest's user and group. */
export const USER_ID = 1000;

/** What a handler may return besides a value or an `Errno`. */
export const enum Result {
  /** The thread has blocked, and makes the same call again when it wakes. */
  Repeat = -5000,
  /** Returns 0, and lets another thread have the core. */
  Yield = -5001,
}

/** A call's arguments, read as the C type that each one has. It lives only as long as the call. */
export class SystemCall {
  readonly number: number;

  constructor(
    readonly thread: Thread,
    readonly registers: RegisterState,
  ) {
    this.number = readRegister(registers, Register.A7);
  }

  int(index: number): number {
    return this.registers.words[2 * (Register.A0 + index)];
  }

  long(index: number): number {
    return readRegister(this.registers, Register.A0 + index);
  }

  /** A pointer or a size. Rounded beyond 2^53, where every one is invalid anyway. */
  unsigned(index: number): number {
    const value = this.long(index);
    return value < 0 ? value + 2 ** 64 : value;
  }
}

/** Handlers by system call number. */
export type CallTable = Readonly<Record<number, (call: SystemCall, kernel: Kernel) => number>>;

/** Id 0 means the caller. */
export function threadOf(call: SystemCall, { scheduler }: Kernel, id: number): Thread {
  const thread = id === 0 ? call.thread : scheduler.threads.get(id);
  if (thread === undefined) throw new Refusal(Errno.NoProcess);
  return thread;
}

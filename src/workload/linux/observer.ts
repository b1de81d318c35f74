import type { AtomicAccess } from '../../riscv/atomic-unit.js';
import type { RegisterState } from '../../riscv/registers.js';
import type { Thread } from './thread.js';

/** Hears how the threads of a process synchronise. It changes nothing, but may end a deadlocked process. */
export interface ProcessObserver {
  marked(thread: Thread, kind: number, object: number, pc: number): void;
  /** After an atomic; after a fence or counter read if `access` is null. */
  performed(thread: Thread, access: AtomicAccess | null, registers: RegisterState): void;
  /** After a plain store that `Thread.watchedWords` covers has reached memory. */
  storedToWatchedWord(thread: Thread): void;
  threadLoaded(thread: Thread): void;
  /** Its `state` says why. */
  threadLeft(thread: Thread): void;
  /** Called between instructions. Returns the cycle from which to call it again. */
  review(): number;
  /** Every thread is blocked for ever: a better message than the kernel's own, if there is one. */
  explainDeadlock(): string | null;
}

import type { RegisterState } from '../../riscv/hart.js';

export const PROCESS_ID = 1000;

export interface Wait {
  reason: 'futex' | 'sleep' | 'pipe';
  /** The cycle at which the wait ends by itself; Infinity for never. */
  deadline: number;
  /** For a futex: its word, and which wake-ups count. */
  address: number;
  bits: number;
}

export interface Thread {
  /** The main thread has the process's id; the others follow it in order of creation. */
  id: number;
  state: 'runnable' | 'blocked' | 'ended';
  wait: Wait | null;
  /** Stale while a hart holds them. */
  registers: RegisterState;
  /** Where it runs or last ran; -1 before that. */
  core: number;
  /** One bit for each core that it may use. */
  affinity: bigint;
  /** Cycles on cores, up to the start of its present stay. */
  cycles: number;
  /** Zeroed and woken when the thread ends, which is how a join works. */
  clearAddress: number;
  /** `DataPath.watchedWords` while it runs. The process's observer may change it when it hears of the thread. */
  watchedWords: number;
  blockedSignals: bigint;
  pendingSignals: bigint;
}

export function newThread(id: number, registers: RegisterState, affinity: bigint): Thread {
  return {
    id,
    state: 'runnable',
    wait: null,
    registers,
    core: -1,
    affinity,
    cycles: 0,
    clearAddress: 0,
    watchedWords: 0,
    blockedSignals: 0n,
    pendingSignals: 0n,
  };
}

export function mayRunOn(thread: Thread, core: number): boolean {
  return ((thread.affinity >> BigInt(core)) & 1n) === 1n;
}

export function threadName(id: number): string {
  return id === PROCESS_ID ? 'thread 0 (main)' : `thread ${id - PROCESS_ID}`;
}

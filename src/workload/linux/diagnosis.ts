import { readableName } from '../../riscv/elf-symbols.js';
import { hex, type GuestFault } from '../../riscv/guest-fault.js';
import { Protection } from '../../riscv/guest-memory.js';
import { readRegister, Register, type RegisterState } from '../../riscv/hart.js';
import { callStack } from './call-stack.js';
import type { Kernel } from './kernel.js';
import { PROCESS_ID, threadName, type Thread } from './thread.js';

const MAX_THREADS_LISTED = 128;
/** A fault this close to the stack pointer is taken for an overflow. */
const STACK_REACH = 65536;

/** glibc's `pthread_mutex_t`. */
const enum Mutex {
  Contended = 2,
  OwnerOffset = 8,
}

export function describeFault(
  kernel: Kernel,
  thread: Thread,
  registers: RegisterState,
  fault: GuestFault,
): string {
  const where = `pc ${hex(registers.pc)}${describePlace(kernel, registers)}`;
  return `${threadName(thread.id)} faulted at ${where}: ${fault.message}${adviceFor(kernel, registers, fault)}`;
}

function adviceFor(kernel: Kernel, registers: RegisterState, { kind, address }: GuestFault): string {
  if (kind === 'memory-limit') return '. Raise os.memoryLimit.';
  if (kind === 'illegal-instruction') return '. Build user-level code with -march=rv64gc.';
  const symbol = kernel.symbols.describe(address);
  if (symbol !== undefined && kind !== 'breakpoint') return ` (${symbol})`;
  const stackPointer = readRegister(registers, Register.Sp);
  const stackIsGone = !kernel.memory.space.isMapped(stackPointer, 1, Protection.Write);
  const isAtStack = stackIsGone || (address <= stackPointer && stackPointer - address < STACK_REACH);
  return isAtStack && (kind === 'load' || kind === 'store') ? '. The stack has probably overflowed.' : '';
}

/** Such as " in lock (called from worker, main)". Empty for a stripped program. */
export function describePlace({ memory, symbols }: Kernel, registers: RegisterState): string {
  if (symbols.all.length === 0) return '';
  const names = callStack(memory.space, symbols, registers).map((address) => {
    const symbol = symbols.at(address);
    return symbol === undefined ? 'no known function' : readableName(symbol.name);
  });
  const outermost = names.findIndex((name) => name === 'main' || name === 'start_thread');
  const [innermost, ...callers] = (outermost < 0 ? names : names.slice(0, outermost + 1)).filter(
    (name, index) => name !== names[index - 1],
  );
  return ` in ${innermost}${callers.length === 0 ? '' : ` (called from ${callers.join(', ')})`}`;
}

export function describeDeadlock(kernel: Kernel): string {
  const lines = [...kernel.scheduler.threads.values()].map((thread) => {
    const place = describePlace(kernel, thread.registers) || ` at pc ${hex(thread.registers.pc)}`;
    return `${threadName(thread.id)} ${describeWait(kernel, thread)},${place}`;
  });
  return listThreads('every thread is blocked, and none has a timeout:', lines);
}

/** A heading over a line for each thread. */
export function listThreads(heading: string, lines: string[]): string {
  const more = lines.length - MAX_THREADS_LISTED;
  return [
    heading,
    ...lines.slice(0, MAX_THREADS_LISTED),
    ...(more > 0 ? [`and ${more} more threads`] : []),
  ].join('\n  ');
}

export function describeWait(kernel: Kernel, { wait }: Thread): string {
  if (wait?.reason !== 'futex') return wait?.reason === 'pipe' ? 'waits on a pipe' : 'sleeps for ever';
  const { threads, nextId } = kernel.scheduler;
  const { space } = kernel.memory;
  const symbol = kernel.symbols.describe(wait.address);
  const word = symbol === undefined ? hex(wait.address) : `${symbol} (${hex(wait.address)})`;

  const joined = [...threads.values()].find(({ clearAddress }) => clearAddress === wait.address);
  if (joined !== undefined) return `waits for ${threadName(joined.id)} to end, on futex ${word}`;
  const readable = space.isMapped(wait.address, Mutex.OwnerOffset + 4, Protection.Read);
  const isMutex = readable && space.readU32(wait.address) === Mutex.Contended;
  const owner = isMutex ? space.readU32(wait.address + Mutex.OwnerOffset) : 0;
  if (owner < PROCESS_ID || owner >= nextId) return `waits on futex ${word}`;
  return `waits for mutex ${word}, held by ${threadName(owner)}${threads.has(owner) ? '' : ', which has ended'}`;
}

import { Protection } from '../../../riscv/guest-memory.js';
import { Register, writeRegister } from '../../../riscv/hart.js';
import { Errno } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { newThread } from '../thread.js';
import { fields } from '../user-memory.js';
import { wakeFutex } from './futex.js';
import { Result, threadOf, type CallTable, type SystemCall } from './system-call.js';

const enum Clone {
  Memory = 0x100,
  Thread = 0x10000,
  SetThreadPointer = 0x80000,
  TellParent = 0x100000,
  ClearOnExit = 0x200000,
  TellChild = 0x1000000,
}

export const MAX_THREADS = 4096;
/** Enough for 64 cores. */
const MASK_BYTES = 8;

export const threadCalls: CallTable = {
  93: function exit(call, kernel) {
    const { thread } = call;
    thread.state = 'ended';
    if (kernel.scheduler.threads.size === 1) return exitGroup(call, kernel);
    if (thread.clearAddress !== 0 && kernel.memory.space.isMapped(thread.clearAddress, 4, Protection.Write)) {
      kernel.memory.writeInt(thread.clearAddress, 0);
      wakeFutex(kernel, thread.clearAddress, 1);
    }
    return 0;
  },
  94: exitGroup,
  96: function set_tid_address(call) {
    call.thread.clearAddress = call.unsigned(0);
    return call.thread.id;
  },
  // set_robust_list: nothing here recovers a dead thread's mutexes, and C libraries carry on without it.
  99: () => Errno.NoSystemCall,
  122: function sched_setaffinity(call, kernel) {
    const mask = new Uint8Array(MASK_BYTES);
    mask.set(kernel.memory.read(call.unsigned(2), Math.min(call.unsigned(1), MASK_BYTES)));
    const affinity = new BigUint64Array(mask.buffer)[0] & kernel.scheduler.allCores;
    if (affinity === 0n) return Errno.Invalid;
    kernel.scheduler.setAffinity(threadOf(call, kernel, call.int(0)), affinity);
    return 0;
  },
  123: function sched_getaffinity(call, kernel) {
    if (call.unsigned(1) < MASK_BYTES || call.unsigned(1) % 8 !== 0) return Errno.Invalid;
    const { affinity } = threadOf(call, kernel, call.int(0));
    kernel.memory.write(call.unsigned(2), fields(MASK_BYTES, { 0: affinity }));
    return MASK_BYTES;
  },
  124: function sched_yield(call, { scheduler }) {
    return scheduler.hasThreadWaitingFor(call.thread.core) ? Result.Yield : 0;
  },
  168: function getcpu(call, { memory }) {
    memory.writeIfWanted(call.unsigned(0), fields(4, {}, { 0: call.thread.core }));
    memory.writeIfWanted(call.unsigned(1), new Uint8Array(4));
    return 0;
  },
  178: function gettid(call) {
    return call.thread.id;
  },
  220: clone,
  260: () => Errno.NoChild, // wait4

  // Every thread has the ordinary policy and priority.
  118: (call, { memory }) => (memory.readInt(call.unsigned(1)) === 0 ? 0 : Errno.Invalid), // sched_setparam
  119: (call) => (call.int(1) === 0 ? 0 : Errno.NotPermitted), // sched_setscheduler
  120: () => 0, // sched_getscheduler
  121: function sched_getparam(call, { memory }) {
    memory.writeInt(call.unsigned(1), 0);
    return 0;
  },
  125: (call) => (isRealTimePolicy(call) ? 99 : 0), // sched_get_priority_max
  126: (call) => (isRealTimePolicy(call) ? 1 : 0), // sched_get_priority_min
};

function isRealTimePolicy(call: SystemCall): boolean {
  return call.int(0) === 1 || call.int(0) === 2;
}

function exitGroup(call: SystemCall, kernel: Kernel): number {
  kernel.end({ status: 'completed', exitCode: call.int(0) & 255 });
  return 0;
}

function clone(call: SystemCall, kernel: Kernel): number {
  const { context, memory, scheduler } = kernel;
  const flags = call.int(0);
  if (!(flags & Clone.Memory && flags & Clone.Thread)) {
    context.warn(
      'The program tried to start another process, but Fetchline runs threads only; it got ENOSYS.',
    );
    return Errno.NoSystemCall;
  }
  if (scheduler.threads.size === MAX_THREADS) {
    context.warn(`The program asked for more than ${MAX_THREADS} threads at once; it got EAGAIN.`);
    return Errno.Again;
  }
  const registers = { words: call.registers.words.slice(), pc: call.registers.pc + 4 };
  const child = newThread(scheduler.nextId, registers, call.thread.affinity);
  child.blockedSignals = call.thread.blockedSignals;
  writeRegister(registers, Register.A0, 0);
  if (call.unsigned(1) !== 0) writeRegister(registers, Register.Sp, call.long(1));
  if (flags & Clone.SetThreadPointer) writeRegister(registers, Register.Tp, call.long(3));
  if (flags & Clone.TellParent) memory.writeInt(call.unsigned(2), child.id);
  if (flags & Clone.TellChild) memory.writeInt(call.unsigned(4), child.id);
  if (flags & Clone.ClearOnExit) child.clearAddress = call.unsigned(4);
  kernel.counters.threadsCreated++;
  kernel.shareMemory();
  scheduler.start(child);
  return child.id;
}

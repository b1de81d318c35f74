import { Errno, Refusal } from '../errno.js';
import type { Kernel } from '../kernel.js';
import type { Thread } from '../thread.js';
import type { CallTable, SystemCall } from './system-call.js';
import { deadlineOf } from './time.js';

const enum Futex {
  Wait = 0,
  Wake = 1,
  Requeue = 3,
  CompareRequeue = 4,
  WakeOperation = 5,
  WaitBits = 9,
  WakeBits = 10,
  /** Leaves out the private flag too: with one process, every futex is keyed by its address alone. */
  OperationMask = 127,
  RealTime = 256,
  AllBits = -1,
}

export const futexCalls: CallTable = {
  98: function futex(call, kernel) {
    const address = wordAddress(call, 0);
    const operation = call.int(1) & Futex.OperationMask;
    const hasBits = operation === Futex.WaitBits || operation === Futex.WakeBits;
    const bits = hasBits ? call.int(5) : Futex.AllBits;
    if (bits === 0) return Errno.Invalid;
    switch (operation) {
      case Futex.Wait:
      case Futex.WaitBits:
        return wait(call, kernel, bits, hasBits);
      case Futex.Wake:
      case Futex.WakeBits:
        return wakeFutex(kernel, address, Math.max(1, call.int(2)), bits);
      case Futex.CompareRequeue:
        return kernel.memory.readInt(address) === call.int(5) ? requeue(call, kernel) : Errno.Again;
      case Futex.Requeue:
        return requeue(call, kernel);
      case Futex.WakeOperation:
        return wakeWithOperation(call, kernel);
      default:
        kernel.context.warn(
          `The program used futex operation ${operation}, which Fetchline lacks; it got ENOSYS.`,
        );
        return Errno.NoSystemCall;
    }
  },
};

/** Wakes up to `count` waiters, the oldest first, and returns how many. */
export function wakeFutex(
  kernel: Kernel,
  address: number,
  count: number,
  bits: number = Futex.AllBits,
): number {
  const woken = waitersOn(kernel, address, bits).slice(0, count);
  for (const thread of woken) kernel.scheduler.wake(thread);
  kernel.counters.futex.wakes += woken.length;
  return woken.length;
}

function waitersOn({ scheduler }: Kernel, address: number, bits: number): Thread[] {
  return scheduler.blocked.filter(
    ({ wait }) => wait?.reason === 'futex' && wait.address === address && wait.bits & bits,
  );
}

function wordAddress(call: SystemCall, argument: number): number {
  if (call.int(argument) & 3) throw new Refusal(Errno.Invalid);
  return call.unsigned(argument);
}

function wait(call: SystemCall, kernel: Kernel, bits: number, isAbsolute: boolean): number {
  const [address, timeout] = [call.unsigned(0), call.unsigned(3)];
  const base = !isAbsolute ? 'now' : call.int(1) & Futex.RealTime ? 'epoch' : 'boot';
  const deadline = timeout === 0 ? Infinity : deadlineOf(kernel, timeout, base);
  if (kernel.memory.readInt(address) !== call.int(2)) return Errno.Again;
  kernel.counters.futex.waits++;
  if (deadline <= kernel.clock.read()) {
    kernel.counters.futex.timeouts++;
    return Errno.TimedOut;
  }
  kernel.scheduler.block(call.thread, { reason: 'futex', deadline, address, bits });
  return 0;
}

function requeue(call: SystemCall, kernel: Kernel): number {
  const [from, to] = [call.unsigned(0), wordAddress(call, 4)];
  if (call.int(2) < 0 || call.int(3) < 0) return Errno.Invalid;
  const woken = wakeFutex(kernel, from, call.int(2));
  const moved = waitersOn(kernel, from, Futex.AllBits).slice(0, call.int(3));
  const { blocked } = kernel.scheduler;
  for (const thread of moved) {
    if (thread.wait !== null) thread.wait.address = to;
    blocked.push(...blocked.splice(blocked.indexOf(thread), 1));
  }
  return woken + moved.length;
}

/** Changes a second word, wakes waiters on the first, and on the second if its old value passes a test. */
function wakeWithOperation(call: SystemCall, kernel: Kernel): number {
  const second = wordAddress(call, 4);
  const code = call.int(5);
  const field = (code << 8) >> 20;
  const operand = code < 0 ? 1 << field : field;
  const bound = (code << 20) >> 20;
  const old = kernel.memory.readInt(second);
  const value = [operand, old + operand, old | operand, old & ~operand, old ^ operand].at((code >>> 28) & 7);
  const passes = [old === bound, old !== bound, old < bound, old <= bound, old > bound, old >= bound].at(
    (code >>> 24) & 15,
  );
  if (value === undefined || passes === undefined) return Errno.NoSystemCall;
  kernel.memory.writeInt(second, value);
  const woken = wakeFutex(kernel, call.unsigned(0), Math.max(1, call.int(2)));
  return woken + (passes ? wakeFutex(kernel, second, Math.max(1, call.int(3))) : 0);
}

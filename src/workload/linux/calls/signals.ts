import { describePlace } from '../diagnosis.js';
import { Errno } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { PROCESS_ID, threadName, type Thread } from '../thread.js';
import { fields } from '../user-memory.js';
import { threadOf, type CallTable, type SystemCall } from './system-call.js';

export const enum Signal {
  Abort = 6,
  Kill = 9,
  BrokenPipe = 13,
  Stop = 19,
  Last = 64,
}

const enum Handler {
  Default = 0,
  Ignore = 1,
}

const ACTION_SIZE = 24;
const STACK_DISABLED = 2;
/** SIGCHLD to SIGURG, and SIGWINCH: by default these end nothing. */
const HARMLESS_SIGNALS: readonly number[] = [17, 18, 19, 20, 21, 22, 23, 28];

const bitOf = (signal: number): bigint => 1n << BigInt(signal - 1);

/** Signals can be set up, blocked, ignored and fatal. No handler is ever run. */
export const signalCalls: CallTable = {
  129: function kill(call, kernel) {
    return [PROCESS_ID, 0, -PROCESS_ID].includes(call.int(0))
      ? send(call, kernel, 0, call.int(1))
      : Errno.NoProcess;
  },
  130: function tkill(call, kernel) {
    return send(call, kernel, call.int(0), call.int(1));
  },
  131: function tgkill(call, kernel) {
    return call.int(0) === PROCESS_ID ? send(call, kernel, call.int(1), call.int(2)) : Errno.NoProcess;
  },
  132: function sigaltstack(call, { memory }) {
    memory.writeIfWanted(call.unsigned(1), fields(24, {}, { 8: STACK_DISABLED }));
    return 0;
  },
  134: function rt_sigaction(call, { memory, signalActions }) {
    const [signal, action] = [call.int(0), call.unsigned(1)];
    if (signal < 1 || signal > Signal.Last) return Errno.Invalid;
    if (action !== 0 && (signal === Signal.Kill || signal === Signal.Stop)) return Errno.Invalid;
    const old = signalActions.get(signal) ?? new Uint8Array(ACTION_SIZE);
    if (action !== 0) signalActions.set(signal, memory.read(action, ACTION_SIZE));
    memory.writeIfWanted(call.unsigned(2), old);
    return 0;
  },
  135: function rt_sigprocmask(call, kernel) {
    const { thread } = call;
    const old = thread.blockedSignals;
    if (call.unsigned(1) !== 0) {
      const set = kernel.memory.readBig(call.unsigned(1));
      const blocked = [old | set, old & ~set, set].at(call.int(0) >>> 0);
      if (blocked === undefined) return Errno.Invalid;
      thread.blockedSignals = blocked & ~bitOf(Signal.Kill) & ~bitOf(Signal.Stop);
    }
    kernel.memory.writeIfWanted(call.unsigned(2), fields(8, { 0: old }));
    const pending = thread.pendingSignals;
    thread.pendingSignals = 0n;
    for (let signal = 1; bitOf(signal) <= pending; signal++) {
      if (pending & bitOf(signal)) signalThread(call, kernel, thread, signal);
    }
    return 0;
  },
};

function send(call: SystemCall, kernel: Kernel, threadId: number, signal: number): number {
  if (signal < 0 || signal > Signal.Last) return Errno.Invalid;
  const target = threadOf(call, kernel, threadId);
  if (signal !== 0) signalThread(call, kernel, target, signal);
  return 0;
}

export function signalThread(call: SystemCall, kernel: Kernel, target: Thread, signal: number): void {
  if (target.blockedSignals & bitOf(signal)) {
    target.pendingSignals |= bitOf(signal);
    return;
  }
  const action = kernel.signalActions.get(signal);
  const handler = action === undefined ? Handler.Default : Number(new BigUint64Array(action.buffer)[0]);
  if (handler === Handler.Ignore || (handler === Handler.Default && HARMLESS_SIGNALS.includes(signal)))
    return;
  const deed = signal === Signal.Abort ? 'aborted' : `raised signal ${signal}`;
  const caveat =
    handler === Handler.Default ? '' : '. It has a handler, but Fetchline runs no signal handlers.';
  const message = `${threadName(call.thread.id)} ${deed}${describePlace(kernel, call.registers)}${caveat}`;
  kernel.end({ status: 'failed', exitCode: 128 + signal, message });
}

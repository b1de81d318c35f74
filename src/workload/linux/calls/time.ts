import { Errno, Refusal } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { CLOCK_TICKS_PER_SECOND } from '../loader.js';
import { fields } from '../user-memory.js';
import { threadOf, type CallTable, type SystemCall } from './system-call.js';

/** Every run starts on 1 January 2024, at midnight UTC. */
const EPOCH_SECONDS = 1_704_067_200;
const BILLION = 1e9;
const ABSOLUTE_TIME = 1;

/** What each clock id counts from, or whose processor time it counts. */
const CLOCKS = [
  'epoch',
  'boot',
  'process',
  'thread',
  'boot',
  'epoch',
  'boot',
  'boot',
  'epoch',
  'boot',
] as const;

const enum Usage {
  Children = -1,
  Process = 0,
  Thread = 1,
}

export const timeCalls: CallTable = {
  101: function nanosleep(call, kernel) {
    return sleepUntil(call, kernel, deadlineOf(kernel, call.unsigned(0), 'now'));
  },
  113: function clock_gettime(call, kernel) {
    const time = kernel.clock.nanosecondsOf(cyclesOfClock(call, kernel));
    const seconds = Math.floor(time / BILLION) + (CLOCKS[call.int(0)] === 'epoch' ? EPOCH_SECONDS : 0);
    kernel.memory.write(call.unsigned(1), fields(16, { 0: seconds, 8: time % BILLION }));
    return 0;
  },
  114: function clock_getres(call, kernel) {
    cyclesOfClock(call, kernel);
    kernel.memory.writeIfWanted(call.unsigned(1), fields(16, { 8: 1 }));
    return 0;
  },
  115: function clock_nanosleep(call, kernel) {
    const clock = CLOCKS[call.int(0)];
    if (clock !== 'epoch' && clock !== 'boot') return Errno.Invalid;
    return sleepUntil(
      call,
      kernel,
      deadlineOf(kernel, call.unsigned(2), call.int(1) & ABSOLUTE_TIME ? clock : 'now'),
    );
  },
  153: function times(call, { clock, memory, scheduler }) {
    const ticks = (cycles: number): number =>
      Math.floor(clock.nanosecondsOf(cycles) / (BILLION / CLOCK_TICKS_PER_SECOND));
    memory.writeIfWanted(call.unsigned(0), fields(32, { 0: ticks(scheduler.processCycles()) }));
    return ticks(clock.read());
  },
  165: function getrusage(call, { clock, memory, scheduler }) {
    const who = call.int(0);
    if (who < Usage.Children || who > Usage.Thread) return Errno.Invalid;
    const cycles = who === Usage.Process ? scheduler.processCycles() : scheduler.cyclesOf(call.thread);
    const usage = { ...timeValue(clock.nanosecondsOf(cycles), 0), 32: memory.space.touchedBytes / 1024 };
    memory.write(call.unsigned(1), fields(144, who === Usage.Children ? {} : usage));
    return 0;
  },
  169: function gettimeofday(call, { clock, memory }) {
    memory.writeIfWanted(
      call.unsigned(0),
      fields(16, timeValue(clock.nanosecondsOf(clock.read()), EPOCH_SECONDS)),
    );
    memory.writeIfWanted(call.unsigned(1), new Uint8Array(8));
    return 0;
  },
};

/** The cycle that the `timespec` at `address` names, counted from `base`. */
export function deadlineOf(
  { clock, memory }: Kernel,
  address: number,
  base: 'now' | 'boot' | 'epoch',
): number {
  const [seconds, nanoseconds] = [memory.readLong(address), memory.readLong(address + 8)];
  if (seconds < 0 || nanoseconds < 0 || nanoseconds >= BILLION) throw new Refusal(Errno.Invalid);
  const cycles = clock.cyclesOf((seconds - (base === 'epoch' ? EPOCH_SECONDS : 0)) * BILLION + nanoseconds);
  return cycles + (base === 'now' ? clock.read() : 0);
}

function sleepUntil(call: SystemCall, { clock, scheduler }: Kernel, deadline: number): number {
  if (deadline > clock.read()) scheduler.block(call.thread, { reason: 'sleep', deadline });
  return 0;
}

function cyclesOfClock(call: SystemCall, kernel: Kernel): number {
  const id = call.int(0);
  // A negative id names a processor-time clock: the owner's id above three bits, of which 4 means a thread.
  const clock = id < 0 ? (id & 4 ? 'thread' : 'process') : CLOCKS.at(id);
  if (clock === undefined) throw new Refusal(Errno.Invalid);
  if (clock === 'thread') return kernel.scheduler.cyclesOf(threadOf(call, kernel, id < 0 ? ~id >> 3 : 0));
  return clock === 'process' ? kernel.scheduler.processCycles() : kernel.clock.read();
}

function timeValue(nanoseconds: number, extraSeconds: number): Record<number, number> {
  return {
    0: Math.floor(nanoseconds / BILLION) + extraSeconds,
    8: Math.floor((nanoseconds % BILLION) / 1000),
  };
}

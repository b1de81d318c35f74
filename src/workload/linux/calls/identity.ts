import { MAX_DESCRIPTORS } from '../descriptors.js';
import { Errno } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { STACK_SIZE } from '../loader.js';
import { PROCESS_ID } from '../thread.js';
import { fields } from '../user-memory.js';
import { USER_ID, type CallTable } from './system-call.js';
import { MAX_THREADS } from './threads.js';

/** Fixed, so that the cap on memory never changes what a program does below it. */
const INSTALLED_MEMORY = 16 * 2 ** 30;
const NAMES = ['Linux', 'fetchline', '6.1.0', '#1 SMP', 'riscv64', '(none)'];
const NAME_SIZE = 65;
const MAX_RANDOM_BYTES = 2 ** 25 - 1;
const SET_THREAD_NAME = 15;

const UNLIMITED = -1;
const RESOURCES = 16;
const LIMITS: Partial<Record<number, number>> = { 3: STACK_SIZE, 6: MAX_THREADS, 7: MAX_DESCRIPTORS };

/** What the guest can learn about its process and machine. None of it comes from the host. */
export const identityCalls: CallTable = {
  155: () => PROCESS_ID, // getpgid
  160: function uname(call, { memory }) {
    memory.write(
      call.unsigned(0),
      new TextEncoder().encode(NAMES.map((name) => name.padEnd(NAME_SIZE, '\0')).join('')),
    );
    return 0;
  },
  163: (call, kernel) => resourceLimit(kernel, call.int(0), 0, call.unsigned(1)), // getrlimit
  164: (call, kernel) => resourceLimit(kernel, call.int(0), call.unsigned(1), 0), // setrlimit
  166: function umask(call, kernel) {
    const old = kernel.fileModeMask;
    kernel.fileModeMask = call.int(0) & 0o777;
    return old;
  },
  167: (call) => (call.int(0) === SET_THREAD_NAME ? 0 : Errno.Invalid), // prctl
  172: () => PROCESS_ID, // getpid
  173: () => 1, // getppid
  174: () => USER_ID, // getuid
  175: () => USER_ID, // geteuid
  176: () => USER_ID, // getgid
  177: () => USER_ID, // getegid
  179: function sysinfo(call, { clock, memory }) {
    const uptime = Math.floor(clock.nanosecondsOf(clock.read()) / 1e9);
    const longs = { 0: uptime, 32: INSTALLED_MEMORY, 40: INSTALLED_MEMORY };
    memory.write(call.unsigned(0), fields(112, longs, { 80: 1, 104: 1 }));
    return 0;
  },
  261: (call, kernel) => resourceLimit(kernel, call.int(1), call.unsigned(2), call.unsigned(3)), // prlimit64
  278: function getrandom(call, kernel) {
    const count = Math.min(call.unsigned(1), MAX_RANDOM_BYTES);
    kernel.memory.write(call.unsigned(0), kernel.randomBytes(count));
    return count;
  },
};

/** Limits are fixed: one can only be set to the value that it has. */
function resourceLimit({ memory }: Kernel, resource: number, newAddress: number, oldAddress: number): number {
  if (resource < 0 || resource >= RESOURCES) return Errno.Invalid;
  const limit = LIMITS[resource] ?? UNLIMITED;
  if (newAddress !== 0 && memory.readLong(newAddress) !== limit) return Errno.NotPermitted;
  memory.writeIfWanted(oldAddress, fields(16, { 0: limit, 8: limit }));
  return 0;
}

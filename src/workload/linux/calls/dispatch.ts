import { Errno, Refusal } from '../errno.js';
import type { Kernel } from '../kernel.js';
import { futexCalls } from './futex.js';
import { identityCalls } from './identity.js';
import { inputOutputCalls } from './input-output.js';
import { memoryCalls } from './memory.js';
import { pathCalls } from './paths.js';
import { signalCalls } from './signals.js';
import type { CallTable, SystemCall } from './system-call.js';
import { threadCalls } from './threads.js';
import { timeCalls } from './time.js';

const CALLS: Partial<CallTable> = {
  ...futexCalls,
  ...identityCalls,
  ...inputOutputCalls,
  ...memoryCalls,
  ...pathCalls,
  ...signalCalls,
  ...threadCalls,
  ...timeCalls,
};

/** riscv_hwprobe, statx, rseq and clone3: C libraries try them and fall back on older calls. */
const OPTIONAL_CALLS: readonly number[] = [258, 291, 293, 435];

/** Carries out a system call, and returns its value, an `Errno` or a `Result`. */
export function dispatch(call: SystemCall, kernel: Kernel): number {
  const handler = CALLS[call.number];
  if (handler === undefined) {
    if (!OPTIONAL_CALLS.includes(call.number)) {
      kernel.context.warn(
        `The program made system call ${call.number}, which Fetchline lacks; it got ENOSYS.`,
      );
    }
    return Errno.NoSystemCall;
  }
  try {
    return handler(call, kernel);
  } catch (error) {
    if (error instanceof Refusal) return error.errno;
    throw error;
  }
}

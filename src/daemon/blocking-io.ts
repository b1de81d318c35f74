// A simulation is synchronous, so its input and output are too, even on a descriptor that is non-blocking.
import { readSync, writeSync } from 'node:fs';

/** The guest gets its input in chunks of this size, wherever it runs. */
export const INPUT_CHUNK_BYTES = 64 * 1024;

const MAX_RETRY_MS = 16;

/** Thrown through the simulation to get out of a wait for input that will not be needed. */
export class InputInterrupted extends Error {}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null)?.code;
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length;) {
    offset += whenReady(() => writeSync(descriptor, bytes, offset));
  }
}

/** The next bytes; none at the end. */
export function readSome(descriptor: number, maxBytes = INPUT_CHUNK_BYTES): Buffer {
  return whenReady(() => readNow(descriptor, maxBytes));
}

/** As `readSome`, but throws EAGAIN instead of waiting on a non-blocking descriptor. */
export function readNow(descriptor: number, maxBytes = INPUT_CHUNK_BYTES): Buffer {
  const buffer = Buffer.allocUnsafe(maxBytes);
  return buffer.subarray(0, readSync(descriptor, buffer));
}

function whenReady<T>(attempt: () => T): T {
  for (let delay = 0.25; ; delay = Math.min(2 * delay, MAX_RETRY_MS)) {
    try {
      return attempt();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN' && errorCode(error) !== 'EINTR') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
    }
  }
}

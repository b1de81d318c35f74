import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Script } from 'node:vm';
import { errorCode, InputInterrupted, readNow, readSome } from '../daemon/blocking-io.js';
import { InputError } from '../kernel/errors.js';
import { formatBytes } from '../kernel/quantities.js';

const NO_BYTES = new Uint8Array(0);
const UNREADABLE = ['EOF', 'EIO', 'EBADF', 'EISDIR', 'ECONNRESET'];
const FIRST_BYTE_MS = 1000;
const MAX_PIPED_BYTES = 256 * 1024 * 1024;

/** Waits for the next bytes of standard input, for a guest that runs in this process. */
export function readInputBlocking(beforeWaiting: () => void): Uint8Array {
  try {
    // Opening the stream reads nothing, but makes a pipe or a terminal non-blocking.
    void process.stdin;
    try {
      return readNow(0);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
    }
    beforeWaiting();
    return interruptibly(() => readSome(0));
  } catch (error) {
    if (UNREADABLE.includes(errorCode(error) ?? '')) return NO_BYTES;
    throw error;
  }
}

/** No signal listener runs while we block, but Ctrl-C can break off a script. */
function interruptibly<T>(block: () => T): T {
  try {
    return new Script('block()').runInNewContext({ block }, { breakOnSigint: true }) as T;
  } catch (error) {
    throw errorCode(error) === 'ERR_SCRIPT_EXECUTION_INTERRUPTED' ? new InputInterrupted() : error;
  }
}

/** Standard input for a guest on a daemon. It is not touched before the first call. */
export function inputReader(): () => Promise<Uint8Array> {
  let chunks: AsyncIterator<Buffer> | undefined;
  return async () => {
    chunks ??= process.stdin[Symbol.asyncIterator]();
    const next = await chunks.next().catch(() => null);
    return next === null || next.done ? NO_BYTES : next.value;
  };
}

/**
 * All that was piped in, for a detached run. Many callers leave a pipe open that they never write to, so
 * one that stays silent for a moment gives null.
 */
export async function readPipedInput(): Promise<Uint8Array | null> {
  if (isatty(0)) return NO_BYTES;
  const read = inputReader();
  const silence = new Promise<null>((resolve) => setTimeout(resolve, FIRST_BYTE_MS, null).unref());
  const first = await (fstatSync(0).isFile() ? read() : Promise.race([read(), silence]));
  if (first === null) return null;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk = first; chunk.length > 0; chunk = await read()) {
    size += chunk.length;
    if (size > MAX_PIPED_BYTES) {
      throw new InputError(`a detached run takes at most ${formatBytes(MAX_PIPED_BYTES)} of standard input`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

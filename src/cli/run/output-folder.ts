import { closeSync, constants, lstatSync, mkdirSync, openSync } from 'node:fs';
import { join, posix } from 'node:path';
import { writeAll } from '../../daemon/blocking-io.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * Opens the place for a file that the guest wrote. The folder stands for the guest's root, so neither `..`
 * nor a leading `/` leaves it; and no symbolic link inside it is followed.
 */
export function openInside(folder: string, guestName: string): number {
  const parts = posix.resolve('/', guestName).split('/').slice(1);
  mkdirSync(folder, { recursive: true });
  let path = folder;
  for (const [index, part] of parts.entries()) {
    path = join(path, part);
    const existing = lstatSync(path, { throwIfNoEntry: false });
    if (existing?.isSymbolicLink()) throw new Error(`${path} is a symbolic link`);
    if (existing === undefined && index < parts.length - 1) mkdirSync(path);
  }
  return openSync(path, constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NOFOLLOW);
}

export async function fillAndClose(file: number, chunks: Chunks): Promise<void> {
  try {
    for await (const chunk of chunks) writeAll(file, chunk);
  } finally {
    closeSync(file);
  }
}

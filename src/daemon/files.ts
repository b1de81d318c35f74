import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';

export const OWNER_ONLY_FILE = 0o600;
export const OWNER_ONLY_FOLDER = 0o700;

/** Readers, and a restart after a crash, find the old file or the whole new one. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const temporary = `${path}.partial`;
  await rm(temporary, { force: true });
  const file = await open(temporary, 'wx', OWNER_ONLY_FILE);
  try {
    await file.writeFile(text);
    await file.sync();
    await rename(temporary, path);
  } finally {
    await file.close();
    await rm(temporary, { force: true });
  }
}

/** Up to `length` bytes from `offset`, and the size of the whole file. */
export function readRange(path: string, offset: number, length: number): { data: Buffer; size: number } {
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    const data = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
    return { data: data.subarray(0, readSync(file, data, 0, data.length, offset)), size };
  } finally {
    closeSync(file);
  }
}

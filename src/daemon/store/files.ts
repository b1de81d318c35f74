import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  statSync,
  truncateSync,
  writeSync,
} from 'node:fs';
import { copyFile, open, rename, rm } from 'node:fs/promises';
import { errorCode } from '../blocking-io.js';

export const OWNER_ONLY_FILE = 0o600;
export const OWNER_ONLY_FOLDER = 0o700;

/** Readers, and a restart after a crash, find the old file or the whole new one. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const temporary = `${path}.partial`;
  const file = await open(temporary, 'w', OWNER_ONLY_FILE);
  try {
    await file.writeFile(text);
    await file.sync();
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  } finally {
    await file.close();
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

/** Writes at a position that the caller keeps, so that what a failed write left behind is written over. */
export function writeAt(path: string, position: number, bytes: Uint8Array): void {
  const file = openSync(path, constants.O_WRONLY | constants.O_CREAT, OWNER_ONLY_FILE);
  try {
    for (let done = 0; done < bytes.length;) {
      done += writeSync(file, bytes, done, bytes.length - done, position + done);
    }
  } finally {
    closeSync(file);
  }
}

/** Adds to a file of `size` bytes all of `bytes`, or none. */
export function appendWhole(path: string, size: number, bytes: Uint8Array): void {
  try {
    writeAt(path, size, bytes);
  } catch (error) {
    if (sizeOf(path) > size) truncateSync(path, size);
    throw error;
  }
}

export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** Makes those of the files and folders that exist outlast a power cut. */
export async function flush(...paths: string[]): Promise<void> {
  await Promise.all(
    paths.map(async (path) => {
      const file = await unlessMissing(open(path, 'r'));
      try {
        await file?.sync();
      } finally {
        await file?.close();
      }
    }),
  );
}

export async function copyIfPresent(from: string, to: string): Promise<void> {
  await unlessMissing(copyFile(from, to, constants.COPYFILE_FICLONE));
}

export function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  return operation.catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw error;
    return undefined;
  });
}

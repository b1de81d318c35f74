import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { withFile } from './file-errors.js';

const CHUNK_BYTES = 2 ** 20;

/** The SHA-256 of a file in hex, by its path or by a descriptor, whose position stays where it is. */
export function hashFile(file: string | number): string {
  if (typeof file === 'number') return hashOpenFile(file);
  return withFile(`read ${file}`, () => {
    const descriptor = openSync(file, 'r');
    try {
      return hashOpenFile(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

function hashOpenFile(descriptor: number): string {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  for (let position = 0; ;) {
    const count = readSync(descriptor, buffer, 0, CHUNK_BYTES, position);
    if (count === 0) return hash.digest('hex');
    hash.update(buffer.subarray(0, count));
    position += count;
  }
}

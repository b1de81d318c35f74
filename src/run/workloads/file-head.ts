import { closeSync, openSync, readSync } from 'node:fs';
import { withFile } from '../../kernel/file-errors.js';

/** At most the first `size` bytes of a file. */
export function readHead(path: string, size: number): Buffer {
  return withFile(`read ${path}`, () => {
    const buffer = Buffer.alloc(size);
    const descriptor = openSync(path, 'r');
    try {
      return buffer.subarray(0, readSync(descriptor, buffer));
    } finally {
      closeSync(descriptor);
    }
  });
}

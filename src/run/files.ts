import { closeSync, openSync, readSync } from 'node:fs';
import { withFile } from '../kernel/file-errors.js';

/** Calls `visit` with each piece of a file in turn, until it returns false. The buffer is reused. */
export function readPieces(path: string, size: number, visit: (piece: Buffer) => boolean): void {
  withFile(`read ${path}`, () => {
    const buffer = Buffer.alloc(size);
    const descriptor = openSync(path, 'r');
    try {
      let count: number;
      do count = readSync(descriptor, buffer);
      while (count > 0 && visit(buffer.subarray(0, count)));
    } finally {
      closeSync(descriptor);
    }
  });
}

export function readHead(path: string, size: number): Buffer {
  let head: Buffer = Buffer.alloc(0);
  readPieces(path, size, (piece) => {
    head = piece;
    return false;
  });
  return head;
}

import { readAt, type Container } from '../container.js';

/** Small, because one chunk of a trace may grow a thousandfold before the reader can pause. */
const COMPRESSED_CHUNK = 16 * 1024;
const RAW_CHUNK = 256 * 1024;

/** Yields a file's content in pieces, each valid until the next. Throws `Damage` where the format is broken. */
export type Decompressor = (input: FileInput) => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One pass over a file. Chunks have a fixed size, so damage always shows at the same record. */
export class FileInput {
  offset = 0;

  constructor(readonly container: Container) {}

  *chunks({ start, end } = this.container.extents[0]): Generator<Buffer, undefined> {
    // A decompressor may hold on to its input; raw chunks are used at once, and can share their memory.
    const shared = this.container.compression === 'raw' ? Buffer.allocUnsafeSlow(RAW_CHUNK) : undefined;
    const size = shared?.length ?? COMPRESSED_CHUNK;
    for (this.offset = start; this.offset < end;) {
      const chunk = readAt(this.container.fd, this.offset, Math.min(size, end - this.offset), shared);
      if (chunk.length === 0) throw new Error('the file has shrunk');
      this.offset += chunk.length;
      yield chunk;
    }
  }
}

import { formatBytes } from '../../kernel/quantities.js';
import { INPUT_CHUNK_BYTES } from '../blocking-io.js';
import { requireRoom, requireValid } from '../failures.js';
import { appendWhole, readRange, sizeOf } from './files.js';

/** A guest's standard input: an upload, and then all that clients have sent. It is kept for replays. */
export class InputLog {
  private furthestRead = 0;

  constructor(
    private readonly uploadPath: string | null,
    private readonly path: string,
    private readonly maxUnreadBytes: number,
  ) {}

  get sentBytes(): number {
    return sizeOf(this.path);
  }

  /** The part of `data`, which belongs at `offset` among the sent bytes, that has not come before. */
  newPartOf(data: Uint8Array, offset: number): Uint8Array {
    const { sentBytes } = this;
    requireValid(offset <= sentBytes, `input at offset ${offset} would leave a gap; go on from ${sentBytes}`);
    const repeated = data.subarray(0, sentBytes - offset);
    requireValid(
      repeated.length === 0 || readRange(this.path, offset, repeated.length).data.equals(repeated),
      `the run has other input at offset ${offset}; go on from ${sentBytes}`,
    );
    return data.subarray(repeated.length);
  }

  add(data: Uint8Array): void {
    const size = this.sentBytes;
    requireRoom(
      size + data.length - Math.max(0, this.furthestRead - this.uploadBytes) <= this.maxUnreadBytes,
      `at most ${formatBytes(this.maxUnreadBytes)} of input may wait for the guest to read it`,
    );
    appendWhole(this.path, size, data);
  }

  /** The next chunk from `offset`; null if there is none yet. */
  read(offset: number): Uint8Array | null {
    const { uploadPath, uploadBytes } = this;
    const [path, start] =
      uploadPath !== null && offset < uploadBytes ? [uploadPath, offset] : [this.path, offset - uploadBytes];
    if (start >= sizeOf(path)) return null;
    const { data } = readRange(path, start, INPUT_CHUNK_BYTES);
    this.furthestRead = Math.max(this.furthestRead, offset + data.length);
    return data;
  }

  private get uploadBytes(): number {
    return this.uploadPath === null ? 0 : sizeOf(this.uploadPath);
  }
}

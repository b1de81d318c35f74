import { DaemonError } from '../../clients/typescript/errors.js';
import { formatBytes } from '../kernel/quantities.js';

/** Lets many tiny pieces count for the memory that they really take. */
const PIECE_OVERHEAD_BYTES = 128;

/** Standard input that clients have sent and the guest has not yet asked for. */
export class InputQueue {
  private readonly pieces: Uint8Array[] = [];
  private bytes = 0;

  constructor(
    private open: boolean,
    private readonly maxBytes: number,
  ) {}

  add(data: Uint8Array, end: boolean): void {
    if (data.length > 0) {
      if (!this.open) throw new DaemonError('WRONG_STATE', "the run's standard input has ended");
      const bytes = this.bytes + data.length + PIECE_OVERHEAD_BYTES;
      if (bytes > this.maxBytes) {
        const limit = formatBytes(this.maxBytes);
        throw new DaemonError(
          'LIMIT_EXCEEDED',
          `at most ${limit} of input may wait for the guest to read it`,
        );
      }
      // A copy, because `data` is a view that would keep its whole frame alive.
      this.pieces.push(new Uint8Array(data));
      this.bytes = bytes;
    }
    if (end) this.open = false;
  }

  /** The next piece; no bytes at the end of input; null if the guest has to wait. */
  take(): Uint8Array | null {
    const piece = this.pieces.shift();
    if (piece === undefined) return this.open ? null : new Uint8Array(0);
    this.bytes -= piece.length + PIECE_OVERHEAD_BYTES;
    return piece;
  }
}

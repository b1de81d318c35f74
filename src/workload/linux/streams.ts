import { mix32 } from '../../kernel/random.js';
import type { GuestConsole } from '../../ports/workload.js';
import { appendToStore, emptyStore } from './byte-store.js';

const NEWLINE = 10;

/** The standard streams. Nothing that the guest sees depends on how the host cuts the data into pieces. */
export class StandardStreams {
  readonly lengths = { stdout: 0, stderr: 0 };
  private readonly hashes = { stdout: new Int32Array(2), stderr: new Int32Array(2) };
  private readonly journal = emptyStore();
  private consumed = 0;
  private inputEnded = false;
  readonly #console: GuestConsole;

  constructor(console: GuestConsole) {
    this.#console = console;
  }

  /** Up to and including the next newline, or `count` bytes if that is less. */
  read(count: number): Uint8Array {
    const start = this.consumed;
    while (this.consumed < start + count && this.hasInput()) {
      if (this.journal.bytes[this.consumed++] === NEWLINE) break;
    }
    return this.journal.bytes.subarray(start, this.consumed);
  }

  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const hash = this.hashes[stream];
    for (let i = 0; i < bytes.length; i++) {
      hash[0] = mix32(hash[0] + bytes[i] + 1);
      hash[1] = Math.imul(hash[1] ^ hash[0], 0x01000193) + bytes[i];
    }
    this.lengths[stream] += bytes.length;
    this.#console.write(stream, bytes);
  }

  /** All that the host has delivered, read by the guest or not. */
  inputJournal(): Uint8Array {
    return this.journal.bytes.slice(0, this.journal.size);
  }

  outputFingerprint(): string {
    return [this.lengths.stdout, ...this.hashes.stdout, this.lengths.stderr, ...this.hashes.stderr].join();
  }

  private hasInput(): boolean {
    if (this.consumed === this.journal.size && !this.inputEnded) {
      const bytes = this.#console.read();
      appendToStore(this.journal, bytes);
      this.inputEnded = bytes.length === 0;
    }
    return this.consumed < this.journal.size;
  }
}

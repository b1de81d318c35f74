import type { PrefetchHost } from '../../prefetcher.js';
import { CodeReader, Shape } from './code-reader.js';

export const enum ScanState {
  /** It may not ask for its line yet. */
  Wait,
  Receiving,
  /** It has nowhere to go until it is reset. */
  Stall,
}

/** The paper's machine has 32-bit addresses, and storage is counted in them. */
export const enum Word {
  Bytes = 4,
  Bits = 32,
}

/**
 * A pointer that runs ahead of fetch with a port of its own to the L1I. It asks for one line at a time, scans it
 * when it comes, and asks for the next in the same cycle. A request that misses is the prefetch.
 */
export abstract class LineScanner {
  /** The state and the pointer. */
  static readonly storageBits = 2 + Word.Bits;

  abstract readonly counters: { linesRead: number; stalls: number };
  state = ScanState.Stall;
  pc = 0.5;
  /** The line that it wants: that of `pc`, or the next if the instruction there may reach into it. */
  protected line = 0.5;
  protected readonly code: CodeReader;
  private requestedAt = -1;

  constructor(protected readonly host: PrefetchHost) {
    this.code = new CodeReader(host);
  }

  /** Whether it is near enough to fetch to ask for a line. */
  protected abstract mayRequest(): boolean;

  /** Moves `pc` past the instruction there. Returns whether the scan goes on in this line. */
  protected abstract pass(shape: number): boolean;

  filled(line: number): void {
    if (line === this.line && this.state === ScanState.Receiving) this.host.wake(0);
  }

  /** As `Prefetcher.onTick`. */
  tick(): number {
    if (this.state !== ScanState.Receiving) return 0;
    if (this.requestedAt === this.host.cycle) return 1;
    this.state = ScanState.Wait;
    if (this.code.open(this.line)) this.scan();
    return this.request() ? 1 : 0;
  }

  /** Fetch has moved, which may end a wait. */
  protected resume(): void {
    if (this.request()) this.host.wake(1);
  }

  protected jump(address: number): void {
    this.pc = address;
    this.line = Math.floor(address / this.host.lineSize);
  }

  protected stall(): void {
    this.state = ScanState.Stall;
    this.counters.stalls++;
  }

  /** Returns whether the line will be there in the next cycle. If not, its fill wakes the scanner. */
  private request(): boolean {
    if (this.state !== ScanState.Wait || !this.mayRequest()) return false;
    const { host, line } = this;
    const hits = host.contains(line);
    if (!hits && !host.inFlight(line) && !host.prefetch(line)) return false;
    this.state = ScanState.Receiving;
    this.requestedAt = host.cycle;
    return hits;
  }

  private scan(): void {
    const { code, line } = this;
    const { lineSize } = this.host;
    const end = (line + 1) * lineSize;
    this.counters.linesRead++;
    // The first half of an instruction that spans two lines has been replaced meanwhile.
    if (this.pc < end - lineSize && !code.open(line - 1)) return this.jump(this.pc);
    while (this.pc < end) {
      const shape = code.read(this.pc);
      const length = shape === Shape.Unreadable ? Word.Bytes : shape & Shape.LengthMask;
      if (this.pc + length > end) break;
      if (shape === Shape.Unreadable) return this.stall();
      if (!this.pass(shape)) return;
    }
    this.line = line + 1;
  }
}

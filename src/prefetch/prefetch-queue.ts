import type { FillLevel } from './prefetcher.js';

/** Proposed lines, oldest first. The fields of the oldest are at index `head`. */
export class PrefetchQueue {
  readonly lines: Float64Array;
  /** When each may have its tag check. */
  readonly readyAt: Float64Array;
  readonly pcs: Float64Array;
  readonly fillLevels: Uint8Array;
  readonly metadata: Int32Array;
  readonly cores: Uint8Array;
  head = 0;
  length = 0;

  constructor(
    readonly capacity: number,
    private readonly latency: number,
    private readonly clock: { readonly now: number },
  ) {
    this.readyAt = new Float64Array(capacity);
    this.lines = new Float64Array(capacity);
    this.pcs = new Float64Array(capacity);
    this.fillLevels = new Uint8Array(capacity);
    this.metadata = new Int32Array(capacity);
    this.cores = new Uint8Array(capacity);
  }

  /** False if the queue is full. */
  push(line: number, fill: FillLevel, metadata: number, trigger: { pc: number; core: number }): boolean {
    if (this.length === this.capacity) return false;
    const index = (this.head + this.length++) % this.capacity;
    this.lines[index] = line;
    this.readyAt[index] = this.clock.now + this.latency;
    this.pcs[index] = trigger.pc;
    this.fillLevels[index] = fill;
    this.metadata[index] = metadata;
    this.cores[index] = trigger.core;
    return true;
  }

  /** Cycles until the oldest is ready; 0 or less if it is. */
  get wait(): number {
    return (this.readyAt[this.head] - this.clock.now) | 0;
  }

  has(line: number): boolean {
    for (let i = 0; i < this.length; i++)
      if (this.lines[(this.head + i) % this.capacity] === line) return true;
    return false;
  }

  pop(): void {
    this.head = (this.head + 1) % this.capacity;
    this.length--;
  }
}

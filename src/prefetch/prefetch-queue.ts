import type { FillLevel } from './prefetcher.js';

export interface QueueSettings {
  prefetchQueue: number;
  prefetchLatency: number;
  prefetchQueueFull: 'refuse' | 'drop-oldest';
  prefetchQueueFilter: boolean;
}

/** Proposed lines, oldest first. The fields of the oldest are at index `head`. */
export class PrefetchQueue {
  readonly lines: Float64Array;
  /** When each may have its tag check. */
  readonly readyAt: Float64Array;
  readonly pcs: Float64Array;
  readonly fillLevels: Uint8Array;
  readonly metadata: Int32Array;
  readonly owners: Uint16Array;
  head = 0;
  length = 0;
  private readonly capacity: number;
  private readonly latency: number;
  private readonly dropsOldest: boolean;
  private readonly filters: boolean;

  constructor(
    settings: QueueSettings,
    private readonly clock: { readonly now: number },
  ) {
    const capacity = (this.capacity = settings.prefetchQueue);
    this.latency = settings.prefetchLatency;
    this.dropsOldest = settings.prefetchQueueFull === 'drop-oldest';
    this.filters = settings.prefetchQueueFilter;
    this.readyAt = new Float64Array(capacity);
    this.lines = new Float64Array(capacity);
    this.pcs = new Float64Array(capacity);
    this.fillLevels = new Uint8Array(capacity);
    this.metadata = new Int32Array(capacity);
    this.owners = new Uint16Array(capacity);
  }

  /** False if the queue is full and refuses it. */
  push(line: number, fill: FillLevel, metadata: number, owner: number, trigger: { pc: number }): boolean {
    if (this.filters && this.has(line)) return true;
    if (this.length === this.capacity) {
      if (!this.dropsOldest) return false;
      this.pop();
    }
    const index = this.wrap(this.head + this.length++);
    this.lines[index] = line;
    this.readyAt[index] = this.clock.now + this.latency;
    this.pcs[index] = trigger.pc;
    this.fillLevels[index] = fill;
    this.metadata[index] = metadata;
    this.owners[index] = owner;
    return true;
  }

  /** Cycles until the oldest is ready; 0 or less if it is. */
  get wait(): number {
    return (this.readyAt[this.head] - this.clock.now) | 0;
  }

  has(line: number): boolean {
    for (let i = 0; i < this.length; i++) if (this.lines[this.wrap(this.head + i)] === line) return true;
    return false;
  }

  /** The indices of the entries, oldest first. */
  indices(): number[] {
    return Array.from({ length: this.length }, (_, place) => this.wrap(this.head + place));
  }

  pop(): void {
    this.head = this.wrap(this.head + 1);
    this.length--;
  }

  /** Returns how many there were. The others keep their order. */
  removeAllOf(owner: number): number {
    const before = this.length;
    this.length = 0;
    for (let i = 0; i < before; i++) {
      const from = this.wrap(this.head + i);
      if (this.owners[from] === owner) continue;
      const to = this.wrap(this.head + this.length++);
      this.lines[to] = this.lines[from];
      this.readyAt[to] = this.readyAt[from];
      this.pcs[to] = this.pcs[from];
      this.fillLevels[to] = this.fillLevels[from];
      this.metadata[to] = this.metadata[from];
      this.owners[to] = this.owners[from];
    }
    return before - this.length;
  }

  private wrap(index: number): number {
    return index < this.capacity ? index : index - this.capacity;
  }
}

import { MessageQueue } from '../ports/message.js';

const enum Filter {
  Size = 512,
}

/** The misses in flight. */
export class MshrFile {
  /** The line of each entry, or -1. */
  readonly lines: Int32Array;
  readonly startedAt: Float64Array;
  /** Whether a store is among the accesses that wait. */
  readonly written: Uint8Array;
  /** Whether a demand waits, in this cache or above it. */
  readonly awaited: Uint8Array;
  /** The messages to answer. An L1's clients keep their own lists. */
  readonly waiting: MessageQueue[];
  readonly capacity: number;
  inUse = 0;
  /** Whether an entry is one of those that are kept for prefetches, and how many of those are in use. */
  private readonly isReserved: Uint8Array;
  private reservedInUse = 0;
  /** The entries from `inUse` on are the free ones. */
  private readonly freeList: Uint16Array;
  /** Entries in use for each value of a line's low bits. Saves most searches. */
  private readonly filter = new Uint16Array(Filter.Size);

  constructor(
    private readonly common: number,
    private readonly reserved = 0,
  ) {
    const capacity = (this.capacity = common + reserved);
    this.lines = new Int32Array(capacity).fill(-1);
    this.startedAt = new Float64Array(capacity);
    this.isReserved = new Uint8Array(capacity);
    this.written = new Uint8Array(capacity);
    this.awaited = new Uint8Array(capacity);
    this.waiting = Array.from({ length: capacity }, () => new MessageQueue());
    this.freeList = Uint16Array.from({ length: capacity }, (_, index) => index);
  }

  get full(): boolean {
    return this.inUse - this.reservedInUse === this.common;
  }

  get fullForPrefetch(): boolean {
    return this.reserved === 0 ? this.full : this.reservedInUse === this.reserved;
  }

  /** The line's entry, or -1. */
  find(line: number): number {
    if (this.filter[line & (Filter.Size - 1)] === 0) return -1;
    const { lines } = this;
    for (let entry = 0; entry < lines.length; entry++) if (lines[entry] === line) return entry;
    return -1;
  }

  allocate(line: number, now: number): number {
    const entry = this.freeList[this.inUse++];
    this.lines[entry] = line;
    this.startedAt[entry] = now;
    this.written[entry] = 0;
    this.awaited[entry] = 0;
    this.filter[line & (Filter.Size - 1)]++;
    return entry;
  }

  allocateForPrefetch(line: number, now: number): number {
    const entry = this.allocate(line, now);
    this.reservedInUse += this.isReserved[entry] = Number(this.reserved > 0);
    return entry;
  }

  /** Notes that a demand waits for the entry, which may be -1. Returns whether none did before. */
  claim(entry: number): boolean {
    if (entry < 0 || this.awaited[entry] === 1) return false;
    this.awaited[entry] = 1;
    return true;
  }

  free(entry: number): void {
    this.filter[this.lines[entry] & (Filter.Size - 1)]--;
    this.lines[entry] = -1;
    this.reservedInUse -= this.isReserved[entry];
    this.isReserved[entry] = 0;
    this.freeList[--this.inUse] = entry;
  }
}

import { MessageQueue } from '../ports/message.js';

const enum Filter {
  Size = 512,
}

/** The misses in flight. */
export class MshrFile {
  /** The line of each entry, or -1. */
  readonly lines: Int32Array;
  readonly startedAt: Float64Array;
  readonly beganAsPrefetch: Uint8Array;
  readonly prefetchMarks: Uint8Array;
  readonly metadata: Int32Array;
  /** Whether a store is among the accesses that wait. */
  readonly written: Uint8Array;
  /** The messages to answer. An L1's clients keep their own lists. */
  readonly waiting: MessageQueue[];
  inUse = 0;
  /** The entries from `inUse` on are the free ones. */
  private readonly freeList: Uint16Array;
  /** Entries in use for each value of a line's low bits. Saves most searches. */
  private readonly filter = new Uint16Array(Filter.Size);

  constructor(readonly capacity: number) {
    this.lines = new Int32Array(capacity).fill(-1);
    this.startedAt = new Float64Array(capacity);
    this.beganAsPrefetch = new Uint8Array(capacity);
    this.prefetchMarks = new Uint8Array(capacity);
    this.metadata = new Int32Array(capacity);
    this.written = new Uint8Array(capacity);
    this.waiting = Array.from({ length: capacity }, () => new MessageQueue());
    this.freeList = Uint16Array.from({ length: capacity }, (_, index) => index);
  }

  get full(): boolean {
    return this.inUse === this.capacity;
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
    this.beganAsPrefetch[entry] = 0;
    this.metadata[entry] = 0;
    this.written[entry] = 0;
    this.filter[line & (Filter.Size - 1)]++;
    return entry;
  }

  free(entry: number): void {
    this.filter[this.lines[entry] & (Filter.Size - 1)]--;
    this.lines[entry] = -1;
    this.prefetchMarks[entry] = 0;
    this.freeList[--this.inUse] = entry;
  }
}

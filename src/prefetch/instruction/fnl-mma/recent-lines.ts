import { bitsFor } from '../../../kernel/bits.js';

/** Sets of partial tags, newest first. `touch` makes them LRU, and `push` FIFO. Lines are their low 32 bits. */
export class RecentLines {
  /** The set's bits and the tag's together; -1 is empty. */
  private readonly keys: Float64Array;
  private readonly unusedBits: number;

  constructor(
    private readonly sets: number,
    private readonly ways: number,
    tagBits: number,
  ) {
    this.keys = new Float64Array(sets * ways).fill(-1);
    this.unusedBits = 32 - bitsFor(sets) - tagBits;
  }

  static storageBits(sets: number, ways: number, tagBits: number): number {
    return sets * ways * (tagBits + bitsFor(ways));
  }

  has(line: number): boolean {
    return this.wayOf(line) >= 0;
  }

  /** Makes the line the newest of its set, and returns whether it was there. */
  touch(line: number): boolean {
    const way = this.wayOf(line);
    if (way !== 0) this.putFirst(line, way < 0 ? this.ways - 1 : way);
    return way >= 0;
  }

  push(line: number): void {
    this.putFirst(line, this.ways - 1);
  }

  private wayOf(line: number): number {
    const first = (line & (this.sets - 1)) * this.ways;
    const key = this.keyOf(line);
    for (let way = 0; way < this.ways; way++) if (this.keys[first + way] === key) return way;
    return -1;
  }

  private putFirst(line: number, lostWay: number): void {
    const { keys } = this;
    const first = (line & (this.sets - 1)) * this.ways;
    for (let slot = first + lostWay; slot > first; slot--) keys[slot] = keys[slot - 1];
    keys[first] = this.keyOf(line);
  }

  private keyOf(line: number): number {
    return (line << this.unusedBits) >>> this.unusedBits;
  }
}

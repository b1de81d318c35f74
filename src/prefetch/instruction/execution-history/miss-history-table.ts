import type { ExecutionHistoryParameters } from './settings.js';

export const NO_POINTER = -1;
const INVALID = -1;

/**
 * Streams of missed lines, by the instruction that triggers them; set-associative, with LRU replacement. A
 * pointer is an entry's index and its generation, an int32.
 */
export class MissHistoryTable {
  readonly ways: number;
  readonly triggers: Float64Array;
  /** `NO_RETURN` in an entry of the plain type. */
  readonly returnAddresses: Float64Array;
  /** The return type keeps an offset, but matches one return address only, so the line is as good. */
  readonly firstLines: Float64Array;
  readonly lengths: Uint16Array;
  readonly confidences: Uint8Array;
  readonly pointers: Int32Array;

  private readonly size: number;
  private readonly setMask: number;
  private readonly pointerLimit: number;
  /** 0 marks an invalid entry. */
  private readonly lastUse: Float64Array;
  private clock = 0;

  constructor({ sets, ways, generationBits }: ExecutionHistoryParameters) {
    const size = (this.size = sets * ways);
    this.ways = ways;
    this.setMask = sets - 1;
    this.pointerLimit = size * 2 ** generationBits;
    this.triggers = new Float64Array(size).fill(INVALID);
    this.returnAddresses = new Float64Array(size);
    this.firstLines = new Float64Array(size);
    this.lengths = new Uint16Array(size);
    this.confidences = new Uint8Array(size);
    this.pointers = Int32Array.from({ length: size }, (_, entry) => entry);
    this.lastUse = new Float64Array(size);
  }

  /** The first entry of the set that these address bits pick. */
  firstOf(indexBits: number): number {
    return (indexBits & this.setMask) * this.ways;
  }

  /** The entry that a pointer leads to; -1 if it is invalid or of another generation. */
  follow(pointer: number): number {
    if (pointer === NO_POINTER) return -1;
    const entry = pointer % this.size;
    return this.pointers[entry] === pointer && this.lastUse[entry] !== 0 ? entry : -1;
  }

  /** A silent entry of one line, in place of any with the same trigger and return address. */
  create(indexBits: number, trigger: number, returnAddress: number, line: number): number {
    const first = this.firstOf(indexBits);
    let entry = first;
    for (let other = first; other < first + this.ways; other++) {
      const isSame = this.triggers[other] === trigger && this.returnAddresses[other] === returnAddress;
      if (isSame || this.lastUse[other] < this.lastUse[entry]) entry = other;
      if (isSame) break;
    }
    this.triggers[entry] = trigger;
    this.returnAddresses[entry] = returnAddress;
    this.firstLines[entry] = line;
    this.lengths[entry] = 1;
    this.confidences[entry] = 0;
    this.pointers[entry] = (this.pointers[entry] + this.size) % this.pointerLimit;
    this.touch(entry);
    return entry;
  }

  touch(entry: number): void {
    this.lastUse[entry] = ++this.clock;
  }

  invalidate(entry: number): void {
    this.triggers[entry] = INVALID;
    this.lastUse[entry] = 0;
  }
}

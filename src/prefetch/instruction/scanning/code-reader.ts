import { BranchKind } from '../../../ports/instruction-ring.js';
import type { PrefetchHost } from '../../prefetcher.js';

/** What `CodeReader.read` packs into a byte. */
export const enum Shape {
  Unreadable = 0,
  LengthMask = 7,
  Load = 8,
  BranchShift = 4,
}

const enum Memo {
  Bytes = 1 << 17,
  ParcelMask = (Bytes >> 1) - 1,
}

/**
 * `host.decode` behind a memo. The memo stands for no hardware and changes no result: it is asked only about
 * lines that the cache holds, and forgets them when the program's code may have changed.
 */
export class CodeReader {
  readonly #shapes = new Uint8Array(Memo.Bytes >> 1);
  readonly #targets = new Float64Array(Memo.Bytes >> 1);
  readonly #lines: Float64Array;
  readonly #versions: Float64Array;

  constructor(private readonly host: PrefetchHost) {
    this.#lines = new Float64Array(Memo.Bytes / host.lineSize).fill(-1);
    this.#versions = new Float64Array(this.#lines.length);
  }

  /** Comes before the reads of a line in each cycle. False if the cache does not hold it. */
  open(line: number): boolean {
    const { host } = this;
    if (!host.contains(line)) return false;
    const slot = line & (this.#lines.length - 1);
    if (this.#lines[slot] === line && this.#versions[slot] === host.codeVersion) return true;
    this.#lines[slot] = line;
    this.#versions[slot] = host.codeVersion;
    const parcels = host.lineSize >> 1;
    this.#shapes.fill(Shape.Unreadable, slot * parcels, (slot + 1) * parcels);
    return true;
  }

  /** The `Shape` of the instruction at an address. If it spans two lines, the caller sees to the second. */
  read(address: number): number {
    if ((address & 1) !== 0) return Shape.Unreadable;
    const known = this.#shapes[(address >> 1) & Memo.ParcelMask];
    return known === Shape.Unreadable ? this.decode(address) : known;
  }

  /** Of a branch that has just been read; -1 if its bits hold none. */
  targetOf(address: number): number {
    return this.#targets[(address >> 1) & Memo.ParcelMask];
  }

  private decode(address: number): number {
    const instruction = this.host.decode(address);
    if (instruction === null) return Shape.Unreadable;
    const { length, isLoad, branch, target } = instruction;
    const shape = length | (isLoad ? Shape.Load : 0) | (branch << Shape.BranchShift);
    const parcel = (address >> 1) & Memo.ParcelMask;
    this.#targets[parcel] = target;
    // An `auipc` in a page that is mapped later could still make this call a direct one.
    if (branch !== BranchKind.IndirectCall) this.#shapes[parcel] = shape;
    return shape;
  }
}

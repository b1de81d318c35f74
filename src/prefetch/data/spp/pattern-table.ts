import { bitsFor } from '../../../kernel/bits.js';

export const SIGNATURE_BITS = 12;
const SIGNATURE_SHIFT = 3;
const COUNT_BITS = 4;

/** Sign and magnitude, with the sign just above the largest magnitude that a page allows. */
export function encodeDelta(delta: number, linesPerPage: number): number {
  return delta < 0 ? linesPerPage - delta : delta;
}

export function nextSignature(signature: number, delta: number, linesPerPage: number): number {
  return ((signature << SIGNATURE_SHIFT) ^ encodeDelta(delta, linesPerPage)) & ((1 << SIGNATURE_BITS) - 1);
}

/** Untagged rows, by signature, that count the deltas which came next. A row's slots start at row x ways. */
export class PatternTable {
  readonly deltas: Int16Array;
  readonly deltaCounts: Uint8Array;
  readonly rowCounts: Uint8Array;
  private readonly indexBits: number;

  constructor(
    private readonly rows: number,
    readonly ways: number,
  ) {
    this.deltas = new Int16Array(rows * ways);
    this.deltaCounts = new Uint8Array(rows * ways);
    this.rowCounts = new Uint8Array(rows);
    this.indexBits = bitsFor(rows);
  }

  static storageBits(rows: number, ways: number, deltaBits: number): number {
    return rows * (COUNT_BITS + ways * (deltaBits + COUNT_BITS));
  }

  rowOf(signature: number): number {
    return (signature ^ (signature >> this.indexBits)) & (this.rows - 1);
  }

  train(signature: number, delta: number): void {
    const { deltaCounts, rowCounts, ways } = this;
    const row = this.rowOf(signature);
    const first = row * ways;
    deltaCounts[this.slotFor(first, delta)]++;
    if (++rowCounts[row] < 1 << COUNT_BITS) return;
    rowCounts[row] >>= 1;
    for (let slot = first; slot < first + ways; slot++) deltaCounts[slot] >>= 1;
  }

  /** A new delta replaces the least frequent. */
  private slotFor(first: number, delta: number): number {
    const { deltas, deltaCounts } = this;
    let weakest = first;
    for (let slot = first; slot < first + this.ways; slot++) {
      if (deltas[slot] === delta) return slot;
      if (deltaCounts[slot] < deltaCounts[weakest]) weakest = slot;
    }
    deltas[weakest] = delta;
    deltaCounts[weakest] = 0;
    return weakest;
  }
}

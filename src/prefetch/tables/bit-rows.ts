import { lowestBit } from '../../kernel/bits.js';

/** A table of bit vectors of one width, all clear at first. */
export class BitRows {
  private readonly wordsPerRow: number;
  private readonly words: Int32Array;

  constructor(rows: number, width: number) {
    this.wordsPerRow = Math.ceil(width / 32);
    this.words = new Int32Array(rows * this.wordsPerRow);
  }

  has(row: number, bit: number): boolean {
    return (this.words[this.wordOf(row, bit)] & (1 << (bit & 31))) !== 0;
  }

  set(row: number, bit: number): void {
    this.words[this.wordOf(row, bit)] |= 1 << (bit & 31);
  }

  clear(row: number, bit: number): void {
    this.words[this.wordOf(row, bit)] &= ~(1 << (bit & 31));
  }

  clearRow(row: number): void {
    this.words.fill(0, row * this.wordsPerRow, (row + 1) * this.wordsPerRow);
  }

  /** Overwrites a row with one from a table of the same width. */
  copyRow(row: number, source: BitRows, sourceRow: number): void {
    const { wordsPerRow } = this;
    for (let word = 0; word < wordsPerRow; word++) {
      this.words[row * wordsPerRow + word] = source.words[sourceRow * wordsPerRow + word];
    }
  }

  /** Whether a row has every bit of one from a table of the same width. */
  covers(row: number, other: BitRows, otherRow: number): boolean {
    const { wordsPerRow } = this;
    for (let word = 0; word < wordsPerRow; word++) {
      if ((other.words[otherRow * wordsPerRow + word] & ~this.words[row * wordsPerRow + word]) !== 0)
        return false;
    }
    return true;
  }

  /** The lowest bit that is set in a row, or -1. */
  lowest(row: number): number {
    for (let word = 0; word < this.wordsPerRow; word++) {
      const bits = this.words[row * this.wordsPerRow + word];
      if (bits !== 0) return word * 32 + lowestBit(bits);
    }
    return -1;
  }

  private wordOf(row: number, bit: number): number {
    return row * this.wordsPerRow + (bit >> 5);
  }
}

import { bitsFor } from '../../../kernel/bits.js';

const TAG_BITS = 6;

/** A direct-mapped set of lines with partial tags. The owner keeps further fields by `slotOf`. */
export class LineFilter {
  /** -1 marks an empty slot. */
  private readonly tags: Int8Array;
  private readonly indexBits: number;

  constructor(entries: number) {
    this.tags = new Int8Array(entries).fill(-1);
    this.indexBits = bitsFor(entries);
  }

  /** Tags and valid bits. */
  static storageBits(entries: number): number {
    return entries * (TAG_BITS + 1);
  }

  slotOf(line: number): number {
    return line & (this.tags.length - 1);
  }

  has(line: number): boolean {
    return this.tags[this.slotOf(line)] === this.tagOf(line);
  }

  add(line: number): void {
    this.tags[this.slotOf(line)] = this.tagOf(line);
  }

  /** Returns whether it was there. */
  remove(line: number): boolean {
    if (!this.has(line)) return false;
    this.tags[this.slotOf(line)] = -1;
    return true;
  }

  private tagOf(line: number): number {
    return (line >>> this.indexBits) & ((1 << TAG_BITS) - 1);
  }
}

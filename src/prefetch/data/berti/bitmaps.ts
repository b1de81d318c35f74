/** One bit for each line of a page, for each slot of a table. */
export class Bitmaps {
  private readonly width: number;
  private readonly words: Int32Array;

  constructor(slots: number, linesPerPage: number) {
    this.width = Math.ceil(linesPerPage / 32);
    this.words = new Int32Array(slots * this.width);
  }

  has(slot: number, offset: number): boolean {
    return (this.words[slot * this.width + (offset >> 5)] & (1 << offset)) !== 0;
  }

  add(slot: number, offset: number): void {
    this.words[slot * this.width + (offset >> 5)] |= 1 << offset;
  }

  clear(slot: number): void {
    for (let i = 0; i < this.width; i++) this.words[slot * this.width + i] = 0;
  }

  copy(slot: number, from: Bitmaps, fromSlot: number): void {
    const { width, words } = this;
    for (let i = 0; i < width; i++) words[slot * width + i] = from.words[fromSlot * width + i];
  }

  covers(slot: number, other: Bitmaps, otherSlot: number): boolean {
    const { width, words } = this;
    for (let i = 0; i < width; i++) {
      if ((other.words[otherSlot * width + i] & ~words[slot * width + i]) !== 0) return false;
    }
    return true;
  }
}

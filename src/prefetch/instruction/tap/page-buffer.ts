import { bitsFor } from '../../../kernel/bits.js';

/**
 * The page translation buffer, fully associative with NRU replacement. It shortens a line to a code: the
 * index of its page, and its place there. Replacing a page redirects the codes that name it.
 */
export class PageBuffer {
  /** A replacement changes what old codes mean. */
  replacements = 0;
  private readonly firstLines: Float64Array;
  private readonly recentlyUsed: Uint8Array;
  private readonly indices = new Map<number, number>();
  private readonly offsetBits: number;
  private readonly offsetMask: number;

  constructor(
    entries: number,
    linesPerPage: number,
    private readonly counters: { pagesAdded: number; pagesReplaced: number },
  ) {
    this.firstLines = new Float64Array(entries);
    this.recentlyUsed = new Uint8Array(entries);
    this.offsetBits = bitsFor(linesPerPage);
    this.offsetMask = linesPerPage - 1;
  }

  /** The code of a line, whose page it adds if need be and marks as used. */
  encode(line: number): number {
    const offset = line & this.offsetMask;
    const index = this.indices.get(line - offset) ?? this.allocate(line - offset);
    this.recentlyUsed[index] = 1;
    return (index << this.offsetBits) | offset;
  }

  /** The code of a line, or -1 if its page is absent. */
  find(line: number): number {
    const offset = line & this.offsetMask;
    const index = this.indices.get(line - offset);
    return index === undefined ? -1 : (index << this.offsetBits) | offset;
  }

  lineOf(code: number): number {
    return this.firstLines[code >> this.offsetBits] + (code & this.offsetMask);
  }

  private allocate(firstLine: number): number {
    const { firstLines, indices, recentlyUsed } = this;
    let index = indices.size;
    if (index === firstLines.length) {
      if (!recentlyUsed.includes(0)) recentlyUsed.fill(0);
      index = recentlyUsed.indexOf(0);
      indices.delete(firstLines[index]);
      this.counters.pagesReplaced++;
      this.replacements++;
    }
    this.counters.pagesAdded++;
    firstLines[index] = firstLine;
    indices.set(firstLine, index);
    return index;
  }
}

const ADDRESS_BITS = 64;

/** The block address buffer: a FIFO of the lines last asked for, searched within one page at a time. */
export class AddressBuffer {
  private readonly lines: Float64Array;
  private oldest = 0;
  private firstLine = 0;
  /** By offset in the page in focus: the `visit` in which it was found in the buffer. */
  private readonly marks: Float64Array;
  private visit = 0;

  constructor(entries: number, linesPerPage: number) {
    this.lines = new Float64Array(entries).fill(-1);
    this.marks = new Float64Array(linesPerPage);
  }

  static storageBits(entries: number): number {
    return entries * ADDRESS_BITS;
  }

  focusOn(firstLine: number): void {
    this.firstLine = firstLine;
    this.visit++;
    for (let entry = 0; entry < this.lines.length; entry++) this.mark(this.lines[entry], this.visit);
  }

  has(offset: number): boolean {
    return this.marks[offset] === this.visit;
  }

  /** The offset must be absent. */
  add(offset: number): void {
    const { lines, oldest } = this;
    if (lines.length === 0) return;
    this.mark(lines[oldest], 0);
    lines[oldest] = this.firstLine + offset;
    this.marks[offset] = this.visit;
    this.oldest = (oldest + 1) % lines.length;
  }

  private mark(line: number, visit: number): void {
    const offset = line - this.firstLine;
    if (offset >= 0 && offset < this.marks.length) this.marks[offset] = visit;
  }
}

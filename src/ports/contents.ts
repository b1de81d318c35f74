/** A program's memory, as the stores that have left their store buffers made it. */
export interface MemoryContents {
  /** Copies from a virtual address, within one page, with no effect on the program. */
  peekWords(address: number, into: Int32Array): void;
}

/** The data behind physical lines, which caches do not carry themselves. */
export interface LineContents {
  /** False if the line is no program's, as one of a page table is. */
  read(line: number, into: Int32Array): boolean;
}

import { bitsFor } from '../../kernel/bits.js';

const TAG_BITS = 16;

/** SPP and the buffer-referred prefetcher tell pages apart by their low 16 bits. */
export function pageTagOf(line: number, linesPerPage: number): number {
  return (line / linesPerPage) & ((1 << TAG_BITS) - 1);
}

/** The tags and LRU ranks of a fully associative table of pages. */
export function pageTagBits(pages: number): number {
  return pages * (TAG_BITS + bitsFor(pages));
}

import { bitsFor } from '../../kernel/bits.js';
import type { PrefetchHost } from '../prefetcher.js';

/** Storage is counted for addresses and PCs of this width. */
export const ADDRESS_BITS = 48;

/** The bits that name an aligned block, such as a line or a zone. */
export function blockBits(blockSize: number): number {
  return ADDRESS_BITS - bitsFor(blockSize);
}

/** Whether a prefetch of the line would do more than take a place in the queue. */
export function isAbsent(host: PrefetchHost, line: number): boolean {
  return !host.contains(line) && !host.inFlight(line);
}

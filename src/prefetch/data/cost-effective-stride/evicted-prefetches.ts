import { isDemand, Supplier } from '../../../ports/message.js';
import type { FillEvent } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';

/** As many as the paper's L2 holds. */
const LINES_FOLLOWED = 16384;

/** Follows prefetched lines that left the L1 unused. It is for statistics: no hardware, and no decision. */
export class EvictedPrefetches {
  private readonly lines = new AssociativeTable(LINES_FOLLOWED);

  add(line: number): void {
    this.lines.allocate(line | 0);
  }

  /** Whether a demand has found one of them in a lower cache. Any fill ends the line's following. */
  isUsedBy(fill: FillEvent): boolean {
    const slot = this.lines.index.find(fill.line | 0);
    if (slot < 0) return false;
    this.lines.free(slot);
    return isDemand(fill.origin) && (fill.supplier === Supplier.L2 || fill.supplier === Supplier.Llc);
  }
}

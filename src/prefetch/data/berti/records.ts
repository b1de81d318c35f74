import { bitsFor } from '../../../kernel/bits.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { BitRows } from '../../tables/bit-rows.js';
import type { CurrentPages } from './current-pages.js';
import { Bits, type BertiParameters } from './settings.js';

/** What is remembered of pages that are no longer current, found by page or by PC. */
export class Records {
  readonly demanded: BitRows;
  readonly firstOffsets: Int32Array;
  readonly deltas: Int16Array;
  /** The PC table: an instruction's record, or -1. The page that it opens will be written there. */
  readonly byPc: Int32Array;
  private readonly table: AssociativeTable;

  constructor({ records, pcEntries }: BertiParameters, linesPerPage: number) {
    this.table = new AssociativeTable(records);
    this.demanded = new BitRows(records, linesPerPage);
    this.firstOffsets = new Int32Array(records);
    this.deltas = new Int16Array(records);
    this.byPc = new Int32Array(pcEntries).fill(-1);
  }

  static storageBits({ records, pcEntries }: BertiParameters, lines: number): number {
    const offset = bitsFor(lines);
    const record = Bits.RecordedPage + lines + offset + (offset + 1) + bitsFor(records);
    return records * record + pcEntries * bitsFor(records + 1);
  }

  isWritten(record: number): boolean {
    return this.table.index.has(record);
  }

  /** The newest record of a page, or -1. */
  ofPage(pageNumber: number): number {
    return this.table.index.find(pageNumber);
  }

  /** The newest record of a page that was entered at `firstOffset`, or -1. */
  ofVisit(pageNumber: number, firstOffset: number): number {
    let record = this.ofPage(pageNumber);
    while (record >= 0 && this.firstOffsets[record] !== firstOffset)
      record = this.table.index.findNext(record);
    return record;
  }

  /** Finds the instruction that opens a page a record which that page can later overwrite without loss. */
  reserve(pcEntry: number, pageNumber: number, firstOffset: number): void {
    const own = this.byPc[pcEntry];
    const earlierVisit = this.ofVisit(pageNumber, firstOffset);
    if (earlierVisit >= 0 && (own < 0 || own === earlierVisit)) {
      this.byPc[pcEntry] = earlierVisit;
      return;
    }
    const { table } = this;
    const record = table.victim;
    this.byPc[pcEntry] = record;
    table.touch(record);
    // Until then the instruction goes on predicting from a copy of its last record.
    if (own < 0 || !this.isWritten(own)) return table.index.delete(record);
    table.index.set(record, table.index.keyOf(own));
    this.demanded.copyRow(record, this.demanded, own);
    this.firstOffsets[record] = this.firstOffsets[own];
    this.deltas[record] = this.deltas[own];
  }

  write(pages: CurrentPages, page: number): void {
    const record = this.byPc[pages.openers[page]];
    this.table.index.set(record, pages.table.index.keyOf(page));
    this.table.touch(record);
    this.demanded.copyRow(record, pages.demanded, page);
    this.firstOffsets[record] = pages.firstOffsets[page];
    this.deltas[record] = pages.bestDelta(page);
  }
}

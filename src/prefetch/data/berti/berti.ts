import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher, EvictionCause } from '../../prefetcher.js';
import type { AccessEvent, EvictionEvent, FillEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { Trigger } from '../triggers.js';
import { CurrentPages } from './current-pages.js';
import { Records } from './records.js';
import { bertiSchema, type BertiParameters } from './settings.js';

const NO_BURST = 0;

class Berti implements Prefetcher {
  readonly counters = { pagesOpened: 0, confident: 0, byVotes: 0, byRecord: 0, burstLines: 0 };
  private readonly trigger: Trigger;
  private readonly pages: CurrentPages;
  private readonly records: Records;
  /** Of each current page: how many steps from its first offset a burst goes on. */
  private readonly burstSteps: Int32Array;
  private readonly pageShift: number;

  constructor(
    private readonly parameters: BertiParameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.pages = new CurrentPages(parameters, host.linesPerPage);
    this.records = new Records(parameters, host.linesPerPage);
    this.burstSteps = new Int32Array(parameters.pages);
    this.pageShift = bitsFor(host.linesPerPage);
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const { pages, records } = this;
    const pageNumber = access.line >> this.pageShift;
    const offset = access.line & (this.host.linesPerPage - 1);
    let page = pages.table.index.find(pageNumber);
    if (page >= 0 && pages.demanded.has(page, offset)) return;
    // Bit 0 of a RISC-V PC is always clear.
    const pcEntry = (access.pc >>> 1) % this.parameters.pcEntries;
    if (page < 0) page = this.open(pageNumber, offset, pcEntry);
    // The instructions that work on a page share one record.
    else records.byPc[pcEntry] = records.byPc[pages.openers[page]];
    pages.demand(page, offset, access.hit, this.host.cycle);
    this.predict(page, records.byPc[pcEntry], offset, access);
  }

  onFill(fill: FillEvent): void {
    const { pages } = this;
    const page = pages.table.index.find(fill.line >> this.pageShift);
    if (page >= 0) pages.filled(page, fill.line & (this.host.linesPerPage - 1), this.host.cycle);
  }

  /** A page that has begun to lose lines has gone cold. */
  onEviction({ line, cause }: EvictionEvent): void {
    const { pages } = this;
    const cold = pages.table.index.find(line >> this.pageShift);
    if (cold < 0 || cause !== EvictionCause.Replacement) return;
    this.records.write(pages, cold);
    pages.table.free(cold);
  }

  private open(pageNumber: number, offset: number, pcEntry: number): number {
    const { pages, records } = this;
    const { victim, index } = pages.table;
    this.counters.pagesOpened++;
    if (index.has(victim)) records.write(pages, victim);
    records.reserve(pcEntry, pageNumber, offset);
    this.burstSteps[victim] = 1;
    return pages.open(pageNumber, offset, pcEntry);
  }

  private predict(page: number, pcRecord: number, offset: number, access: AccessEvent): void {
    const { pages, records } = this;
    const visit = records.ofVisit(pages.table.index.keyOf(page), pages.firstOffsets[page]);
    const match = this.matches(visit, page) ? visit : this.matches(pcRecord, page) ? pcRecord : -1;
    if (match < 0) {
      this.burstSteps[page] = NO_BURST;
      const target = offset + this.likelyDelta(page, pcRecord);
      if (this.isUndemanded(page, target)) this.prefetch(page, target, access);
      return;
    }
    this.counters.confident++;
    if (this.burstSteps[page] !== NO_BURST) this.burst(page, match, offset, access);
    const target = offset + records.deltas[match];
    if (this.isExpected(page, match, target)) this.prefetch(page, target, access);
  }

  /** Whether a record began at the same offset as a page, and holds all of its lines so far. */
  private matches(record: number, page: number): boolean {
    const { pages, records } = this;
    return (
      record >= 0 &&
      records.isWritten(record) &&
      records.firstOffsets[record] === pages.firstOffsets[page] &&
      records.demanded.covers(record, pages.demanded, page)
    );
  }

  private likelyDelta(page: number, pcRecord: number): number {
    const { pages, records } = this;
    if (pages.bestVotes(page) >= this.parameters.minVotes) {
      this.counters.byVotes++;
      return pages.bestDelta(page);
    }
    const pageRecord = records.ofPage(pages.table.index.keyOf(page));
    const record = pageRecord >= 0 ? pageRecord : pcRecord;
    if (!records.isWritten(record)) return 0;
    this.counters.byRecord++;
    return records.deltas[record];
  }

  /**
   * Asks for the recorded lines that lie too near the first for the delta to reach. A page that was used
   * too quickly to have a delta gets all of its lines, outwards from the first in both directions.
   */
  private burst(page: number, record: number, offset: number, access: AccessEvent): void {
    const delta = this.records.deltas[record];
    const first = this.pages.firstOffsets[page];
    const direction = Math.sign(delta);
    const end = delta === 0 ? 2 * this.host.linesPerPage : (offset + delta - first) * direction;
    let left = this.parameters.burst;
    for (let step = this.burstSteps[page]; step < end; step++) {
      const zigzag = step & 1 ? (step + 1) >> 1 : -(step >> 1);
      const target = first + (delta === 0 ? zigzag : step * direction);
      if (!this.isExpected(page, record, target)) continue;
      if (left-- === 0 || !this.prefetch(page, target, access)) {
        this.burstSteps[page] = step;
        return;
      }
      this.counters.burstLines++;
    }
    this.burstSteps[page] = NO_BURST;
  }

  private isUndemanded(page: number, offset: number): boolean {
    return offset >= 0 && offset < this.host.linesPerPage && !this.pages.demanded.has(page, offset);
  }

  private isExpected(page: number, record: number, offset: number): boolean {
    return this.isUndemanded(page, offset) && this.records.demanded.has(record, offset);
  }

  private prefetch(page: number, offset: number, { line }: AccessEvent): boolean {
    const { host } = this;
    if (!host.prefetch(line - (line & (host.linesPerPage - 1)) + offset)) return false;
    this.pages.prefetched(page, offset, host.cycle);
    return true;
  }
}

export const berti = definePrefetcher({
  name: 'berti',
  summary:
    'Learns for each page the delta that would have been timely, and remembers pages by address and PC.',
  source: 'A. Ros, "Berti: A Per-Page Best-Request-Time Delta Prefetcher", 2019',
  levels: ['l1d', 'l2', 'llc'],
  parameters: bertiSchema,
  storageBits: (parameters, { linesPerPage }) =>
    CurrentPages.storageBits(parameters, linesPerPage) + Records.storageBits(parameters, linesPerPage),
  create: (parameters, host) => new Berti(parameters, host),
});

import { bitsFor } from '../../../kernel/bits.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { BitRows } from '../../tables/bit-rows.js';
import { RequestLog } from './request-log.js';
import { Bits, type BertiParameters } from './settings.js';

const IN_FLIGHT = -1;

/** The pages in use, and the votes of each for the deltas that would have been timely. A `page` is a slot. */
export class CurrentPages {
  readonly table: AssociativeTable;
  readonly demanded: BitRows;
  readonly firstOffsets: Int32Array;
  /** The entry in the PC table of the instruction that opened the page. */
  readonly openers: Int32Array;
  private readonly deltas: Int16Array;
  private readonly votes: Uint16Array;
  /** Of each page, the place in `deltas` of the one with most votes; on a tie, the first. */
  private readonly leaders: Int32Array;
  private readonly demands: RequestLog;
  /** A page's demands form a chain, from its newest offset back to -1. */
  private readonly newestOffsets: Int32Array;
  private readonly earlierOffsets: Int32Array;
  private readonly prefetches: RequestLog;
  private readonly prefetchLatencies: Float64Array;

  constructor(
    private readonly parameters: BertiParameters,
    private readonly linesPerPage: number,
  ) {
    const { pages } = parameters;
    this.table = new AssociativeTable(pages);
    this.demanded = new BitRows(pages, linesPerPage);
    this.firstOffsets = new Int32Array(pages);
    this.openers = new Int32Array(pages);
    this.deltas = new Int16Array(pages * parameters.deltas);
    this.votes = new Uint16Array(pages * parameters.deltas);
    this.leaders = new Int32Array(pages);
    this.demands = new RequestLog(parameters.demands, pages, linesPerPage);
    this.newestOffsets = new Int32Array(pages);
    this.earlierOffsets = new Int32Array(pages * linesPerPage);
    this.prefetches = new RequestLog(parameters.prefetches, pages, linesPerPage);
    this.prefetchLatencies = new Float64Array(pages * linesPerPage);
  }

  static storageBits(
    { pages, deltas, demands, prefetches, pcEntries }: BertiParameters,
    lines: number,
  ): number {
    const offset = bitsFor(lines);
    const tallies = deltas * (offset + 1 + offset);
    // Besides the tallies: the opener, the bitmap, the first offset, the place of a burst and the LRU rank.
    const page = Bits.Page + tallies + bitsFor(pcEntries) + lines + 2 * offset + bitsFor(pages);
    const request = bitsFor(pages + 1) + offset + Bits.Time;
    return pages * page + demands * request + prefetches * (request + 1);
  }

  open(pageNumber: number, firstOffset: number, opener: number): number {
    const page = this.table.allocate(pageNumber);
    const first = page * this.parameters.deltas;
    this.demanded.clearRow(page);
    this.firstOffsets[page] = firstOffset;
    this.openers[page] = opener;
    for (let i = 0; i < this.parameters.deltas; i++) this.votes[first + i] = 0;
    this.deltas[first] = 0;
    this.leaders[page] = first;
    this.newestOffsets[page] = -1;
    this.demands.forgetPage(page);
    this.prefetches.forgetPage(page);
    return page;
  }

  /** 0 while there are no votes. */
  bestDelta(page: number): number {
    return this.deltas[this.leaders[page]];
  }

  bestVotes(page: number): number {
    return this.votes[this.leaders[page]];
  }

  /** The first demand for a line. A hit on a prefetched one shows how early it had to be asked for. */
  demand(page: number, offset: number, hit: boolean, cycle: number): void {
    const line = page * this.linesPerPage + offset;
    if (hit && this.prefetches.has(page, offset) && this.prefetchLatencies[line] !== IN_FLIGHT) {
      this.voteFor(page, offset, cycle - this.prefetchLatencies[line]);
    }
    this.table.touch(page);
    this.demanded.set(page, offset);
    this.demands.add(page, offset, cycle);
    this.earlierOffsets[line] = this.newestOffsets[page];
    this.newestOffsets[page] = offset;
  }

  prefetched(page: number, offset: number, cycle: number): void {
    if (this.prefetches.has(page, offset)) return;
    this.prefetches.add(page, offset, cycle);
    this.prefetchLatencies[page * this.linesPerPage + offset] = IN_FLIGHT;
  }

  filled(page: number, offset: number, cycle: number): void {
    const { demands, prefetches, prefetchLatencies } = this;
    const line = page * this.linesPerPage + offset;
    const wasPrefetched = prefetches.has(page, offset);
    if (wasPrefetched && prefetchLatencies[line] === IN_FLIGHT) {
      prefetchLatencies[line] = cycle - prefetches.timeOf(page, offset);
    }
    if (!demands.has(page, offset)) return;
    const demandedAt = demands.timeOf(page, offset);
    this.voteFor(page, offset, demandedAt - (wasPrefetched ? prefetchLatencies[line] : cycle - demandedAt));
  }

  /** Votes for the deltas to `offset` from the newest demands that came no later than `deadline`. */
  private voteFor(page: number, offset: number, deadline: number): void {
    const { demands } = this;
    let left = this.parameters.votes;
    let earlier = this.newestOffsets[page];
    while (left > 0 && earlier >= 0 && demands.has(page, earlier)) {
      if (earlier !== offset && demands.timeOf(page, earlier) <= deadline) {
        this.vote(page, offset - earlier);
        left--;
      }
      earlier = this.earlierOffsets[page * this.linesPerPage + earlier];
    }
  }

  private vote(page: number, delta: number): void {
    const { deltas, votes, leaders } = this;
    const end = (page + 1) * this.parameters.deltas;
    let place = end - this.parameters.deltas;
    while (place < end && votes[place] !== 0 && deltas[place] !== delta) place++;
    this.table.touch(page);
    if (place === end) return;
    deltas[place] = delta;
    votes[place] = Math.min(votes[place] + 1, this.linesPerPage - 1);
    const lead = votes[place] - votes[leaders[page]];
    if (lead > 0 || (lead === 0 && place < leaders[page])) leaders[page] = place;
  }
}

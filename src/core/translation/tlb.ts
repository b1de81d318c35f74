import { bitsFor } from '../../kernel/bits.js';
import { Page, type LineTranslator, type TranslationClient } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import { RecencyTable } from '../recency-table.js';
import type { AddressSpace } from './address-space.js';
import type { TlbSettings } from './settings.js';

/** What `frameOf` returns below zero: `Blocked`, or `FirstEntry - n` to wait for miss entry n. */
export const enum TlbMiss {
  Blocked = -1,
  FirstEntry = -2,
}

/** The level behind a first-level TLB. It answers with `Tlb.fill`. */
export interface SecondLevel {
  lookUp(tlb: Tlb, entry: number): void;
}

/** A first-level TLB, whose look-up overlaps the L1's. With no second level it is ideal. */
export class Tlb implements LineTranslator {
  /** The page of each miss entry, or -1. */
  readonly missing: Float64Array;
  /** How many more accesses may wait before the TLB and its L1 take no others. Kept by those who wait. */
  waitingRoom: number;
  readonly counters = { misses: 0 };
  private readonly table: RecencyTable;
  private readonly clients: TranslationClient[] = [];
  private firstClient = 0;
  private readonly linesPerPage: number;
  private readonly lineBits: number;

  constructor(
    context: Context,
    name: string,
    settings: TlbSettings,
    /** That of its L1. */
    lineSize: number,
    private readonly space: AddressSpace,
    private readonly next: SecondLevel | null,
  ) {
    this.table = new RecencyTable(settings.entries, settings.ways);
    this.missing = new Float64Array(settings.mshrs).fill(-1);
    this.waitingRoom = settings.waiters;
    this.linesPerPage = Page.Bytes / lineSize;
    this.lineBits = bitsFor(this.linesPerPage);
    if (next !== null) context.statistics.add(name, this.counters);
  }

  addClient(client: TranslationClient): void {
    this.clients.push(client);
  }

  frameOf(page: number): number {
    if (this.waitingRoom <= 0) return TlbMiss.Blocked;
    const frame = this.table.get(page);
    return frame >= 0 ? frame : this.miss(page);
  }

  fill(entry: number, frame: number): void {
    this.table.set(this.missing[entry], frame);
    this.missing[entry] = -1;
    for (let i = 0; i < this.clients.length; i++) this.clients[i].translated(entry, frame);
    this.retryBlocked();
  }

  /** Clients take turns to go first, so that none starves. */
  retryBlocked(): void {
    const { clients } = this;
    const first = (this.firstClient = (this.firstClient + 1) % clients.length);
    for (let i = 0; i < clients.length; i++) clients[(first + i) % clients.length].tlbEntryFreed();
  }

  translateLine(virtualLine: number): number {
    return this.lineIn(this.frameOf(Math.floor(virtualLine / this.linesPerPage)), virtualLine);
  }

  translateLineFreely(virtualLine: number): number {
    return this.lineIn(this.space.frameOf(0, Math.floor(virtualLine / this.linesPerPage)), virtualLine);
  }

  peekLine(virtualLine: number): number {
    return this.lineIn(this.space.peek(0, Math.floor(virtualLine / this.linesPerPage)), virtualLine);
  }

  virtualLineOf(line: number): number {
    return this.space.pageIn(line >> this.lineBits) * this.linesPerPage + (line & (this.linesPerPage - 1));
  }

  private lineIn(frame: number, virtualLine: number): number {
    return frame < 0 ? -1 : (frame << this.lineBits) | (virtualLine & (this.linesPerPage - 1));
  }

  private miss(page: number): number {
    if (this.next === null) {
      const frame = this.space.frameOf(0, page);
      this.table.set(page, frame);
      return frame;
    }
    const { missing } = this;
    let free = -1;
    for (let entry = 0; entry < missing.length; entry++) {
      if (missing[entry] === page) return TlbMiss.FirstEntry - entry;
      if (missing[entry] === -1) free = entry;
    }
    if (free < 0) return TlbMiss.Blocked;
    missing[free] = page;
    this.counters.misses++;
    this.next.lookUp(this, free);
    return TlbMiss.FirstEntry - free;
  }
}

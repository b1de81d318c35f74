import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type { AccessEvent, Aggressiveness, CacheFacts, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { degreeLadder } from '../ladder.js';
import { pageTagBits, pageTagOf } from '../page-tags.js';
import { Trigger } from '../triggers.js';
import { AddressBuffer } from './address-buffer.js';
import { OffsetBuffers } from './offset-buffers.js';
import { bufferReferredSchema, type BufferReferredParameters } from './settings.js';

const HASHES = 256;

class BufferReferred implements Prefetcher {
  readonly counters = { fromOwnPage: 0, fromReferredPages: 0, sentToLlc: 0, flushes: 0 };
  private readonly trigger: Trigger;
  private readonly pages: AssociativeTable;
  /** The slots of the trigger's page and of those that it refers to, latest first; then -1. */
  private readonly latest: Int16Array;
  private readonly buffers: OffsetBuffers;
  private readonly asked: AddressBuffer;
  private degree: number;
  /** The offsets of the trigger's page, oldest first, and then those that a table has predicted. */
  private readonly path: number[] = [];
  private known = 0;

  // Pages often hold equal tables. One that found nothing new will find nothing until `asked` changes or
  // the next trigger comes, both of which start a new round; so its equals need not be searched.
  private readonly fruitless = new Float64Array(HASHES);
  private readonly fruitlessRounds = new Float64Array(HASHES);
  private round = 0;

  constructor(
    private readonly parameters: BufferReferredParameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger(parameters);
    this.pages = new AssociativeTable(parameters.pages);
    this.latest = new Int16Array(1 + parameters.referredPages).fill(-1);
    this.buffers = new OffsetBuffers(parameters, host.linesPerPage);
    this.asked = new AddressBuffer(parameters.addresses, host.linesPerPage);
    this.degree = parameters.degree;
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const { buffers, pages } = this;
    const { linesPerPage } = this.host;
    const page = pageTagOf(access.line, linesPerPage);
    const offset = access.line & (linesPerPage - 1);
    const found = pages.find(page);
    const slot = found < 0 ? pages.allocate(page) : found;
    this.moveToFront(slot);
    if (found < 0) buffers.start(slot, offset);
    else if (offset !== buffers.newest(slot)) {
      this.counters.flushes += buffers.push(slot, offset);
      this.startPath(slot);
      this.search(access.line - offset);
    }
  }

  private moveToFront(slot: number): void {
    const { latest } = this;
    let carried = slot;
    for (let age = 0; age < latest.length; age++) {
      const displaced = latest[age];
      latest[age] = carried;
      if (displaced === slot) return;
      carried = displaced;
    }
  }

  private startPath(slot: number): void {
    const { offsets, offsetCounts, capacity } = this.buffers;
    const known = (this.known = offsetCounts[slot]);
    for (let i = 0; i < known; i++) this.path[i] = offsets[slot * capacity + known - 1 - i];
  }

  /** Tries the tables of the trigger's page, then those of the pages used before it. */
  private search(firstLine: number): void {
    const { fruitless, fruitlessRounds, latest } = this;
    const { ranking, usableCounts, fingerprints, hashes, lengths } = this.buffers;
    let allowance = this.degree;
    this.asked.focusOn(firstLine);
    this.round++;

    for (let age = 0; age < latest.length && latest[age] >= 0; age++) {
      const slot = latest[age];
      const firstTable = slot * lengths.length;
      for (let rank = 0; rank < usableCounts[slot]; rank++) {
        const index = ranking[firstTable + rank];
        const fingerprint = fingerprints[firstTable + index];
        const hash = hashes[firstTable + index];
        if (fruitlessRounds[hash] === this.round && fruitless[hash] === fingerprint) continue;
        const offset = this.firstNewOffset(slot, index);
        if (offset < 0) {
          fruitless[hash] = fingerprint;
          fruitlessRounds[hash] = this.round;
        } else if (!this.ask(firstLine, offset, age === 0) || --allowance === 0) return;
      }
    }
  }

  /** Follows one table from the trigger, through lines already asked for, to one that is not; or -1. */
  private firstNewOffset(slot: number, index: number): number {
    const { path, buffers, known } = this;
    const length = buffers.lengths[index];
    if (known <= length) return -1;
    for (let last = known - 1; last < known - 1 + this.parameters.steps; last++) {
      const delta = buffers.predict(slot, index, path[last] - path[last - length]);
      const offset = path[last] + delta;
      if (delta === 0 || offset < 0 || offset >= this.host.linesPerPage) return -1;
      if (!this.asked.has(offset)) return offset;
      path[last + 1] = offset;
    }
    return -1;
  }

  private ask(firstLine: number, offset: number, fromOwnPage: boolean): boolean {
    const { host, counters } = this;
    const toLlc = host.mshrsInUse >= host.mshrs && host.level !== 'llc';
    if (!host.prefetch(firstLine + offset, toLlc ? FillLevel.LlcOnly : FillLevel.Here)) return false;
    this.asked.add(offset);
    this.round++;
    if (toLlc) counters.sentToLlc++;
    if (fromOwnPage) counters.fromOwnPage++;
    else counters.fromReferredPages++;
    return true;
  }
}

function storageBits(parameters: BufferReferredParameters, cache: CacheFacts): number {
  return (
    pageTagBits(parameters.pages) +
    OffsetBuffers.storageBits(parameters, cache.linesPerPage) +
    AddressBuffer.storageBits(parameters.addresses) +
    Trigger.storageBits(parameters.trigger, cache)
  );
}

export const bufferReferred = definePrefetcher({
  name: 'buffer-referred',
  summary: 'Predicts the next delta from sums of the last few, in this page and in other recent pages.',
  source: 'J. So and M. Lu, "Extended Buffer-referred Prefetching to Leverage Prefetch Coverage", 2022',
  levels: ['l1d', 'l2', 'llc'],
  parameters: bufferReferredSchema,
  storageBits,
  ladder: degreeLadder,
  create: (parameters, host) => new BufferReferred(parameters, host),
});

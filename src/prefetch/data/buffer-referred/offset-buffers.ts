import { bitsFor } from '../../../kernel/bits.js';
import type { BufferReferredParameters } from './settings.js';

const PUBLISHED_OFFSETS = 6;
const FLUSH_AT_MISSES = 3;

/** A trained table ranks by its misses, ahead of these. */
const enum Rank {
  Training = FLUSH_AT_MISSES,
  Building,
  Unusable,
}

function offsetsPerPage({ entries, lengths }: BufferReferredParameters): number {
  return Math.max(PUBLISHED_OFFSETS, Math.max(entries, 2) + Math.max(...lengths));
}

/**
 * The latest offsets of each page, and its sigma-delta tables. These are virtual: a pair is the difference
 * of two offsets `length` apart, and the delta after them. Tables are numbered slot x lengths + index.
 */
export class OffsetBuffers {
  readonly capacity: number;
  /** `capacity` for each page, newest first. */
  readonly offsets: Uint8Array;
  readonly offsetCounts: Uint8Array;
  /** Longest first, which breaks ties of rank. */
  readonly lengths: Uint8Array;
  /** By table: the newest pairs that it shows, which are those formed since it was last flushed. */
  private readonly pairs: Uint8Array;
  private readonly checks: Uint8Array;
  private readonly misses: Uint8Array;
  private readonly hits: Uint8Array;

  // The rest follows from the above. It is worked out when a page changes, not each time it is referred to.
  /** For each page, the indexes into `lengths` of its usable tables, best first. */
  readonly ranking: Uint8Array;
  readonly usableCounts: Uint8Array;
  /** By table. Equal only for equal tables; NaN where a table is too long to put in a number. */
  readonly fingerprints: Float64Array;
  readonly hashes: Uint8Array;

  constructor(
    private readonly parameters: BufferReferredParameters,
    private readonly linesPerPage: number,
  ) {
    const { pages } = parameters;
    const tables = pages * parameters.lengths.length;
    this.capacity = offsetsPerPage(parameters);
    this.offsets = new Uint8Array(pages * this.capacity);
    this.offsetCounts = new Uint8Array(pages);
    this.lengths = Uint8Array.from(parameters.lengths).sort().reverse();
    this.pairs = new Uint8Array(tables);
    this.checks = new Uint8Array(tables);
    this.misses = new Uint8Array(tables);
    this.hits = new Uint8Array(tables);
    this.ranking = new Uint8Array(tables);
    this.usableCounts = new Uint8Array(pages);
    this.fingerprints = new Float64Array(tables);
    this.hashes = new Uint8Array(tables);
  }

  /** The fields of the paper's Table 5, less tags and LRU ranks. */
  static storageBits(parameters: BufferReferredParameters, linesPerPage: number): number {
    const { pages, lengths } = parameters;
    const burstModeAndAggressiveness = 4;
    const validMissesAndHit = 4;
    const tableBits = bitsFor(Math.max(...lengths) + 1) + validMissesAndHit;
    const offsetBits = offsetsPerPage(parameters) * bitsFor(linesPerPage);
    return pages * (offsetBits + burstModeAndAggressiveness + lengths.length * tableBits);
  }

  start(slot: number, offset: number): void {
    const { length } = this.lengths;
    this.offsets[slot * this.capacity] = offset;
    this.offsetCounts[slot] = 1;
    this.usableCounts[slot] = 0;
    for (let table = slot * length; table < (slot + 1) * length; table++) this.flush(table);
  }

  newest(slot: number): number {
    return this.offsets[slot * this.capacity];
  }

  /** Checks the page's tables against a new offset, then stores it. Returns the tables flushed. */
  push(slot: number, offset: number): number {
    const { offsets, lengths, pairs, capacity } = this;
    let flushes = 0;
    for (let index = 0; index < lengths.length; index++) {
      const table = slot * lengths.length + index;
      if (this.isFull(table, lengths[index]) && !this.survivesCheck(slot, index, offset)) {
        this.flush(table);
        flushes++;
      }
      if (this.offsetCounts[slot] > lengths[index] && !this.isFull(table, lengths[index])) pairs[table]++;
    }
    const first = slot * capacity;
    for (let at = first + capacity - 1; at > first; at--) offsets[at] = offsets[at - 1];
    offsets[first] = offset;
    if (this.offsetCounts[slot] < capacity) this.offsetCounts[slot]++;
    this.rankTables(slot);
    return flushes;
  }

  /** The delta that most lately followed `sum` in a page's table; 0 if none has. */
  predict(slot: number, index: number, sum: number): number {
    const { offsets, lengths } = this;
    const length = lengths[index];
    const first = slot * this.capacity + 1;
    const end = first + this.pairs[slot * lengths.length + index];
    for (let at = first; at < end; at++) {
      if (offsets[at] - offsets[at + length] === sum) return offsets[at - 1] - offsets[at];
    }
    return 0;
  }

  private isFull(table: number, length: number): boolean {
    return this.pairs[table] === Math.min(this.parameters.entries, this.capacity - 1 - length);
  }

  private survivesCheck(slot: number, index: number, offset: number): boolean {
    const { offsets, lengths } = this;
    const table = slot * lengths.length + index;
    const first = slot * this.capacity;
    const sum = offsets[first] - offsets[first + lengths[index]];
    const delta = offset - offsets[first];
    if (this.checks[table] < this.parameters.entries) this.checks[table]++;
    for (let at = first + 1; at <= first + this.pairs[table]; at++) {
      if (offsets[at] - offsets[at + lengths[index]] === sum && offsets[at - 1] - offsets[at] === delta) {
        this.hits[table] = 1;
        return true;
      }
    }
    return ++this.misses[table] < FLUSH_AT_MISSES;
  }

  private flush(table: number): void {
    this.pairs[table] = this.checks[table] = this.misses[table] = this.hits[table] = 0;
  }

  private rankOf(slot: number, index: number): number {
    const { entries, onTheFly, useIncomplete } = this.parameters;
    const table = slot * this.lengths.length + index;
    if (this.pairs[table] === 0) return Rank.Unusable;
    if (!this.isFull(table, this.lengths[index])) return onTheFly ? Rank.Building : Rank.Unusable;
    if (this.checks[table] < entries) return useIncomplete ? Rank.Training : Rank.Unusable;
    return this.hits[table] === 1 ? this.misses[table] : Rank.Unusable;
  }

  private rankTables(slot: number): void {
    const { ranking, lengths } = this;
    const first = slot * lengths.length;
    let count = 0;
    for (let index = 0; index < lengths.length; index++) {
      const rank: Rank = this.rankOf(slot, index);
      if (rank === Rank.Unusable) continue;
      let at = first + count++;
      for (; at > first && this.rankOf(slot, ranking[at - 1]) > rank; at--) ranking[at] = ranking[at - 1];
      ranking[at] = index;
      this.fingerprint(slot, index);
    }
    this.usableCounts[slot] = count;
  }

  /** Writes a table's length, then the deltas that its pairs are made of, as the digits of a number. */
  private fingerprint(slot: number, index: number): void {
    const { offsets, lengths, linesPerPage } = this;
    const table = slot * lengths.length + index;
    const first = slot * this.capacity;
    let digits = lengths[index];
    let hash = digits;
    for (let at = first; at < first + this.pairs[table] + lengths[index]; at++) {
      const digit = offsets[at] - offsets[at + 1] + linesPerPage;
      digits = digits * 2 * linesPerPage + digit;
      hash = (Math.imul(hash, 37) + digit) | 0;
    }
    this.fingerprints[table] = digits <= Number.MAX_SAFE_INTEGER ? digits : NaN;
    this.hashes[table] = hash;
  }
}

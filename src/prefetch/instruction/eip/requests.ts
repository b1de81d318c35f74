import { bitsFor } from '../../../kernel/bits.js';
import { FillLevel } from '../../prefetcher.js';
import type { CacheFacts, PrefetchHost } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import type { EipParameters } from './settings.js';

const enum Bits {
  Tag = 32,
  Time = 12,
}

/** A prefetch's metadata. A destination's is `FirstEntry` plus the entry of its source. */
export const enum Cause {
  OwnBlock = 1,
  DestinationBlock,
  FirstEntry,
}

/** Blocks that wait for the prefetch queue, and the lines that are under way with when each was asked for. */
export class Requests {
  private readonly firstLines: Float64Array;
  private readonly lengths: Uint16Array;
  private readonly causes: Int32Array;
  private oldest = 0;
  waiting = 0;

  private readonly underWay: AssociativeTable;
  private readonly issueTimes: Float64Array;
  private readonly demanded: Uint8Array;

  constructor(
    private readonly capacity: number,
    private readonly host: PrefetchHost,
  ) {
    this.firstLines = new Float64Array(capacity);
    this.lengths = new Uint16Array(capacity);
    this.causes = new Int32Array(capacity);
    this.underWay = new AssociativeTable(host.queueSize + host.mshrs);
    this.issueTimes = new Float64Array(this.underWay.size);
    this.demanded = new Uint8Array(this.underWay.size);
  }

  /** With the source and the used bit that stay with each line of the cache. */
  static storageBits(parameters: EipParameters, cache: CacheFacts, lineBits: number): number {
    const { sets, ways, spillQueue, maxSize } = parameters;
    const source = bitsFor(sets * ways + 1);
    const underWay = 1 + Bits.Tag + Bits.Time + source + 1;
    return (
      spillQueue * (lineBits + source + bitsFor(maxSize + 1)) +
      (cache.queueSize + cache.mshrs) * underWay +
      (cache.lines + cache.bufferLines) * (source + 1)
    );
  }

  /** False if the oldest block was dropped to make room. */
  queue(firstLine: number, length: number, cause: number): boolean {
    const hadRoom = this.waiting < this.capacity;
    if (!hadRoom) this.pop();
    const place = (this.oldest + this.waiting++) % this.capacity;
    this.firstLines[place] = firstLine;
    this.lengths[place] = length;
    this.causes[place] = cause;
    return hadRoom;
  }

  /** Moves lines to the prefetch queue while that has room. */
  issue(): void {
    const { host, causes } = this;
    while (this.waiting > 0 && host.queued < host.queueSize) {
      const place = this.oldest;
      const line = this.firstLines[place]++;
      const cause = causes[place];
      if (cause >= Cause.FirstEntry) causes[place] = Cause.DestinationBlock;
      if (--this.lengths[place] === 0) this.pop();
      // A record may outlive a prefetch that memory dropped, so the cache has the last word.
      const slot = this.underWay.find(line | 0);
      if (slot >= 0 && host.inFlight(line)) continue;
      if (host.prefetch(line, FillLevel.Here, cause) && !host.contains(line)) this.start(line, slot);
    }
  }

  /** Notes a miss, and returns whether it is the first demand that waits for this line. */
  missed(line: number, merged: boolean): boolean {
    let slot = this.underWay.find(line | 0);
    // A record of a line that is neither in flight nor queued is that of a prefetch which was dropped.
    if (slot < 0 || (!merged && this.host.queued === 0)) slot = this.start(line, slot);
    const isFirst = this.demanded[slot] === 0;
    this.demanded[slot] = 1;
    return isFirst;
  }

  /** Ends a line's record. Returns the cycle of its request if a demand waited for it, and otherwise -1. */
  arrived(line: number): number {
    const slot = this.underWay.index.find(line | 0);
    if (slot < 0) return -1;
    this.underWay.free(slot);
    return this.demanded[slot] === 1 ? this.issueTimes[slot] : -1;
  }

  private start(line: number, oldSlot: number): number {
    const slot = oldSlot < 0 ? this.underWay.allocate(line | 0) : oldSlot;
    this.issueTimes[slot] = this.host.cycle;
    this.demanded[slot] = 0;
    return slot;
  }

  private pop(): void {
    this.oldest = (this.oldest + 1) % this.capacity;
    this.waiting--;
  }
}

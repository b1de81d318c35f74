import { FillLevel } from '../../prefetcher.js';
import type { PrefetchHost } from '../../prefetcher.js';
import { SlotIndex } from '../../tables/slot-index.js';

export const enum Offer {
  Queued,
  Duplicate,
  Full,
}

/** What `issue` did. From `Issued` on, the oldest candidate has left the queue. */
export const enum Issue {
  Empty,
  /** Prefetches hold their share of the MSHRs. A fill, or the cache's own queue draining, ends that. */
  Blocked,
  Issued,
  /** Already cached or in flight. */
  Redundant,
  /** Not mapped, or not in the TLB. */
  Untranslated,
}

/** The virtual lines that walks have found, oldest first, each with the sequence number of its owner. */
export class CandidateQueue {
  length = 0;
  private head = 0;
  private readonly lines: Float64Array;
  private readonly sequences: Int32Array;
  private readonly metadata: Int32Array;
  private readonly index: SlotIndex;
  private readonly mshrLimit: number;

  /** `mshrShare` is from 0 to 1; one MSHR is always allowed. */
  constructor(
    private readonly host: PrefetchHost,
    readonly size: number,
    mshrShare: number,
  ) {
    this.lines = new Float64Array(size);
    this.sequences = new Int32Array(size);
    this.metadata = new Int32Array(size);
    this.index = new SlotIndex(size);
    this.mshrLimit = Math.max(1, Math.floor(host.mshrs * mshrShare + 1e-9));
  }

  /** Of the candidate that `issue` deals with next. */
  get oldestMetadata(): number {
    return this.metadata[this.head];
  }

  /** Offers the line of a virtual address. `metadata` goes with the prefetch. */
  offer(address: number, sequence: number, metadata = 0): Offer {
    const line = Math.floor(address / this.host.lineSize);
    for (let slot = this.index.find(line | 0); slot >= 0; slot = this.index.findNext(slot)) {
      if (this.lines[slot] === line) return Offer.Duplicate;
    }
    if (this.length === this.size) return Offer.Full;
    this.append(line, sequence, metadata);
    return Offer.Queued;
  }

  /** Deals with the oldest candidate. Call it once a cycle. */
  issue(): Issue {
    if (this.length === 0) return Issue.Empty;
    const { host, head } = this;
    if (host.outcomes.inFlight + host.queued >= this.mshrLimit) return Issue.Blocked;
    const line = host.translate(this.lines[head] * host.lineSize);
    let result = Issue.Issued;
    if (line < 0) result = Issue.Untranslated;
    else if (host.contains(line) || host.inFlight(line)) result = Issue.Redundant;
    else if (!host.prefetch(line, FillLevel.Here, this.metadata[head])) return Issue.Blocked;
    this.index.delete(head);
    this.head = head + 1 === this.size ? 0 : head + 1;
    this.length--;
    return result;
  }

  /**
   * Discards the candidates whose owner is `sequence` or younger, but for those whose metadata has a bit of
   * `spared`. Like the next two, it returns their number.
   */
  discardFrom(sequence: number, spared = 0): number {
    return this.discard(sequence, 1, spared);
  }

  /** Discards the candidates whose owner is `sequence` or older. */
  discardUpTo(sequence: number): number {
    return this.discard(sequence, -1, 0);
  }

  clear(): number {
    return this.discard(0, 0, 0);
  }

  private discard(sequence: number, direction: number, spared: number): number {
    const count = this.length;
    this.length = 0;
    for (let place = 0; place < count; place++) {
      const slot = (this.head + place) % this.size;
      const stays =
        ((this.sequences[slot] - sequence) | 0) * direction < 0 || (this.metadata[slot] & spared) !== 0;
      if (stays && place === this.length) this.length++;
      else {
        this.index.delete(slot);
        if (stays) this.append(this.lines[slot], this.sequences[slot], this.metadata[slot]);
      }
    }
    return count - this.length;
  }

  private append(line: number, sequence: number, metadata: number): void {
    const slot = (this.head + this.length++) % this.size;
    this.lines[slot] = line;
    this.sequences[slot] = sequence;
    this.metadata[slot] = metadata;
    this.index.set(slot, line | 0);
  }
}

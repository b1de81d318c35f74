import { bitsFor } from '../../kernel/bits.js';
import type { CacheFacts } from '../prefetcher.js';

const enum Tag {
  Empty = -1,
}

/** A prefetcher's own copy of its cache's tags: of the same shape, with partial tags and LRU replacement. */
export class ShadowTags {
  /** For each slot, 1 while it holds a prefetched line that no demand has used. */
  readonly unused: Uint8Array;
  private readonly tags: Int32Array;
  /** 0 marks an empty slot. */
  private readonly lastUse: Float64Array;
  private readonly ways: number;
  private readonly setMask: number;
  private readonly tagScale: number;
  private readonly tagMask: number;
  private clock = 0;

  constructor({ lines, ways }: CacheFacts, tagBits: number) {
    this.unused = new Uint8Array(lines);
    this.tags = new Int32Array(lines).fill(Tag.Empty);
    this.lastUse = new Float64Array(lines);
    this.ways = ways;
    this.setMask = lines / ways - 1;
    this.tagScale = ways / lines;
    this.tagMask = (1 << tagBits) - 1;
  }

  /** Valid bits, tags and LRU ranks, and `fieldBits` more in each entry. */
  static storageBits({ lines, ways }: CacheFacts, tagBits: number, fieldBits: number): number {
    return lines * (1 + tagBits + bitsFor(ways) + fieldBits);
  }

  /** The slot whose tag matches, or -1. Leaves the LRU order alone. */
  find(line: number): number {
    const { tags, ways } = this;
    const tag = this.tagOf(line);
    const first = (line & this.setMask) * ways;
    for (let slot = first; slot < first + ways; slot++) if (tags[slot] === tag) return slot;
    return -1;
  }

  touch(slot: number): void {
    this.lastUse[slot] = ++this.clock;
  }

  /** An empty slot of the line's set, or else the least recently used. */
  victimFor(line: number): number {
    const { lastUse, ways } = this;
    const first = (line & this.setMask) * ways;
    let victim = first;
    for (let slot = first + 1; slot < first + ways; slot++)
      if (lastUse[slot] < lastUse[victim]) victim = slot;
    return victim;
  }

  place(slot: number, line: number, unused: boolean): void {
    this.tags[slot] = this.tagOf(line);
    this.unused[slot] = unused ? 1 : 0;
    this.touch(slot);
  }

  free(slot: number): void {
    this.tags[slot] = Tag.Empty;
    this.unused[slot] = 0;
    this.lastUse[slot] = 0;
  }

  private tagOf(line: number): number {
    return (line * this.tagScale) & this.tagMask;
  }
}

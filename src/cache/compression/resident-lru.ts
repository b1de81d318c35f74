import type { ReplacementPolicy } from '../replacement/policy.js';

/** LRU among the slots that hold a line, for sets that run out of room while some tags are empty. */
export class ResidentLru implements ReplacementPolicy {
  private readonly lastUse: Float64Array;
  private uses = 0;

  /** `lines` is the tag array's. */
  constructor(
    private readonly lines: Int32Array,
    private readonly tagsPerSet: number,
  ) {
    this.lastUse = new Float64Array(lines.length);
  }

  hit(slot: number): void {
    this.lastUse[slot] = ++this.uses;
  }

  inserted(slot: number): void {
    this.hit(slot);
  }

  staleness(slot: number): number {
    return -this.lastUse[slot];
  }

  /** The oldest line other than the one in `spared`. */
  victim(set: number, spared = -1): number {
    const { lines, lastUse, tagsPerSet } = this;
    let oldest = -1;
    for (let slot = set * tagsPerSet, end = slot + tagsPerSet; slot < end; slot++) {
      if (lines[slot] >= 0 && slot !== spared && (oldest < 0 || lastUse[slot] < lastUse[oldest]))
        oldest = slot;
    }
    return oldest;
  }

  insertAt(slot: number, fraction: number): void {
    const { lines, lastUse, tagsPerSet } = this;
    const first = slot - (slot % tagsPerSet);
    let residents = 0;
    for (let other = first; other < first + tagsPerSet; other++) if (lines[other] >= 0) residents++;
    for (let place = residents - 1; place > fraction * residents; place--) {
      const older = this.nextOlder(slot, first);
      const stamp = lastUse[older];
      lastUse[older] = lastUse[slot];
      lastUse[slot] = stamp;
    }
  }

  /** How many lines of its set were used after this one. */
  depthOf(slot: number): number {
    const { lines, lastUse, tagsPerSet } = this;
    const first = slot - (slot % tagsPerSet);
    let depth = 0;
    for (let other = first; other < first + tagsPerSet; other++)
      if (lines[other] >= 0 && lastUse[other] > lastUse[slot]) depth++;
    return depth;
  }

  private nextOlder(slot: number, first: number): number {
    const { lines, lastUse } = this;
    let older = -1;
    for (let other = first; other < first + this.tagsPerSet; other++) {
      if (lines[other] < 0 || lastUse[other] >= lastUse[slot]) continue;
      if (older < 0 || lastUse[other] > lastUse[older]) older = other;
    }
    return older;
  }
}

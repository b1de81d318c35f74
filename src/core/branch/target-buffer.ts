import { bitsFor } from '../../kernel/bits.js';
import type { BranchSettings } from './settings.js';

export const enum Btb {
  Miss = -1,
}

/**
 * The branch target buffer: set-associative, LRU, with full tags. An address comes as two int32 values,
 * its low half less the ignored bits (`key`) and its high half (`top`), so that no double is passed.
 */
export class TargetBuffer {
  readonly target: Float64Array;
  /** A `BranchKind`. */
  readonly kind: Uint8Array;
  private readonly keys: Int32Array;
  /** -1 in an empty entry. */
  private readonly tops: Int32Array;
  private readonly lastUse: Float64Array;
  private readonly clock = new Float64Array(1);
  private readonly ways: number;
  private readonly setBits: number;
  private readonly foldMask: number;

  constructor({ sets, ways, foldIndex }: BranchSettings['btb']) {
    this.target = new Float64Array(sets * ways);
    this.kind = new Uint8Array(sets * ways);
    this.keys = new Int32Array(sets * ways);
    this.tops = new Int32Array(sets * ways).fill(-1);
    this.lastUse = new Float64Array(sets * ways);
    this.ways = ways;
    this.setBits = bitsFor(sets);
    this.foldMask = foldIndex ? -1 : 0;
  }

  /** The entry of a branch, or `Btb.Miss`. Changes nothing, not even recency. */
  find(key: number, top: number): number {
    const first = this.firstOfSet(key);
    for (let entry = first; entry < first + this.ways; entry++) {
      if (this.keys[entry] === key && this.tops[entry] === top) return entry;
    }
    return Btb.Miss;
  }

  touch(entry: number): void {
    this.lastUse[entry] = ++this.clock[0];
  }

  /** Gives the least recently used entry of its set to a branch. The caller fills and touches it. */
  allocate(key: number, top: number): number {
    const first = this.firstOfSet(key);
    let victim = first;
    for (let entry = first + 1; entry < first + this.ways; entry++) {
      if (this.lastUse[entry] < this.lastUse[victim]) victim = entry;
    }
    this.keys[victim] = key;
    this.tops[victim] = top;
    return victim;
  }

  private firstOfSet(key: number): number {
    const folded = key ^ ((key >> this.setBits) & this.foldMask);
    return (folded & ((1 << this.setBits) - 1)) * this.ways;
  }
}

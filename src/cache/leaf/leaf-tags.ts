import { LineState } from '../../ports/cache.js';
import type { Way } from '../../ports/inspection.js';

/** The tags of a cache whose lines are never dirty, replaced in LRU order. A slot is `set * ways + way`. */
export class LeafTags {
  private readonly lines: Int32Array;
  private readonly lastUses: Float64Array;
  private uses = 0;

  constructor(
    readonly sets: number,
    private readonly ways: number,
  ) {
    this.lines = new Int32Array(sets * ways).fill(-1);
    this.lastUses = new Float64Array(sets * ways);
  }

  get slots(): number {
    return this.lines.length;
  }

  /** The line's slot, or -1. */
  use(line: number): number {
    const first = this.firstSlotOf(line);
    for (let slot = first; slot < first + this.ways; slot++) {
      if (this.lines[slot] !== line) continue;
      this.lastUses[slot] = ++this.uses;
      return slot;
    }
    return -1;
  }

  /** Returns the line's slot. */
  install(line: number): number {
    const present = this.use(line);
    if (present >= 0) return present;
    const first = this.firstSlotOf(line);
    let victim = first;
    for (let slot = first + 1; slot < first + this.ways; slot++)
      if (this.lastUses[slot] < this.lastUses[victim]) victim = slot;
    this.lines[victim] = line;
    this.lastUses[victim] = ++this.uses;
    return victim;
  }

  waysOf(set: number, isPushed: (slot: number) => boolean): Way[] {
    const first = set * this.ways;
    return Array.from(this.lines.subarray(first, first + this.ways), (line, way) => ({
      line,
      state: LineState.Shared,
      staleness: -this.lastUses[first + way],
      isUnusedPrefetch: isPushed(first + way),
    }));
  }

  private firstSlotOf(line: number): number {
    return (line & (this.sets - 1)) * this.ways;
  }
}

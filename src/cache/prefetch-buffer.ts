interface Slots {
  readonly lines: Int32Array;
  readonly firstBufferSlot: number;
}

/** The tag of a second copy of a line that the cache holds. It is below -1, and so no look-up finds it. */
export function duplicateOf(line: number): number {
  return -2 - line;
}

/** Places lines in the slots that a tag array keeps for a prefetch buffer: first in, first out in each set. */
export class PrefetchBuffer {
  readonly lines: number;
  private readonly ways: number;
  private readonly sets: number;
  /** For each slot, how many lines had been placed before its own. */
  private readonly ages: Float64Array;
  private placed = 0;

  constructor({ lines, ways }: { lines: number; ways: number }) {
    this.lines = lines;
    this.ways = ways === 0 ? lines : ways;
    this.sets = lines / this.ways;
    this.ages = new Float64Array(lines);
  }

  /** The line's slot, or -1. */
  find({ lines, firstBufferSlot }: Slots, line: number, tag = line): number {
    const first = firstBufferSlot + (line % this.sets) * this.ways;
    for (let slot = first; slot < first + this.ways; slot++) if (lines[slot] === tag) return slot;
    return -1;
  }

  /** The slot for a new line: an empty one of its set, or else the oldest. */
  place({ lines, firstBufferSlot }: Slots, line: number): number {
    const { ages } = this;
    const first = (line % this.sets) * this.ways;
    let chosen = first;
    for (let entry = first; entry < first + this.ways && lines[firstBufferSlot + chosen] !== -1; entry++)
      if (lines[firstBufferSlot + entry] === -1 || ages[entry] < ages[chosen]) chosen = entry;
    ages[chosen] = this.placed++;
    return firstBufferSlot + chosen;
  }
}

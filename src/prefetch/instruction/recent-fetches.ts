import { bitsFor } from '../../kernel/bits.js';
import type { AccessEvent, InstructionEvent } from '../prefetcher.js';

/** How far fetch can run beyond an instruction whose L1I access still waits: the largest `core.fetchBuffer`. */
const MAX_RUN_AHEAD = 128;
/** A trace gives no lengths, and this is the longest x86 instruction. */
const LONGEST_INSTRUCTION = 15;

/** Whether the L1I proper lacked the line: a new miss, or the first use of a prefetch. */
export function missesCache({ hit, merged, firstUse }: AccessEvent): boolean {
  return firstUse || !(hit || merged);
}

/**
 * Numbers instructions from 0 as they are fetched, and tells which of them an L1I access belongs to. The owner
 * keeps further fields in typed arrays of `size`, indexed by `slotOf`.
 */
export class RecentFetches {
  readonly size: number;
  readonly pcs: Float64Array;
  /** The number of the next instruction. */
  count = 0;
  /** The range of addresses at which it can lie. */
  private readonly next = Float64Array.of(0, Infinity);

  /** Keeps `history` instructions before any that `numberOf` can name. */
  constructor(history: number) {
    this.size = 2 ** bitsFor(history + MAX_RUN_AHEAD);
    this.pcs = new Float64Array(this.size);
  }

  slotOf(number: number): number {
    return number & (this.size - 1);
  }

  /** Returns the instruction's slot. */
  add({ pc, length, taken, target }: InstructionEvent): number {
    const slot = this.slotOf(this.count++);
    this.pcs[slot] = pc;
    this.next[0] = taken ? target : pc + length;
    this.next[1] = taken ? target : pc + (length || LONGEST_INSTRUCTION);
    return slot;
  }

  /** An access comes just before its instruction, unless it had to wait for the ITLB or an MSHR. */
  numberOf({ pc }: AccessEvent): number {
    const { count, next, pcs } = this;
    if (pc >= next[0] && pc <= next[1]) return count;
    // Of several rounds of a loop, the first is the one that missed.
    for (let number = Math.max(0, count - MAX_RUN_AHEAD); number < count; number++)
      if (pcs[this.slotOf(number)] === pc) return number;
    return count;
  }
}

import { bitsFor } from '../kernel/bits.js';
import type { PrefetchBuffer } from './prefetch-buffer.js';

/** Line-number bits that choose the bank, and so say nothing about the set. */
export interface BankBits {
  low: number;
  count: number;
}

/** The tags of a set-associative cache and what it keeps with each. A slot is `set * ways + way`. */
export class TagArray {
  /** The line in each slot, or -1. */
  readonly lines: Int32Array;
  readonly states: Uint8Array;
  readonly versions: Int32Array;
  /** The slots from here on are the prefetch buffer's, so that coherence finds its lines as any others. */
  readonly firstBufferSlot: number;
  /** The way in which a line was last found, by a longer index than the set's. Saves most searches. */
  private readonly wayHints: Uint8Array;
  private readonly lowMask: number;
  private readonly bankBits: number;

  constructor(
    readonly sets: number,
    readonly ways: number,
    bank: BankBits,
    private readonly buffer: PrefetchBuffer | null = null,
  ) {
    this.firstBufferSlot = sets * ways;
    const slots = this.firstBufferSlot + (buffer?.lines ?? 0);
    this.lines = new Int32Array(slots).fill(-1);
    this.states = new Uint8Array(slots);
    this.versions = new Int32Array(slots);
    this.wayHints = new Uint8Array(2 ** (bitsFor(slots) + 2));
    this.lowMask = (1 << bank.low) - 1;
    this.bankBits = bank.count;
  }

  setOf(line: number): number {
    return this.withinBank(line) & (this.sets - 1);
  }

  /** The line's slot, or -1. */
  find(line: number): number {
    const index = this.withinBank(line);
    const first = (index & (this.sets - 1)) * this.ways;
    const hint = index & (this.wayHints.length - 1);
    const likely = first + this.wayHints[hint];
    return this.lines[likely] === line ? likely : this.search(line, first, hint);
  }

  /** An empty slot of the set, or -1. */
  findEmpty(set: number): number {
    const { lines, ways } = this;
    for (let slot = set * ways, end = slot + ways; slot < end; slot++) if (lines[slot] === -1) return slot;
    return -1;
  }

  private search(line: number, first: number, hint: number): number {
    const { lines, ways } = this;
    for (let way = 0; way < ways; way++) {
      if (lines[first + way] !== line) continue;
      this.wayHints[hint] = way;
      return first + way;
    }
    return this.buffer === null ? -1 : this.buffer.find(this, line);
  }

  private withinBank(line: number): number {
    return ((line >> this.bankBits) & ~this.lowMask) | (line & this.lowMask);
  }
}

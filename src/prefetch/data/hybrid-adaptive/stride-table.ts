import type { AccessEvent } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import type { HybridAdaptiveParameters } from './settings.js';

const enum Bits {
  Pc = 32,
  Count = 2,
}

/** The stride prediction table. It keeps few address bits, so a long stride is lost or taken for a short one. */
export class StrideTable {
  private readonly instructions: AssociativeTable;
  private readonly addresses: Int32Array;
  private readonly strides: Int32Array;
  private readonly counts: Uint8Array;
  private readonly repeats: number;
  private readonly strideBits: number;

  constructor({ entries, strideBits, repeats }: HybridAdaptiveParameters) {
    this.instructions = new AssociativeTable(entries);
    this.addresses = new Int32Array(entries);
    this.strides = new Int32Array(entries);
    this.counts = new Uint8Array(entries);
    this.repeats = repeats;
    this.strideBits = strideBits;
  }

  /** As in the paper, the LRU order is not counted. */
  static storageBits({ entries, strideBits }: HybridAdaptiveParameters): number {
    return entries * (Bits.Pc + (strideBits + 1) + strideBits + Bits.Count);
  }

  /** Returns the instruction's stride in bytes if it is trained, and otherwise 0. */
  train(access: AccessEvent): number {
    const pc = access.pc | 0;
    const address = access.virtualAddress | 0;
    let slot = this.instructions.find(pc);
    let stride = 0;
    if (slot < 0) slot = this.instructions.allocate(pc);
    else stride = this.strideOf(address - this.addresses[slot]);
    this.addresses[slot] = address;
    const isRepeat = stride !== 0 && stride === this.strides[slot];
    this.strides[slot] = stride;
    this.counts[slot] = isRepeat ? Math.min(this.counts[slot] + 1, this.repeats) : 0;
    return this.counts[slot] === this.repeats ? stride : 0;
  }

  /** The difference as the stored address bits give it, or 0 if that does not fit a stride. */
  private strideOf(difference: number): number {
    const seen = signExtend(difference, this.strideBits + 1);
    return seen === signExtend(seen, this.strideBits) ? seen : 0;
  }
}

function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

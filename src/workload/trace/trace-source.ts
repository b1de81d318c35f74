import type { Restorable } from '../../kernel/state-capture.js';
import { Info, InstructionRing, Ring } from '../../ports/instruction-ring.js';
import {
  Supply,
  type Capability,
  type InstructionSource,
  type SourceListener,
} from '../../ports/workload.js';
import { BlockFormat, type Block } from './block.js';
import { Ending } from './ending.js';
import type { TraceReader } from './trace-reader.js';

// These loops are apart so that each keeps its arrays in registers. Record `r` goes to slot `r + shift`.

/** Backwards, each PC is the next target: writing all is cheaper than asking which branches are taken. */
function copyPcs(block: Block, first: number, end: number, ring: InstructionRing, shift: number): void {
  const { order, formPc } = block;
  const { pc, target } = ring;
  let follower = end < order.length ? formPc[order[end]] : +block.nextPc;
  for (let record = (end - 1) | 0; record >= first; record = (record - 1) | 0) {
    const slot = (record + shift) & Ring.Mask;
    target[slot] = follower;
    pc[slot] = follower = formPc[order[record]];
  }
}

/** Returns the number of loads, plus that of stores in the high half. */
function copyFields(block: Block, first: number, end: number, ring: InstructionRing, shift: number): number {
  const { order, formFields } = block;
  const { info, sources, destinations } = ring;
  let counts = 0;
  for (let record = first | 0; record < end; record = (record + 1) | 0) {
    const slot = (record + shift) & Ring.Mask;
    const at = order[record] * BlockFormat.FieldsPerForm;
    const bits = formFields[at];
    const read = formFields[at + 1];
    const written = formFields[at + 2];
    info[slot] = bits;
    sources[slot] = read;
    destinations[slot] = written;
    const stores = (bits >> Info.StoresShift) & Info.CountMask;
    counts = (counts + (((bits >> Info.LoadsShift) & Info.CountMask) | (stores << 16))) | 0;
  }
  return counts;
}

function copyAddresses(
  from: Float64Array,
  first: number,
  count: number,
  to: Float64Array,
  tail: number,
): void {
  for (let i = 0; i < count; i++) to[(tail + i) & Ring.AccessMask] = from[first + i];
}

/** Feeds a core from a trace. Its state is a position; the records stay in the file. */
export class TraceSource implements InstructionSource, Restorable {
  readonly ring = new InstructionRing();
  readonly capabilities: readonly Capability[] = [];
  readonly sharesMemory = false;
  listener: SourceListener | null = null;
  wraps = 0;
  /** The address regions met so far, which after a wrap are more than the current block knows. */
  regions: number[];

  private blockIndex = 0;
  /** The next record, load address and store address in the block. */
  private record = 0;
  private load = 0;
  private store = 0;
  readonly #reader: TraceReader;

  constructor(
    reader: TraceReader,
    private readonly wrap: boolean,
  ) {
    this.#reader = reader;
    this.regions = Array.from(reader.block.regions);
  }

  /** Records consumed since the last restart. */
  get position(): number {
    return this.blockIndex * BlockFormat.Records + this.record;
  }

  /** Never goes past the end of a block, so a restart or an error waits until the core needs that record. */
  supply(): Supply {
    if (this.record === this.#reader.block.order.length && !this.nextBlock()) return Supply.Finished;
    const { block } = this.#reader;
    const { ring } = this;
    const first = this.record;
    const end = Math.min(block.order.length, first + ring.room);
    const shift = (ring.tail - first) & Ring.Mask;
    copyPcs(block, first, end, ring, shift);
    const counts = copyFields(block, first, end, ring, shift);
    const loadCount = counts & 0xffff;
    const storeCount = counts >> 16;
    copyAddresses(block.loads, this.load, loadCount, ring.loadAddress, ring.loadTail);
    copyAddresses(block.stores, this.store, storeCount, ring.storeAddress, ring.storeTail);

    ring.tail = (ring.tail + end - first) | 0;
    ring.loadTail = (ring.loadTail + loadCount) | 0;
    ring.storeTail = (ring.storeTail + storeCount) | 0;
    this.record = end;
    this.load += loadCount;
    this.store += storeCount;
    return Supply.Supplied;
  }

  /** Passes over up to `limit` records, and returns how many. */
  skip(limit: number): number {
    let skipped = 0;
    while (skipped < limit && (this.record < this.#reader.block.order.length || this.nextBlock())) {
      const { order, formFields } = this.#reader.block;
      const end = Math.min(order.length, this.record + limit - skipped) | 0;
      // The address cursors matter only if the skip stops inside the block.
      for (let record = this.record; record < end && end < order.length; record++) {
        const bits = formFields[order[record] * BlockFormat.FieldsPerForm];
        this.load += (bits >> Info.LoadsShift) & Info.CountMask;
        this.store += (bits >> Info.StoresShift) & Info.CountMask;
      }
      skipped += end - this.record;
      this.record = end;
    }
    return skipped;
  }

  // A trace has no values to write, and no serialising instructions.
  commitStore(): void {}

  cancelReservation(): void {}

  perform(): number {
    return 0;
  }

  afterRestore(): void {
    this.#reader.moveTo(this.blockIndex);
  }

  /** Moves to a block that has records. False at the end of a trace that does not wrap. */
  private nextBlock(): boolean {
    const reader = this.#reader;
    do {
      const { ending } = reader.block;
      if (ending > Ending.Complete) throw reader.damage(ending, this.position);
      if (ending === Ending.Complete && !this.wrap) return false;
      const index = ending === Ending.More ? this.blockIndex + 1 : 0;
      reader.moveTo(index);
      if (index === 0) this.wraps++;
      this.blockIndex = index;
      this.record = this.load = this.store = 0;
    } while (reader.block.order.length === 0);
    if (reader.block.regions.length > this.regions.length) this.regions = Array.from(reader.block.regions);
    return true;
  }
}

import type { Restorable } from '../../kernel/state-capture.js';
import { Info, InstructionRing, Ring } from '../../ports/instruction-ring.js';
import {
  Supply,
  type Capability,
  type InstructionSource,
  type SourceListener,
} from '../../ports/workload.js';
import { BlockFormat } from './block.js';
import { Ending } from './ending.js';
import type { TraceReader } from './trace-reader.js';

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
    const { order, formPc, formFields, loads, stores, nextPc } = this.#reader.block;
    const { ring } = this;
    const { pc, target, info, sources, destinations } = ring;
    const first = this.record;
    const end = Math.min(order.length, first + ring.room);

    let slot = (ring.tail + end - first) & Ring.Mask;
    let loadCount = 0;
    let storeCount = 0;
    // Backwards, each PC is the next target; writing all is cheaper than asking which branches are taken.
    let follower = end < order.length ? formPc[order[end]] : nextPc;
    for (let record = end - 1; record >= first; record--) {
      const form = order[record];
      const at = form * BlockFormat.FieldsPerForm;
      const bits = formFields[at];
      slot = (slot - 1) & Ring.Mask;
      target[slot] = follower;
      pc[slot] = follower = formPc[form];
      info[slot] = bits;
      sources[slot] = formFields[at + 1];
      destinations[slot] = formFields[at + 2];
      loadCount = (loadCount + ((bits >> Info.LoadsShift) & Info.CountMask)) | 0;
      storeCount = (storeCount + ((bits >> Info.StoresShift) & Info.CountMask)) | 0;
    }
    copyAddresses(loads, this.load, loadCount, ring.loadAddress, ring.loadTail);
    copyAddresses(stores, this.store, storeCount, ring.storeAddress, ring.storeTail);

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

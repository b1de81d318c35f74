import { bitsFor } from '../kernel/bits.js';
import { Info, Ring, type InstructionRing } from '../ports/instruction-ring.js';
import type { CycleStack, Stall } from './cycle-stack.js';

/** One performed access. The tap reuses the record. */
export interface Touch {
  core: number;
  /** Physical. */
  line: number;
  /** Virtual. */
  address: number;
  bytes: number;
  pc: number;
  /** Every atomic counts as a write, since it takes the line for writing. */
  writes: boolean;
}

export interface MemoryObserver {
  /** By `filterIndex`: zero if accesses to the line are of no interest. */
  readonly filter: Uint8Array;
  touched(touch: Touch): void;
  /** The cycle stack has charged cycles to a miss of the instruction at `pc`. */
  stalled(pc: number, stall: Stall, cycles: number): void;
}

export const enum Filter {
  Bits = 15,
}

export function filterIndex(line: number): number {
  return Math.imul(line, 0x9e3779b1) >>> (32 - Filter.Bits);
}

/** Shows an observer which bytes a program's core touches, and which instructions it waits for. */
export class MemoryTap {
  observer: MemoryObserver | null = null;
  stack: CycleStack | null = null;
  /** A store can wait in the buffer until its slot in the ring has been reused. */
  private readonly storePcs: Float64Array;
  private readonly storeInfos: Int32Array;
  private readonly storeMask: number;
  private awaitedStorePc = 0;
  private readonly touch: Touch;

  constructor(
    readonly core: number,
    private readonly ring: InstructionRing,
    storeCapacity: number,
    /** From the L1D's lines to the machine's. */
    private readonly lineShift: number,
  ) {
    this.storeMask = 2 ** bitsFor(storeCapacity) - 1;
    this.storePcs = new Float64Array(this.storeMask + 1);
    this.storeInfos = new Int32Array(this.storeMask + 1);
    this.touch = { core, line: 0, address: 0.5, bytes: 0, pc: 0.5, writes: false };
  }

  /** A load or an atomic has its line. */
  accessed(l1dLine: number, token: number, slot: number, writes: boolean): void {
    const line = l1dLine >> this.lineShift;
    const { observer, ring, touch } = this;
    if (observer === null || observer.filter[filterIndex(line)] === 0) return;
    touch.address = ring.loadAddress[token];
    touch.pc = ring.pc[slot];
    this.show(observer, line, ring.info[slot], writes);
  }

  /** `store` is a cursor into the ring's stores. */
  storeQueued(store: number, slot: number): void {
    this.storePcs[store & this.storeMask] = this.ring.pc[slot];
    this.storeInfos[store & this.storeMask] = this.ring.info[slot];
  }

  stored(l1dLine: number, store: number): void {
    const line = l1dLine >> this.lineShift;
    const { observer, touch } = this;
    if (observer === null || observer.filter[filterIndex(line)] === 0) return;
    touch.address = this.ring.storeAddress[store & Ring.AccessMask];
    touch.pc = this.storePcs[store & this.storeMask];
    this.show(observer, line, this.storeInfos[store & this.storeMask], true);
  }

  waitsForStore(store: number): void {
    this.awaitedStorePc = this.storePcs[store & this.storeMask];
  }

  /** The oldest instruction was held up by a miss. A store can only have waited for an older store's. */
  stalled(stall: Stall, cycles: number): void {
    if (cycles === 0) return;
    const { ring } = this;
    const slot = ring.head & Ring.Mask;
    const isStore = (ring.info[slot] & (Info.CountMask << Info.StoresShift)) !== 0;
    this.observer?.stalled(isStore ? this.awaitedStorePc : ring.pc[slot], stall, cycles);
  }

  private show(observer: MemoryObserver, line: number, info: number, writes: boolean): void {
    const { touch } = this;
    touch.line = line;
    touch.bytes = 8 >> ((info >> Info.NarrowingShift) & Info.NarrowingMask);
    touch.writes = writes;
    observer.touched(touch);
  }
}

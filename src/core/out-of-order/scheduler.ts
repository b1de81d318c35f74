import { bitsFor, lowestBit } from '../../kernel/bits.js';
import { Info } from '../../ports/instruction-ring.js';
import { selfOf, type Self } from '../constant-self.js';
import type { CoreSettings } from '../settings.js';
import { Time } from './front-end.js';

/** The words of a ROB entry. An entry is named by the index of its first word, which is aligned: `entry | word`
 * spares V8 an overflow check. */
export const enum Rob {
  /** When the result is there; until that is known, the latest time of its parts so far. */
  DoneAt,
  /** When the operands that are known so far are there. */
  ReadyAt,
  /** Before issue, the producers whose time is unknown; after it, the memory operands still pending. */
  Waits,
  /** The first link of the dependents to wake, or a `Waiter`. */
  FirstWaiter,
  NextInWheel,
  Info,
  Slot,
  FirstLoad,
  FirstStore,
  RenamedAt,
  Stall,
  Destinations,
  /** Four words: the next link in the wake-up list of each source's producer. */
  Links,
  Shift = 4,
  EntryMask = ~15,
}

export const enum Waiter {
  None = -1,
  /** `DoneAt` is final. */
  Timed = -2,
}

const enum Wheel {
  Slots = 32,
  Mask = 31,
}

/**
 * Wake-up and select. An instruction waits in its producers' lists until their times are known, then in a
 * timing wheel until its operands are there, then in a bitmap from which select takes the oldest.
 */
export class Scheduler {
  readonly rob: Int32Array;
  /** Maps a ring cursor to a ROB index. */
  readonly mask: number;
  /** The entries that the last `select` picked. */
  readonly picked: Int32Array;
  /** The time of the next select. */
  horizon = 0;
  readyCount = 0;
  protected readonly ready: Int32Array;
  private readonly wheel = new Int32Array(Wheel.Slots).fill(Waiter.None);
  private wheelCount = 0;
  protected readonly width: number;
  protected readonly loadPorts: number;
  protected readonly storePorts: number;
  private readonly self: Self<Scheduler>;

  constructor(settings: CoreSettings, isOnlyCore = false) {
    const entries = Math.max(32, 2 ** bitsFor(settings.rob));
    this.self = selfOf<Scheduler>(this, isOnlyCore);
    this.rob = new Int32Array(entries << Rob.Shift);
    this.mask = entries - 1;
    this.ready = new Int32Array(entries / 32);
    this.picked = new Int32Array(settings.issueWidth);
    this.width = settings.issueWidth;
    this.loadPorts = settings.loadPorts;
    this.storePorts = settings.storePorts;
  }

  /** The instruction's operands are all there at `time`. */
  schedule(entry: number, time: number): void {
    if (((time - this.horizon) | 0) <= 0) return this.markReady(entry);
    const index = time & Wheel.Mask;
    this.rob[entry | Rob.NextInWheel] = this.wheel[index];
    this.wheel[index] = entry;
    this.wheelCount++;
  }

  /** Fixes the time of an instruction's result and tells its dependents. */
  complete(entry: number, time: number): void {
    const { rob } = this;
    let link = rob[entry | Rob.FirstWaiter];
    rob[entry | Rob.DoneAt] = time;
    rob[entry | Rob.FirstWaiter] = Waiter.Timed;
    while (link >= 0) {
      const dependent = link & Rob.EntryMask;
      link = rob[link];
      let readyAt = rob[dependent | Rob.ReadyAt];
      if (((time - readyAt) | 0) > 0) rob[dependent | Rob.ReadyAt] = readyAt = time;
      if (--rob[dependent | Rob.Waits] === 0) this.schedule(dependent, readyAt);
    }
  }

  /** Fills `picked` with the oldest ready instructions that the ports allow, and returns their number. */
  select(now: number, head: number): number {
    const self = this.self();
    self.horizon = now;
    if (self.wheelCount > 0) self.turnWheel(now);
    self.horizon = (now + 1) | 0;
    let unseen = self.readyCount;
    if (unseen === 0) return 0;
    const { ready, rob, picked, width } = self;
    let { loadPorts, storePorts } = self;
    let count = 0;
    let word = (head & self.mask) >> 5;
    let bits = ready[word] & (-1 << head);
    for (; unseen > 0 && count < width; unseen--) {
      while (bits === 0) bits = ready[(word = (word + 1) & (ready.length - 1))];
      const bit = lowestBit(bits);
      bits &= bits - 1;
      const entry = ((word << 5) | bit) << Rob.Shift;
      const info = rob[entry | Rob.Info];
      const loads = (info >> Info.LoadsShift) & Info.CountMask;
      const stores = (info >> Info.StoresShift) & Info.CountMask;
      if ((loadPorts <= 0 && loads > 0) || (storePorts <= 0 && stores > 0)) continue;
      loadPorts -= loads;
      storePorts -= stores;
      ready[word] ^= 1 << bit;
      picked[count++] = entry;
    }
    self.readyCount -= count;
    return count;
  }

  flush(): void {
    this.ready.fill(0);
    this.wheel.fill(Waiter.None);
    this.readyCount = this.wheelCount = 0;
  }

  /** Cycles until an instruction in the wheel may be ready. */
  idleCycles(now: number): number {
    if (this.wheelCount === 0) return Time.Never;
    let cycles = 1;
    while (this.wheel[(now + cycles) & Wheel.Mask] === Waiter.None) cycles++;
    return cycles;
  }

  protected turnWheel(now: number): void {
    const index = now & Wheel.Mask;
    const { rob } = this;
    let entry = this.wheel[index];
    this.wheel[index] = Waiter.None;
    while (entry >= 0) {
      const next = rob[entry | Rob.NextInWheel];
      this.wheelCount--;
      // One that is a whole turn of the wheel away goes round again.
      this.schedule(entry, rob[entry | Rob.ReadyAt]);
      entry = next;
    }
  }

  private markReady(entry: number): void {
    this.ready[entry >> (Rob.Shift + 5)] |= 1 << (entry >> Rob.Shift);
    this.readyCount++;
  }
}

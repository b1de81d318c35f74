import type { FirstLevelCache, InstructionObserver } from '../ports/cache.js';
import { Operation } from '../ports/instruction-ring.js';
import { Origin } from '../ports/message.js';
import type { InstructionSource } from '../ports/workload.js';
import { AccessPath, type AccessOwner } from './access-path.js';
import type { CoreParts } from './core.js';
import { Stall } from './cycle-stack.js';
import type { MemoryTap } from './memory-tap.js';
import type { Wakeable } from './store-queue.js';

/** What `step` returns while an atomic waits for its line. */
export const enum Serialising {
  Waiting = -1,
}

const enum Reservation {
  /** The longest LR/SC loop for which RISC-V guarantees progress. */
  HoldInstructions = 16,
}

/** Performs fences, system calls and atomics, once they are oldest and the store buffer is empty. */
export class Serialiser implements AccessOwner {
  /** What the last instruction mostly waited for. */
  stall = Stall.Synchronisation;
  /** Whether a load-reserved keeps other cores off its line. */
  holding = false;
  private readonly counters = { fences: 0, atomics: 0, lostReservations: 0 };
  private readonly source: InstructionSource;
  private readonly l1d: FirstLevelCache;
  private readonly path: AccessPath;
  private readonly tap: MemoryTap | null;
  private readonly observers: readonly InstructionObserver[];
  private waiting = false;
  /** The line that has just arrived for the pending atomic, or -1. */
  private arrivedLine = -1;
  private arrivalDelay = 0;
  private reservedLine = -1;
  private holdUntil = 0;

  constructor(
    parts: CoreParts,
    private readonly core: Wakeable,
  ) {
    this.source = parts.source;
    this.l1d = parts.l1d;
    this.tap = parts.tap;
    this.observers = parts.observers;
    this.path = new AccessPath(parts, Origin.Atomic, parts.source.ring.loadAddress, 1, this);
    parts.context.statistics.add(`core${parts.id}.sync`, this.counters);
  }

  /**
   * Call until it returns the instruction's remaining cycles. `load` is an atomic's token, and `retired`
   * the core's instruction count.
   */
  step(operation: Operation, slot: number, load: number, retired: number): number {
    if (this.waiting) return Serialising.Waiting;
    if (this.arrivedLine < 0) this.stall = Stall.Synchronisation;
    if (operation !== Operation.StoreConditional) this.endHold();
    if (operation < Operation.LoadReserved) {
      if (operation === Operation.Fence) this.counters.fences++;
      return 1 + this.source.perform();
    }
    // A store-conditional that is bound to fail does not ask for the line.
    if (operation === Operation.StoreConditional && !this.keepsReservation()) return this.finishAtomic(1);

    let line = this.arrivedLine;
    let delay = this.arrivalDelay;
    if (line < 0) for (const observer of this.observers) observer.atomicStarted?.(this.source.ring, slot);
    const onlyReserves = operation === Operation.LoadReserved;
    if (line < 0 || !this.l1d.write(line, onlyReserves)) {
      this.arrivedLine = -1;
      this.waiting = !this.path.start(load, slot);
      if (this.waiting) return Serialising.Waiting;
      line = this.path.line;
      delay = this.l1d.latency;
      this.l1d.write(line, onlyReserves);
    }
    this.tap?.accessed(line, load, slot, true);
    const cycles = this.finishAtomic(Math.max(1, delay));
    if (onlyReserves) {
      this.l1d.reserve((this.reservedLine = line));
      this.holding = true;
      this.holdUntil = retired + Reservation.HoldInstructions;
    }
    return cycles;
  }

  /** Switches threads; returns the cycles that it takes. */
  switchThread(): number {
    this.endHold();
    const cycles = 1 + this.source.perform();
    for (const observer of this.observers) observer.switched?.();
    return cycles;
  }

  /** Lets go of a reserved line once the core has run too far for a store-conditional to follow. */
  checkHold(retired: number): void {
    if (retired > this.holdUntil) this.endHold();
  }

  accessDone(token: number, stall: Stall, delay: number): void {
    this.waiting = false;
    this.arrivedLine = this.path.lineOf(token);
    this.arrivalDelay = delay;
    this.stall = stall;
    this.core.wake();
  }

  private keepsReservation(): boolean {
    if (this.reservedLine >= 0 && this.l1d.isReserved(this.reservedLine)) return true;
    this.counters.lostReservations++;
    this.source.cancelReservation();
    return false;
  }

  private finishAtomic(cycles: number): number {
    this.counters.atomics++;
    this.arrivedLine = -1;
    this.endHold();
    return cycles + this.source.perform();
  }

  private endHold(): void {
    if (this.holding) this.l1d.endHold();
    this.holding = false;
  }
}

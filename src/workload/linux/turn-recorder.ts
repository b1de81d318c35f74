import type { InstructionObserver } from '../../ports/cache.js';
import { Ring, type InstructionRing } from '../../ports/instruction-ring.js';
import { Pending, type Hart } from '../../riscv/hart.js';

const enum Batch {
  Instructions = 256,
}

/** Runs a hart without timing, to the same effect as `Hart.run`, and shows observers each instruction. */
export class TurnRecorder {
  private shown: number;

  constructor(
    private readonly hart: Hart,
    private readonly ring: InstructionRing,
    private readonly observers: readonly Pick<InstructionObserver, 'committed'>[],
    private readonly batch: number = Batch.Instructions,
  ) {
    this.shown = hart.retired;
  }

  run(limit: number): void {
    const { hart } = this;
    const end = hart.retired + limit;
    while (hart.retired < end && hart.pending !== Pending.SystemCall) {
      if (hart.pending === Pending.Instruction) hart.perform();
      else hart.supply(this.ring, Math.min(end - hart.retired, this.batch) | 0);
      while (hart.hasBufferedStores) hart.commitStore();
      this.showRetired();
    }
  }

  /** Call it after a system call or a fault too. */
  showRetired(): void {
    const { ring, hart } = this;
    for (let count = (hart.retired - this.shown) | 0; count > 0; count--) {
      for (const observer of this.observers) observer.committed(ring, ring.head & Ring.Mask);
      ring.head = (ring.head + 1) | 0;
    }
    this.shown = hart.retired;
  }
}

import type { Bus, Context } from '../../ports/context.js';
import type { Hart } from '../../riscv/hart.js';

/** The guest's time. It is the bus's, except that a functional turn adds a cycle for each instruction. */
export class GuestClock {
  private readonly bus: Bus;
  private readonly megahertz: number;
  private runner: Hart | null = null;
  private retiredBeforeTurn = 0;
  /** The turns of one round cover the same cycles, yet no thread may see time go back. */
  private latestRead = 0;

  constructor(context: Context) {
    this.bus = context.bus;
    this.megahertz = context.clockMHz;
  }

  /** The present cycle of the hart that is executing. */
  get now(): number {
    return this.bus.now + (this.runner === null ? 0 : this.runner.retired - this.retiredBeforeTurn);
  }

  /** What `read` would give, for bookkeeping that the guest does not see. */
  peek(): number {
    return Math.max(this.latestRead, this.now);
  }

  /** The cycle to show the guest. */
  read(): number {
    return (this.latestRead = this.peek());
  }

  beginTurn(hart: Hart): void {
    this.runner = hart;
    this.retiredBeforeTurn = hart.retired;
  }

  endTurn(): void {
    this.runner = null;
  }

  nanosecondsOf(cycles: number): number {
    return Math.floor((cycles * 1000) / this.megahertz);
  }

  /** Rounded up, so that no wait is short. */
  cyclesOf(nanoseconds: number): number {
    const cycles = Math.ceil((nanoseconds * this.megahertz) / 1000);
    return this.nanosecondsOf(cycles) < nanoseconds ? cycles + 1 : cycles;
  }
}

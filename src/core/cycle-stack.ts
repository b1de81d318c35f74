import type { CounterOwner } from '../kernel/statistics.js';
import type { Context } from '../ports/context.js';
import type { MemoryTap } from './memory-tap.js';

/** Why a cycle retired nothing. The first five are numbered as `Supplier` is. */
export const enum Stall {
  L1,
  L2,
  Llc,
  Coherence,
  Memory,
  Translation,
  Execute,
  FrontEnd,
  Branch,
  Synchronisation,
  Idle,
  Count,
}

const STALL_NAMES = [
  'l1',
  'l2',
  'llc',
  'coherence',
  'memory',
  'translation',
  'execute',
  'frontEnd',
  'branch',
  'synchronisation',
  'idle',
];

export interface StallSource {
  /** The best guess for a stall that is still going on. */
  currentStall(): Stall;
}

/**
 * A core's instruction and cycle counts. Every cycle falls in one bucket: useful if it retires something,
 * else whatever kept the next instruction from retiring, which is known once that instruction does.
 */
export class CycleStack implements CounterOwner {
  /** Since the start of the run. */
  retired = 0;
  /** The first cycle that is not yet in a bucket. */
  accountedUntil = 0;
  private readonly stalls = new Float64Array(Stall.Count);
  private useful = 0;
  private busyBeforeReset = 0;
  private startCycle = 0;
  private startRetired = 0;
  private readonly counters = {
    instructions: 0,
    cycles: 0,
    stack: Object.fromEntries(['useful', ...STALL_NAMES].map((name) => [name, 0])),
  };

  constructor(
    private readonly context: Context,
    core: number,
    private readonly source: StallSource,
    private readonly tap: MemoryTap | null,
  ) {
    if (tap !== null) tap.stack = this;
    context.statistics.add(`core${core}`, this.counters, this);
  }

  /** The cycles since the start of the run that are in a bucket other than idle. */
  get busyCycles(): number {
    const stalled = this.stalls.reduce((sum, cycles) => sum + cycles);
    return this.busyBeforeReset + this.useful + stalled - this.stalls[Stall.Idle];
  }

  /** Between cycles: why the last one retired nothing, or "none". */
  get latestStall(): string {
    return this.accountedUntil >= this.context.bus.now ? 'none' : STALL_NAMES[this.source.currentStall()];
  }

  charge(stall: Stall, cycles: number): void {
    this.stalls[stall] += cycles;
    this.accountedUntil += cycles;
    if (this.tap !== null && stall >= Stall.L2 && stall <= Stall.Translation) this.tap.stalled(stall, cycles);
  }

  /** The current cycle retires instructions; all earlier ones have been charged. */
  retire(instructions: number): void {
    this.retired += instructions;
    this.useful++;
    this.accountedUntil++;
  }

  settleCounters(): void {
    const { counters } = this;
    const { now } = this.context.bus;
    counters.instructions = this.retired - this.startRetired;
    counters.cycles = now - this.startCycle;
    counters.stack.useful = this.useful;
    STALL_NAMES.forEach((name, stall) => (counters.stack[name] = this.stalls[stall]));
    counters.stack[STALL_NAMES[this.source.currentStall()]] += now - this.accountedUntil;
  }

  countersReset(): void {
    this.busyBeforeReset = this.busyCycles;
    this.stalls.fill(0);
    this.useful = 0;
    this.startCycle = this.accountedUntil = this.context.bus.now;
    this.startRetired = this.retired;
  }
}

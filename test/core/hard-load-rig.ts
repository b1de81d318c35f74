import { HardLoadScheduler } from '../../src/core/out-of-order/hard-loads/hard-load-scheduler.js';
import { Rob, Scheduler, Waiter } from '../../src/core/out-of-order/scheduler.js';
import { Statistics } from '../../src/kernel/statistics.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import { Info, InstructionRing, Ring } from '../../src/ports/instruction-ring.js';

export const LOAD = 1 << Info.LoadsShift;
export const STORE = 1 << Info.StoresShift;

export interface Instruction {
  pc: number;
  info?: number;
  /** Left out: not while the test runs. */
  readyAt?: number;
  doneAt?: number;
}

/** A scheduler and a ROB that a test fills by hand. */
export class SchedulerRig {
  readonly scheduler: HardLoadScheduler;
  private readonly ring = new InstructionRing();
  private readonly bus = { now: 0 };
  private readonly statistics = new Statistics();
  renamed = 0;

  constructor(...set: string[]) {
    const settings = resolveMachine({ settings: ['core.select=hls', ...set] }).core;
    const context = { bus: this.bus, statistics: this.statistics };
    const parts = { context, id: 0, settings, source: { ring: this.ring } };
    this.scheduler =
      settings.select === 'hls'
        ? new HardLoadScheduler(parts as never, this)
        : (new Scheduler(settings) as never);
  }

  knowing(stalls: Record<number, number>) {
    for (const [pc, stall] of Object.entries(stalls)) this.scheduler.table.train(Number(pc), stall);
    return this;
  }

  counter(name: string) {
    return this.statistics.read()[`core0.hls.${name}`];
  }

  /** The cycle in which each of the instructions that become ready issues. */
  issueCycles(instructions: Instruction[], from = 0) {
    const { scheduler, bus } = this;
    scheduler.horizon = from;
    const entries = this.fill(instructions, from);
    const cycles = new Map<number, number>();
    for (bus.now = from; bus.now < from + 30; bus.now++) {
      const count = scheduler.select(bus.now, this.ring.head);
      for (const entry of scheduler.picked.subarray(0, count)) cycles.set(entry, bus.now);
    }
    return entries.filter((_, i) => instructions[i].readyAt !== undefined).map((entry) => cycles.get(entry));
  }

  /** Renames all in cycle `from`, and retires each in the cycle after it and all before it are done. */
  retire(instructions: Instruction[], from = 0) {
    this.fill(instructions, from);
    instructions.forEach(({ doneAt }, age) => {
      this.bus.now = Math.max(this.bus.now, doneAt! + 1);
      this.scheduler.committed(this.ring, (this.ring.head + age) & Ring.Mask);
    });
    return this;
  }

  private fill(instructions: Instruction[], now: number) {
    const { scheduler, ring } = this;
    const { rob } = scheduler;
    ring.head = this.renamed;
    return instructions.map(({ pc, info = 0, readyAt, doneAt }) => {
      const slot = this.renamed++ & Ring.Mask;
      const entry = (slot & scheduler.mask) << Rob.Shift;
      ring.pc[slot] = pc;
      rob[entry | Rob.Slot] = slot;
      rob[entry | Rob.Info] = info;
      rob[entry | Rob.RenamedAt] = now;
      rob[entry | Rob.FirstWaiter] = Waiter.None;
      if (readyAt !== undefined) scheduler.schedule(entry, (rob[entry | Rob.ReadyAt] = readyAt));
      if (doneAt !== undefined) scheduler.complete(entry, doneAt);
      return entry;
    });
  }
}

import { Tick, type Ticker } from '../../kernel/event-bus.js';
import type { Bus } from '../../ports/context.js';
import { Register, writeRegister } from '../../riscv/hart.js';
import type { GuestClock } from './clock.js';
import { Errno } from './errno.js';
import type { KernelCounters } from './kernel.js';
import { mayRunOn, PROCESS_ID, type Thread, type Wait } from './thread.js';

export interface ScheduledCore {
  /** The core has a new occupant, or its occupant has to leave. */
  reconsider(): void;
}

/** Later deadlines, such as the largest `time_t`, mean never. Two weeks at 4 GHz. */
const LAST_CYCLE = 2 ** 52;

/** Who runs where, and who waits for what. One first-in, first-out queue serves all cores. */
export class Scheduler implements Ticker {
  readonly cores: ScheduledCore[] = [];
  /** Those that have not ended, by id. */
  readonly threads = new Map<number, Thread>();
  /** In the order in which they blocked. */
  readonly blocked: Thread[] = [];
  nextId = PROCESS_ID;
  private readonly occupants: (Thread | null)[];
  private readonly occupiedSince: number[];
  private readonly ready: Thread[] = [];
  private cyclesOfEnded = 0;
  private alarm = Infinity;
  private readonly ticker: number;

  constructor(
    private readonly bus: Bus,
    private readonly clock: GuestClock,
    private readonly counters: KernelCounters,
    coreCount: number,
  ) {
    this.occupants = new Array<Thread | null>(coreCount).fill(null);
    this.occupiedSince = new Array<number>(coreCount).fill(0);
    this.ticker = bus.addTicker(this);
  }

  get allCores(): bigint {
    return (1n << BigInt(this.occupants.length)) - 1n;
  }

  /** Whether no thread can ever run again. */
  get isStuck(): boolean {
    if (this.blocked.length < this.threads.size) return false;
    return this.blocked.every(({ wait }) => wait?.deadline === Infinity);
  }

  occupantOf(core: number): Thread | null {
    return this.occupants[core];
  }

  hasThreadWaitingFor(core: number): boolean {
    return this.ready.some((thread) => mayRunOn(thread, core));
  }

  start(thread: Thread): void {
    this.threads.set(thread.id, thread);
    this.nextId = thread.id + 1;
    this.place(thread);
  }

  /** The thread is in a system call; its core is vacated when that returns. */
  block(
    thread: Thread,
    { reason, deadline = Infinity, address = 0, bits = 0 }: Pick<Wait, 'reason'> & Partial<Wait>,
  ): void {
    thread.state = 'blocked';
    thread.wait = { reason, deadline: deadline > LAST_CYCLE ? Infinity : deadline, address, bits };
    this.blocked.push(thread);
    this.setAlarm(thread.wait.deadline);
  }

  wake(thread: Thread): void {
    this.blocked.splice(this.blocked.indexOf(thread), 1);
    thread.state = 'runnable';
    thread.wait = null;
    this.place(thread);
  }

  wakeAll(reason: Wait['reason']): void {
    for (const thread of this.blocked.filter(({ wait }) => wait?.reason === reason)) this.wake(thread);
  }

  /** Gives a core, whose thread's registers have been saved, to the next thread that may use it. */
  vacate(core: number, thread: Thread): void {
    thread.cycles = this.cyclesOf(thread, this.clock.peek());
    this.occupants[core] = null;
    const next = this.ready.findIndex((candidate) => mayRunOn(candidate, core));
    if (next >= 0) this.occupy(core, this.ready.splice(next, 1)[0]);
    if (thread.state === 'runnable') this.place(thread);
    if (thread.state === 'ended') {
      this.threads.delete(thread.id);
      this.cyclesOfEnded += thread.cycles;
    }
  }

  setAffinity(thread: Thread, affinity: bigint): void {
    thread.affinity = affinity;
    if (this.occupants[thread.core] === thread) this.cores[thread.core].reconsider();
    const position = this.ready.indexOf(thread);
    if (position >= 0) this.place(this.ready.splice(position, 1)[0]);
  }

  cyclesOf(thread: Thread, now = this.clock.read()): number {
    const isOnCore = this.occupants[thread.core] === thread;
    return thread.cycles + (isOnCore ? Math.max(0, now - this.occupiedSince[thread.core]) : 0);
  }

  processCycles(): number {
    return [...this.threads.values()].reduce(
      (sum, thread) => sum + this.cyclesOf(thread),
      this.cyclesOfEnded,
    );
  }

  /** Forgets every wait, so that no timer keeps a finished run alive. */
  stop(): void {
    this.blocked.length = 0;
    for (const core of this.cores) core.reconsider();
  }

  tick(): number {
    if (this.bus.now < this.alarm) return Tick.Sleep;
    this.alarm = Infinity;
    let earliest = Infinity;
    for (const thread of [...this.blocked]) {
      const deadline = thread.wait?.deadline ?? Infinity;
      if (deadline <= this.bus.now) this.timeOut(thread);
      else earliest = Math.min(earliest, deadline);
    }
    this.setAlarm(earliest);
    return Tick.Sleep;
  }

  private timeOut(thread: Thread): void {
    if (thread.wait?.reason === 'futex') {
      this.counters.futex.timeouts++;
      writeRegister(thread.registers, Register.A0, Errno.TimedOut);
    }
    this.wake(thread);
  }

  private setAlarm(cycle: number): void {
    if (cycle >= this.alarm) return;
    this.alarm = cycle;
    this.bus.wake(this.ticker, Math.max(0, cycle - this.bus.now));
  }

  /** On its last core if that is idle, else on the lowest idle one, else at the end of the queue. */
  private place(thread: Thread): void {
    const isFree = (core: number): boolean => this.occupants[core] === null && mayRunOn(thread, core);
    const core = isFree(thread.core) ? thread.core : this.occupants.findIndex((_, core) => isFree(core));
    if (core < 0) this.ready.push(thread);
    else this.occupy(core, thread);
  }

  private occupy(core: number, thread: Thread): void {
    if (thread.core >= 0 && thread.core !== core) this.counters.migrations++;
    thread.core = core;
    this.occupants[core] = thread;
    this.occupiedSince[core] = this.clock.peek();
    this.cores[core].reconsider();
  }
}

import type { InstructionObserver } from '../../ports/cache.js';
import type { MemoryContents } from '../../ports/contents.js';
import type { Bus } from '../../ports/context.js';
import { Info, InstructionRing } from '../../ports/instruction-ring.js';
import type { DecodedInstruction } from '../../ports/look-ahead.js';
import type { ValueLog } from '../../ports/values.js';
import {
  Supply,
  type Capability,
  type InstructionSource,
  type SourceListener,
} from '../../ports/workload.js';
import type { AtomicAccess } from '../../riscv/atomic-unit.js';
import { GuestFault, Protection } from '../../riscv/guest-memory.js';
import { Hart, Pending, Register, writeRegister, type HartListener } from '../../riscv/hart.js';
import { predecode } from '../../riscv/predecoder.js';
import { dispatch } from './calls/dispatch.js';
import { Result, SystemCall } from './calls/system-call.js';
import { describeDeadlock, describeFault } from './diagnosis.js';
import { Errno } from './errno.js';
import type { Kernel } from './kernel.js';
import type { ScheduledCore } from './scheduler.js';
import { mayRunOn, type Thread } from './thread.js';
import { TurnRecorder } from './turn-recorder.js';
import { ValueRecorder } from './value-recorder.js';

/** Instructions that are enough to finish one constrained LR/SC loop, from anywhere in it. */
export const ATOMIC_WINDOW = 64;

const enum Marker {
  Begin = 0x464c00,
  End = 0x464c01,
}

/** One core as the operating system sees it: a hart, and the thread whose registers it holds. */
export class Processor implements InstructionSource, ScheduledCore, HartListener {
  readonly ring = new InstructionRing();
  readonly capabilities: readonly Capability[] = ['values', 'code', 'atomics', 'data'];
  listener: SourceListener | null = null;
  readonly hart: Hart;
  /** Whether the core has run in timed mode since its last functional turn. */
  isTimed = false;
  /** The thread whose registers the hart holds. */
  thread: Thread | null = null;
  private readonly bus: Bus;
  private sliceEnd = 0;
  private retiredAtLoad = 0;
  /** Before this cycle `supply` has nothing to do but execute. */
  private undisturbedUntil = 0;
  private saidIdle = false;
  private metMarker = false;
  private values: ValueRecorder | null = null;
  #recorder: TurnRecorder | null = null;

  constructor(
    private readonly kernel: Kernel,
    private readonly index: number,
  ) {
    const { clock, context, memory, scheduler } = kernel;
    this.bus = context.bus;
    const counters = {
      cycle: () => clock.read(),
      time: () => clock.nanosecondsOf(clock.read()),
      instret: () => this.hart.retired,
    };
    this.hart = new Hart(memory.space, counters, context.lineSize, this);
    memory.harts.push(this.hart);
    scheduler.cores.push(this);
  }

  get sharesMemory(): boolean {
    return this.kernel.sharesMemory;
  }

  isMapped(address: number): boolean {
    return this.kernel.memory.space.isMapped(address, 1, Protection.Read);
  }

  get codeVersion(): number {
    return this.kernel.memory.space.codeVersion;
  }

  logValues(): ValueLog {
    return (this.values ??= new ValueRecorder(this.hart, this.ring));
  }

  exposeData(): MemoryContents {
    const { harts, space } = this.kernel.memory;
    for (const hart of harts) hart.buffersStores = true;
    return space;
  }

  decode(address: number, into: DecodedInstruction): boolean {
    return predecode(this.kernel.memory.space, address, into);
  }

  supply(wanted: number): Supply {
    if (this.bus.now >= this.undisturbedUntil) {
      const answer = this.reviewBeforeSupply();
      if (answer !== Supply.Supplied) return answer;
    }
    const tail = this.ring.tail;
    try {
      if (this.values === null) this.hart.supply(this.ring, wanted);
      else this.values.supply(wanted);
    } catch (error) {
      this.fail(error);
      if (this.ring.tail === tail) return Supply.Finished;
    }
    return Supply.Supplied;
  }

  commitStore(): void {
    this.hart.commitStore();
  }

  perform(): number {
    const { hart, kernel, thread } = this;
    if (kernel.outcome !== null) return 0;
    this.values?.invalidate();
    if (thread === null || hart.pending === Pending.None) {
      const cycles = kernel.drawSwitchCycles();
      return this.switchThreads(cycles) ? cycles : 0;
    }
    try {
      if (hart.pending === Pending.SystemCall) return this.systemCall(thread);
      hart.perform();
    } catch (error) {
      this.fail(error);
    }
    return 0;
  }

  cancelReservation(): void {
    this.hart.cancelReservation();
  }

  /** Passes a retiring mark on. A thread leaves its core only once its marks have retired. */
  committed(ring: InstructionRing, slot: number): void {
    const kind = (ring.info[slot] >> Info.MarkShift) & Info.MarkMask;
    if (kind !== 0) this.marked(kind, ring.target[slot], ring.pc[slot]);
  }

  marked(kind: number, object: number, pc: number): void {
    const { kernel, thread } = this;
    if (thread !== null && kernel.outcome === null) kernel.observer?.marked(thread, kind, object, pc);
  }

  performed(access: AtomicAccess | null): void {
    const { hart, kernel, thread } = this;
    if (thread === null) return;
    if (access !== null && this.isTimed) this.values?.performed(access);
    kernel.observer?.performed(thread, access, hart);
    hart.data.watchedWords = thread.watchedWords;
  }

  storedToWatchedWord(): void {
    const { hart, kernel, thread } = this;
    if (thread === null) return;
    kernel.observer?.storedToWatchedWord(thread);
    hart.data.watchedWords = thread.watchedWords;
  }

  reconsider(): void {
    this.undisturbedUntil = 0;
    if (!this.saidIdle) return;
    this.saidIdle = false;
    this.listener?.sourceReady();
  }

  /** Shows `observer` the instructions of the turns to come, through the ring; null ends that. */
  observeTurns(observer: InstructionObserver | null): void {
    this.#recorder = observer === null ? null : new TurnRecorder(this.hart, this.ring, [observer, this]);
  }

  /** As `observeTurns`, but one at a time and through a spare ring, which leaves a core that follows undisturbed. */
  watchTurns(observer: InstructionObserver, ring: InstructionRing): void {
    this.#recorder = new TurnRecorder(this.hart, ring, [observer, this], 1);
  }

  /** Executes up to `limit` instructions without timing, and returns how many. */
  runTurn(limit: number): number {
    const { hart, kernel } = this;
    const start = hart.retired;
    this.isTimed = this.saidIdle = this.metMarker = false;
    this.undisturbedUntil = 0;
    this.values?.invalidate();
    kernel.reviewIfDue();
    kernel.clock.beginTurn(hart);
    try {
      while (hart.retired - start < limit && kernel.outcome === null && !this.metMarker) {
        if (hart.pending === Pending.None) this.switchThreads(0);
        if (this.thread === null) break;
        const slice = Math.max(this.sliceEnd - kernel.clock.now, ATOMIC_WINDOW);
        if (hart.pending === Pending.SystemCall) this.systemCall(this.thread);
        else (this.#recorder ?? hart).run(Math.min(limit - (hart.retired - start), slice));
      }
    } catch (error) {
      this.fail(error);
    } finally {
      kernel.clock.endTurn();
    }
    this.#recorder?.showRetired();
    this.saidIdle = this.thread === null;
    return hart.retired - start;
  }

  /** Puts a thread's registers into the hart. Its time slice starts after `delay` cycles. */
  load(thread: Thread, delay: number): void {
    this.hart.loadFrom(thread.registers);
    this.hart.data.watchedWords = thread.watchedWords;
    this.thread = thread;
    this.values?.threadLoaded(thread.id);
    this.kernel.observer?.threadLoaded(thread);
    this.retiredAtLoad = this.hart.retired;
    this.sliceEnd = this.kernel.clock.now + delay + this.kernel.settings.timeSlice;
  }

  private reviewBeforeSupply(): Supply {
    this.kernel.reviewIfDue();
    if (this.kernel.outcome !== null) return Supply.Finished;
    // No cache watches a reservation that was made without timing.
    if (!this.isTimed) this.hart.cancelReservation();
    this.isTimed = true;
    if (this.thread === null) {
      this.saidIdle = this.kernel.scheduler.occupantOf(this.index) === null;
      return this.saidIdle ? Supply.Idle : Supply.Drain;
    }
    if (this.mustLeave(this.thread)) return Supply.Drain;
    this.undisturbedUntil = Math.min(this.sliceEnd, this.kernel.nextReview);
    return Supply.Supplied;
  }

  /** Also grants a new slice if the last one has ended with nobody waiting. */
  private mustLeave(thread: Thread): boolean {
    const { clock, scheduler, settings } = this.kernel;
    if (!mayRunOn(thread, this.index)) return true;
    if (clock.now < this.sliceEnd || this.hart.retired - this.retiredAtLoad < ATOMIC_WINDOW) return false;
    if (scheduler.hasThreadWaitingFor(this.index)) return true;
    this.sliceEnd = clock.now + settings.timeSlice;
    return false;
  }

  /** Brings the hart into line with the scheduler, and returns whether it has loaded a thread. */
  private switchThreads(delay: number): boolean {
    const { counters, scheduler } = this.kernel;
    if (this.thread !== null) {
      if (!this.mustLeave(this.thread)) return false;
      counters.preemptions++;
      this.leave(this.thread);
    }
    const next = scheduler.occupantOf(this.index);
    if (next === null) return false;
    counters.threadSwitches++;
    this.load(next, delay);
    return true;
  }

  private leave(thread: Thread): void {
    const { kernel } = this;
    this.hart.saveTo(thread.registers);
    this.hart.cancelReservation();
    this.thread = null;
    this.undisturbedUntil = 0;
    kernel.scheduler.vacate(this.index, thread);
    kernel.observer?.threadLeft(thread);
    if (kernel.outcome === null && kernel.scheduler.isStuck) {
      const message = kernel.observer?.explainDeadlock() ?? describeDeadlock(kernel);
      kernel.end({ status: 'deadlock', exitCode: 1, message });
    }
  }

  /** Returns the cycles that the call takes. */
  private systemCall(thread: Thread): number {
    const { hart, kernel } = this;
    const call = new SystemCall(thread, hart);
    if (call.number === Marker.Begin || call.number === Marker.End) {
      writeRegister(hart, Register.A0, Errno.NoSystemCall);
      hart.finishSystemCall();
      this.metMarker = kernel.markRegion(call.number === Marker.Begin);
      return 0;
    }
    kernel.counters.systemCalls++;
    const result = dispatch(call, kernel);
    hart.finishSystemCall();
    if (result === Result.Repeat) hart.pc -= 4;
    else writeRegister(hart, Register.A0, result === Result.Yield ? 0 : result);
    if (thread.state !== 'runnable' || result === Result.Yield || !mayRunOn(thread, this.index))
      this.leave(thread);
    return kernel.settings.systemCallCycles;
  }

  private fail(error: unknown): void {
    if (!(error instanceof GuestFault) || this.thread === null) throw error;
    const message = describeFault(this.kernel, this.thread, this.hart, error);
    this.kernel.end({ status: 'failed', exitCode: 1, message });
  }
}

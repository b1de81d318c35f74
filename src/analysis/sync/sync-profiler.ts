import type { InstructionObserver } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import type { InstructionRing } from '../../ports/instruction-ring.js';
import type { AtomicAccess } from '../../riscv/atomic-unit.js';
import type { RegisterState } from '../../riscv/hart.js';
import type { ProcessObserver } from '../../workload/linux/observer.js';
import type { LinuxProcess } from '../../workload/linux/process.js';
import type { Processor } from '../../workload/linux/processor.js';
import { PROCESS_ID, type Thread } from '../../workload/linux/thread.js';
import type { ProgramNames } from '../names/program-names.js';
import { BarrierBook } from './barriers.js';
import { DeadlockDetector } from './deadlock.js';
import { Inference } from './inference.js';
import { Ledger, Limit, type Actor } from './ledger.js';
import { LockBook } from './locks.js';
import { PhaseBook } from './phases.js';
import { buildProfile, isLock, type Books, type SyncProfile } from './profile.js';
import { activityOf, labelled, TimelineRecorder, type SyncTimeline, type TimelineSpan } from './timeline.js';

export type { SyncProfile, SyncTimeline };

const enum Mark {
  Request = 1,
  Acquire,
  Release,
  RequestShared,
  AcquireShared,
  ReleaseShared,
  Arrive,
  Leave,
  Phase,
  TakePlace,
  BeginWait,
  EndWait,
}

export interface SyncProfilerOptions {
  names: ProgramNames;
  /** Whether to record a timeline. */
  timeline: boolean;
  /** False in a functional run. */
  timed: boolean;
}

/** Shows a core's marks to its processor as they retire. */
class MarkObserver implements InstructionObserver {
  constructor(private readonly processor: Processor) {}

  committed(ring: InstructionRing, slot: number): void {
    this.processor.committed(ring, slot);
  }
}

/** Profiles the locks, barriers and phases of one process, and ends it if it deadlocks while spinning. */
export class SyncProfiler implements ProcessObserver {
  readonly books: Books;
  private readonly recorder: TimelineRecorder | null;
  private readonly deadlocks: DeadlockDetector;
  /** Null for a scenario, whose marks say it all. */
  private readonly inference: Inference | null;
  private readonly observers: MarkObserver[];
  private readonly timed: boolean;

  /** Build it before the process runs. It measures nothing until `setMeasuring`. */
  constructor(context: Context, process: LinuxProcess, { names, timeline, timed }: SyncProfilerOptions) {
    const { kernel, sources } = process;
    const ledger = new Ledger(kernel, names);
    this.recorder = timeline ? new TimelineRecorder(ledger) : null;
    const locks = new LockBook(ledger, this.recorder);
    this.books = { ledger, locks, barriers: new BarrierBook(ledger), phases: new PhaseBook(ledger) };
    this.deadlocks = new DeadlockDetector(ledger, locks, sources);
    this.inference = names.note === null ? new Inference(this.books, this.recorder) : null;
    this.observers = names.note === null ? [] : sources.map((source) => new MarkObserver(source));
    this.timed = timed;
    ledger.actorOf(PROCESS_ID).presence = 'running';
    kernel.observer = this;
    kernel.nextReview = context.bus.now;
  }

  /** What the core of a source has to show its instructions to; null for a program without marks. */
  observerFor(source: number): InstructionObserver | null {
    return this.observers.at(source) ?? null;
  }

  setMeasuring(on: boolean): void {
    const { ledger, phases } = this.books;
    if (on === ledger.isMeasuring) return;
    phases.settle();
    ledger.isMeasuring = on;
    if (on) ledger.measuredSince = ledger.now;
    for (const actor of ledger.actors.values()) {
      if (on) this.recorder?.follow(actor);
      else this.recorder?.stopFollowing(actor);
    }
  }

  report(): SyncProfile {
    return buildProfile(this.books, this.timed);
  }

  /** Null unless a timeline was asked for. */
  timeline(): SyncTimeline | null {
    return this.recorder?.export((address) => isLock(this.books.locks.locks.get(address))) ?? null;
  }

  /** What a thread is doing now, in the words of the timeline; null for one that has never run. */
  activityOf(thread: Thread): Pick<TimelineSpan, 'kind' | 'name'> | null {
    const { ledger, locks } = this.books;
    const actor = ledger.actors.get(thread.id - PROCESS_ID);
    if (actor === undefined) return null;
    return labelled(
      activityOf(ledger, actor),
      (address) => isLock(locks.locks.get(address)),
      (address) => ledger.objectName(address),
    );
  }

  marked(thread: Thread, kind: Mark, object: number, pc: number): void {
    if (this.inference !== null) return;
    const { ledger, locks, barriers, phases } = this.books;
    const actor = ledger.actorOf(thread.id);
    if (kind <= Mark.ReleaseShared) this.markLock(actor, kind, object, pc);
    else if (kind === Mark.Arrive) barriers.arrive(actor, object, true, pc);
    else if (kind === Mark.Leave) barriers.leave(actor);
    else if (kind === Mark.Phase) phases.enter(actor, object);
    else if (kind === Mark.TakePlace) locks.takePlace(actor);
    else if (kind === Mark.BeginWait && actor.waits.length < Limit.Nesting) actor.waits.push({ object, pc });
    else if (kind === Mark.EndWait) actor.waits.pop();
    this.recorder?.follow(actor);
  }

  performed(thread: Thread, access: AtomicAccess | null, registers: RegisterState): void {
    const { ledger } = this.books;
    if (this.inference === null) {
      if (access !== null) ledger.actorOf(thread.id).latestAtomic = ledger.nextOrder();
    } else if (ledger.kernel.sharesMemory) {
      if (access === null) this.inference.fence(thread, registers);
      else this.inference.atomic(thread, access, registers);
      this.recorder?.follow(ledger.actorOf(thread.id));
    }
  }

  storedToWatchedWord(thread: Thread): void {
    this.inference?.settle(thread, null);
    this.recorder?.follow(this.books.ledger.actorOf(thread.id));
  }

  threadLoaded(thread: Thread): void {
    const actor = this.books.ledger.actorOf(thread.id);
    actor.presence = 'running';
    this.recorder?.follow(actor);
  }

  threadLeft(thread: Thread): void {
    const { ledger, locks, barriers, phases } = this.books;
    const actor = ledger.actorOf(thread.id);
    if (thread.state !== 'ended') {
      actor.presence = thread.state === 'blocked' ? 'sleeping' : 'ready';
      this.recorder?.follow(actor);
      return;
    }
    locks.withdraw(actor);
    barriers.moveOn(actor);
    phases.enter(actor, -1);
    this.inference?.forget(thread);
    this.recorder?.stopFollowing(actor);
    ledger.actors.delete(actor.index);
    this.deadlocks.checkExit(actor);
  }

  review(): number {
    return this.deadlocks.review();
  }

  explainDeadlock(): string | null {
    if (this.inference !== null) return null;
    return this.deadlocks.describeAll('every thread is blocked, and none has a timeout:');
  }

  private markLock(actor: Actor, kind: Mark, address: number, pc: number): void {
    const { locks } = this.books;
    const lock = locks.open(address, 'marked');
    if (lock === null) return;
    const isShared = kind >= Mark.RequestShared;
    if (kind === Mark.Acquire || kind === Mark.AcquireShared) locks.acquire(actor, lock, isShared, pc);
    else if (kind === Mark.Release || kind === Mark.ReleaseShared) locks.release(actor, lock);
    else if (locks.request(actor, lock, isShared, pc).isContended) this.deadlocks.checkRequest(actor);
  }
}

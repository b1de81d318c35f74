import { hex } from '../../riscv/guest-fault.js';
import type { RegisterState } from '../../riscv/hart.js';
import { describePlace, describeWait, listThreads } from '../../workload/linux/diagnosis.js';
import type { Processor } from '../../workload/linux/processor.js';
import { PROCESS_ID, type Thread } from '../../workload/linux/thread.js';
import type { Actor, Ledger } from './ledger.js';
import { blockersOf, type Holder, type LockBook } from './locks.js';
import { LookAhead } from './look-ahead.js';

/** Reviews grow rarer and deeper as a run goes on, so that they cost a fixed small share of it. */
const enum Review {
  ShortestInterval = 50_000,
  IntervalsSoFar = 8,
  FewestInstructions = 500,
  CyclesPerInstruction = 256,
}

/** Ends a process whose threads can be shown to wait for ever, though some of them spin. */
export class DeadlockDetector {
  /** The thread that was making progress at the last review, and so is the first to look at. */
  private busyThread = 0;
  #lookAhead: LookAhead | null = null;

  constructor(
    private readonly ledger: Ledger,
    private readonly locks: LockBook,
    private readonly processors: readonly Processor[],
  ) {}

  /** Only a new request can close a cycle, so call it after each. */
  checkRequest(actor: Actor): void {
    const chain: Actor[] = [];
    const ending = this.follow(actor, chain, new Set());
    if (ending === null) return;
    const heading =
      ending === 'cycle'
        ? 'threads wait for locks in a cycle:'
        : 'a lock is held by a thread that has ended:';
    this.end(
      listThreads(
        heading,
        chain.map((link) => `${this.ledger.threadName(link.index)} ${this.describeMarks(link)}`),
      ),
    );
  }

  checkExit({ holds }: Actor): void {
    for (const address of holds)
      for (const waiter of this.locks.locks.get(address)?.waiters ?? []) this.checkRequest(waiter);
  }

  /** Returns the cycle of the next review. */
  review(): number {
    const { kernel, actors } = this.ledger;
    const { now } = kernel.context.bus;
    const interval = Math.max(Review.ShortestInterval, Math.floor(now / Review.IntervalsSoFar));
    if (kernel.sharesMemory || [...actors.values()].some(waitsByMarks)) {
      const polled = this.proveStandstill(
        Math.max(Review.FewestInstructions, interval / Review.CyclesPerInstruction),
      );
      if (polled !== null)
        this.end(
          this.describeAll('every thread is blocked, or spins on memory that can no longer change:', polled),
        );
    }
    return now + interval;
  }

  /** `polled` has the addresses that each spinning thread reads. */
  describeAll(heading: string, polled = new Map<Thread, number[]>()): string {
    const { ledger } = this;
    const lines = [...ledger.kernel.scheduler.threads.values()].map((thread) => {
      const actor = ledger.actorOf(thread.id);
      const isMarked = ledger.names.note !== null && waitsByMarks(actor);
      const activity = isMarked
        ? this.describeMarks(actor)
        : this.describeUnmarked(thread, polled.get(thread) ?? []);
      return `${ledger.threadName(actor.index)} ${activity}`;
    });
    return listThreads(heading, lines);
  }

  /** Follows waiters to holders, depth first, and leaves in `chain` the path to a dead end. */
  private follow(actor: Actor, chain: Actor[], seen: Set<Actor>): 'cycle' | 'ended' | null {
    if (actor === chain[0]) return 'cycle';
    if (seen.has(actor)) return null;
    seen.add(actor);
    chain.push(actor);
    for (const { thread } of this.markedBlockers(actor)) {
      const holder = this.ledger.actors.get(thread);
      const ending = holder === undefined ? 'ended' : this.follow(holder, chain, seen);
      if (ending !== null) return ending;
    }
    chain.pop();
    return null;
  }

  private markedBlockers({ request }: Actor): Holder[] {
    const lock = request === null ? undefined : this.locks.locks.get(request.lock);
    return request !== null && lock?.evidence === 'marked' ? blockersOf(lock, request) : [];
  }

  /**
   * If no timer is set, no store is on its way, and each thread by itself would loop without changing memory,
   * then together they do too. Returns what each one polls, or null if the process may yet get on.
   */
  private proveStandstill(instructions: number): Map<Thread, number[]> | null {
    const { kernel } = this.ledger;
    const { space } = kernel.memory;
    const { blocked, threads } = kernel.scheduler;
    if (blocked.some(({ wait }) => wait?.deadline !== Infinity)) return null;
    const wordAt = (address: number): number => space.peekWord(address);
    const isQuiet = (thread: Thread): boolean =>
      this.processorOf(thread)?.hart.data.buffer.changesNothing(wordAt) ?? true;
    const runnable = [...threads.values()].filter(({ state }) => state === 'runnable');
    const first = Math.max(
      0,
      runnable.findIndex(({ id }) => id === this.busyThread),
    );
    const lookAhead = (this.#lookAhead ??= new LookAhead(space));

    const polled = new Map<Thread, number[]>();
    for (const thread of [...runnable.slice(first), ...runnable.slice(0, first)]) {
      if (isQuiet(thread) && lookAhead.spins(this.registersOf(thread), { instructions })) {
        polled.set(thread, [...lookAhead.loads]);
      } else if (this.markedBlockers(this.ledger.actorOf(thread.id)).length === 0) {
        this.busyThread = thread.id;
        return null;
      }
    }
    // A thread that backs off from a held lock may write memory, but that opens no lock and no barrier.
    const waitsAtLockOrBarrier = ({ id }: Thread): boolean => {
      const actor = this.ledger.actorOf(id);
      return actor.arrival !== null || this.markedBlockers(actor).length > 0;
    };
    return polled.size === runnable.length || runnable.every(waitsAtLockOrBarrier) ? polled : null;
  }

  private processorOf(thread: Thread): Processor | undefined {
    const processor = this.processors.at(thread.core);
    return processor?.thread === thread ? processor : undefined;
  }

  private registersOf(thread: Thread): RegisterState {
    return this.processorOf(thread)?.hart ?? thread.registers;
  }

  private describeMarks({ request, waits, arrival }: Actor): string {
    const { ledger } = this;
    const at = (object: number, pc: number): string =>
      `${ledger.objectName(object)} at ${ledger.names.sourceAt(pc)}`;
    const wait = waits.at(-1);
    if (request !== null)
      return `waits for lock ${at(request.lock, request.pc)}${this.describeHolders(request.lock)}`;
    if (wait !== undefined) return `waits on ${at(wait.object, wait.pc)}`;
    return arrival === null ? 'runs' : `waits at barrier ${at(arrival.barrier, arrival.pc)}`;
  }

  private describeHolders(address: number): string {
    const { ledger } = this;
    const holders = (this.locks.locks.get(address)?.holders ?? []).slice(0, 4).map(({ thread, pc }) => {
      const ending = ledger.actors.has(thread) ? '' : ', which has ended';
      return `${ledger.threadName(thread)} (taken at ${ledger.names.sourceAt(pc)})${ending}`;
    });
    return holders.length === 0 ? '' : `, held by ${holders.join(' and ')}`;
  }

  private describeUnmarked(thread: Thread, polled: number[]): string {
    const { ledger } = this;
    const { kernel, names } = ledger;
    const registers = this.registersOf(thread);
    const place = names.note === null ? describePlace(kernel, registers) : '';
    if (thread.state === 'blocked') {
      const joined = [...kernel.scheduler.threads.values()].find(
        ({ clearAddress }) => clearAddress === thread.wait?.address,
      );
      if (names.note === null)
        return `${describeWait(kernel, thread)},${place || ` at pc ${hex(registers.pc)}`}`;
      if (joined !== undefined) return `waits for ${ledger.threadName(joined.id - PROCESS_ID)} to end`;
      return `sleeps on ${ledger.objectName(thread.wait?.address ?? 0)} at ${names.sourceAt(registers.pc - 4)}`;
    }
    const where = `at ${names.sourceAt(registers.pc)}${place}`;
    const held =
      polled.find((address) => this.describeHolders(address) !== '') ??
      ledger.actorOf(thread.id).request?.lock;
    if (held !== undefined)
      return `spins on ${ledger.objectName(held)} ${where}${this.describeHolders(held)}`;
    const words = polled.slice(0, 3).map((address) => ledger.objectName(address));
    return words.length === 0 ? `loops for ever ${where}` : `spins on ${words.join(', ')} ${where}`;
  }

  private end(message: string): void {
    this.ledger.kernel.end({ status: 'deadlock', exitCode: 1, message });
  }
}

function waitsByMarks({ request, arrival, waits }: Actor): boolean {
  return request !== null || arrival !== null || waits.length > 0;
}

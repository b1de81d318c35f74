import type { Counters } from '../../kernel/statistics.js';
import { hex } from '../../riscv/guest-fault.js';
import type { Kernel } from '../../workload/linux/kernel.js';
import { PROCESS_ID, threadName } from '../../workload/linux/thread.js';
import type { ProgramNames } from '../names/program-names.js';
import { notedVariableAt } from '../names/scenario-note.js';

export const enum Limit {
  /** Of each kind: locks, barriers, and words that inference has seen. */
  Objects = 16384,
  /** Threads that are told apart in one object's figures. */
  Threads = 256,
  Sites = 8,
  /** Locks held, or waits begun, by one thread at one time. */
  Nesting = 1024,
}

export interface Tally {
  count: number;
  total: number;
  max: number;
}

export interface Request {
  lock: number;
  isShared: boolean;
  since: number;
  /** On the scale of `Ledger.nextOrder`; `queueOrder` is 0 until a place in the queue is taken. */
  order: number;
  queueOrder: number;
  isContended: boolean;
  pc: number;
}

/** What is known of a thread that has not ended. Objects go by their addresses. */
export interface Actor {
  /** In order of creation; 0 is the main thread. */
  index: number;
  presence: 'running' | 'sleeping' | 'ready';
  request: Request | null;
  /** The oldest first. */
  holds: number[];
  arrival: { barrier: number; episode: number; since: number; pc: number } | null;
  waits: { object: number; pc: number }[];
  /** -1 for none. */
  phase: number;
  latestAtomic: number;
}

export function newTally(): Tally {
  return { count: 0, total: 0, max: 0 };
}

export function addTo(tally: Tally, cycles: number): void {
  tally.count++;
  tally.total += cycles;
  if (cycles > tally.max) tally.max = cycles;
}

/** `splice` would allocate its result. */
export function removeAt(list: unknown[], position: number): void {
  for (let index = position + 1; index < list.length; index++) list[index - 1] = list[index];
  list.pop();
}

/** Counts a key, unless it is new and there are `limit` already. */
export function countIn(counts: Map<number, number>, key: number, limit: number): void {
  const count = counts.get(key) ?? 0;
  if (count > 0 || counts.size < limit) counts.set(key, count + 1);
}

/** What all parts of the profiler share: time, the threads and the names. */
export class Ledger {
  readonly actors = new Map<number, Actor>();
  isMeasuring = false;
  /** When the latest measured region began. */
  measuredSince = 0;
  /** Events that were left out because a limit had been reached. */
  untracked = 0;
  private order = 0;
  private readonly counters = new Map<string, Counters>();
  readonly #names: ProgramNames;

  constructor(
    readonly kernel: Kernel,
    names: ProgramNames,
  ) {
    this.#names = names;
  }

  get names(): ProgramNames {
    return this.#names;
  }

  get now(): number {
    return this.kernel.clock.now;
  }

  /** Orders events exactly, even those of one cycle or of overlapping functional turns. */
  nextOrder(): number {
    return ++this.order;
  }

  /** The part of the time since `start` that lies in the latest region. */
  cyclesSince(start: number): number {
    return Math.max(0, this.now - Math.max(start, this.measuredSince));
  }

  actorOf(threadId: number): Actor {
    const index = threadId - PROCESS_ID;
    let actor = this.actors.get(index);
    if (actor === undefined) {
      actor = {
        index,
        presence: 'ready',
        request: null,
        holds: [],
        arrival: null,
        waits: [],
        phase: -1,
        latestAtomic: 0,
      };
      this.actors.set(index, actor);
    }
    return actor;
  }

  threadName(index: number): string {
    return this.#names.note?.threads[index] ?? threadName(PROCESS_ID + index);
  }

  objectName(address: number): string {
    return this.#names.variableAt(address) ?? hex(address);
  }

  phaseName(phase: number): string {
    return this.#names.note?.phases[phase] ?? `phase ${phase}`;
  }

  /** The statistics of the scenario variable at an address, which its elements share. Others go unlisted. */
  countersFor<C extends Counters>(kind: 'lock' | 'barrier', object: number, zeros: C): C {
    const { note } = this.#names;
    const variable = note && notedVariableAt(note, object)?.variable;
    const prefix = `${kind}.${variable?.name ?? ''}`;
    if (!this.counters.has(prefix))
      this.counters.set(prefix, variable ? this.kernel.context.statistics.add(prefix, zeros) : zeros);
    return this.counters.get(prefix) as C;
  }
}

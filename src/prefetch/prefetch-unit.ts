import { InputError } from '../kernel/errors.js';
import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Random } from '../kernel/random.js';
import type { InstructionObserver, LineTranslator } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { BranchKind, Info, type InstructionRing } from '../ports/instruction-ring.js';
import { isDemand, Message, Origin, Supplier } from '../ports/message.js';
import type { Ledger } from './ledger.js';
import { PrefetchQueue } from './prefetch-queue.js';
import {
  EvictionCause,
  FillLevel,
  type CacheFacts,
  type CacheLevel,
  type Prefetcher,
  type PrefetcherChoice,
  type PrefetchHost,
} from './prefetcher.js';
import { findPrefetcher } from './registry.js';

/** The cache that a prefetch unit serves. Lines are physical. */
export interface PrefetchTarget {
  readonly mshrsInUse: number;
  /** False for a line of another LLC bank. */
  isHomeOf?(line: number): boolean;
  contains(line: number): boolean;
  inFlight(line: number): boolean;
  /** Issues or discards a prefetch; the caller keeps the message. False if it has to wait for an MSHR. */
  startPrefetch(prefetch: Message, fill: FillLevel, metadata: number): boolean;
}

export interface PrefetchUnitOptions {
  name: string;
  facts: CacheFacts;
  choices: readonly PrefetcherChoice[];
  core: number;
  /** Cycles from proposing a prefetch to its tag check. */
  latency: number;
  /** Lines of physical memory. */
  memoryLines: number;
  memoryCyclesPerLine: number;
}

/** Runs the prefetchers of one cache: shows them its events, and queues and issues what they propose. */
export class PrefetchUnit implements PrefetchHost, InstructionObserver, Ticker {
  readonly level: CacheLevel;
  readonly lineSize: number;
  readonly linesPerPage: number;
  readonly lines: number;
  readonly mshrs: number;
  readonly queueSize: number;
  readonly memoryCyclesPerLine: number;
  readonly random: Random;
  readonly prefetchers: Prefetcher[];
  private readonly queue: PrefetchQueue;
  private translator: LineTranslator | null = null;
  private lineLimit: number;
  private readonly ticker: number;
  /** The earliest cycle at which a prefetcher wants `onTick`. */
  private alarm = Infinity;
  private readonly request = new Message();

  // Fractions make V8 lay these fields out as doubles from the start.
  private readonly access = {
    line: 0.5,
    address: 0.5,
    pc: 0.5,
    core: 0,
    origin: Origin.Load,
    demand: false,
    hit: false,
    merged: false,
    firstUse: false,
    metadata: 0,
  };
  private readonly fill = {
    line: 0.5,
    prefetched: false,
    metadata: 0,
    core: 0,
    supplier: Supplier.L2,
    latency: 0,
    victim: 0.5,
  };
  private readonly eviction = { line: 0.5, cause: EvictionCause.Replacement, unused: false, metadata: 0 };
  private readonly instruction = { pc: 0.5, length: 0, branch: BranchKind.None, taken: false, target: 0.5 };

  constructor(
    private readonly context: Context,
    private readonly target: PrefetchTarget,
    private readonly ledger: Ledger,
    options: PrefetchUnitOptions,
  ) {
    const { facts } = options;
    this.level = facts.level;
    this.lineSize = facts.lineSize;
    this.linesPerPage = facts.linesPerPage;
    this.lines = facts.lines;
    this.mshrs = facts.mshrs;
    this.queueSize = facts.queueSize;
    this.memoryCyclesPerLine = options.memoryCyclesPerLine;
    this.queue = new PrefetchQueue(facts.queueSize, options.latency, context.bus);
    this.lineLimit = options.memoryLines;
    this.ticker = context.bus.addTicker(this);
    this.random = context.random(`${options.name}.prefetcher.${options.core}`);
    this.access.core = options.core;
    this.access.pc = 0;
    this.prefetchers = options.choices.map(({ name, parameters }) => {
      const definition = findPrefetcher(name);
      if (definition === undefined) throw new InputError(`there is no prefetcher named "${name}"`);
      const prefetcher = definition.create(parameters, this);
      if (prefetcher.counters)
        context.statistics.add(`${options.name}.prefetcher.${name}`, prefetcher.counters);
      return prefetcher;
    });
  }

  /** Makes the prefetchers work on virtual lines. */
  translateWith(translator: LineTranslator): void {
    this.translator = translator;
    this.lineLimit = 2 ** 53 / this.lineSize;
    translator.addClient(this);
  }

  get watchesInstructions(): boolean {
    return this.prefetchers.some(({ onFetch, onBranch, onCommit }) => onFetch ?? onBranch ?? onCommit);
  }

  get cycle(): number {
    return this.context.bus.now;
  }

  get mshrsInUse(): number {
    return this.target.mshrsInUse;
  }

  get queued(): number {
    return this.queue.length;
  }

  prefetch(line: number, fill = FillLevel.Here, metadata = 0): boolean {
    const level = this.level === 'llc' ? FillLevel.Here : fill;
    // A prefetch that another cache or bank will make enters that one's ledger when it gets there.
    if (level === FillLevel.Here && (this.target.isHomeOf?.(line) ?? true)) this.ledger.requested++;
    if (!Number.isInteger(line) || line < 0 || line >= this.lineLimit) return false;
    const accepted = this.queue.push(line, level, metadata, this.access);
    if (this.queue.length === 1) this.resume();
    return accepted;
  }

  /** Queues another cache's prefetch for the LLC alone. */
  acceptHint(hint: Message): void {
    this.ledger.requested++;
    this.queue.push(hint.line, FillLevel.Here, 0, hint);
    this.resume();
  }

  contains(line: number): boolean {
    const physical = this.peek(line);
    return physical >= 0 && this.target.contains(physical);
  }

  inFlight(line: number): boolean {
    const physical = this.peek(line);
    return (physical >= 0 && this.target.inFlight(physical)) || this.queue.has(line);
  }

  wake(delay: number): void {
    const cycles = Math.max(0, Math.ceil(delay));
    this.alarm = Math.min(this.alarm, this.cycle + cycles);
    this.context.bus.wake(this.ticker, cycles);
  }

  /** Whatever held up the head of the queue may have gone. */
  resume(): void {
    if (this.queue.length > 0) this.context.bus.wake(this.ticker, Math.max(0, this.queue.wait));
  }

  translated(): void {}

  tlbEntryFreed(): void {
    this.resume();
  }

  tick(): number {
    if (this.alarm <= this.cycle) this.tickPrefetchers();
    const { queue } = this;
    const isBlocked = queue.length > 0 && queue.wait <= 0 && !this.issueOldest();
    const untilIssue = queue.length === 0 || isBlocked ? Infinity : queue.wait;
    const delay = Math.min(untilIssue, this.alarm - this.cycle);
    return delay === Infinity ? Tick.Sleep : Math.max(Tick.NextCycle, delay);
  }

  accessed(cause: Message, hit: boolean, merged: boolean, firstUse: boolean, metadata: number): void {
    const { access, prefetchers } = this;
    access.line = this.visibleLine(cause.line);
    access.address = access.line * this.lineSize + cause.offset;
    access.pc = cause.pc;
    access.core = cause.core;
    access.origin = cause.origin;
    access.demand = isDemand(cause.origin);
    access.hit = hit;
    access.merged = merged;
    access.firstUse = firstUse;
    access.metadata = metadata;
    for (let i = 0; i < prefetchers.length; i++) prefetchers[i].onAccess?.(access);
  }

  filled(reply: Message, prefetched: boolean, metadata: number, latency: number, victim: number): void {
    const { fill, prefetchers } = this;
    fill.line = this.visibleLine(reply.line);
    fill.prefetched = prefetched;
    fill.metadata = metadata;
    fill.core = reply.core;
    fill.supplier = reply.supplier;
    fill.latency = latency;
    fill.victim = victim < 0 ? -1 : this.visibleLine(victim);
    for (let i = 0; i < prefetchers.length; i++) prefetchers[i].onFill?.(fill);
    this.resume();
  }

  evicted(line: number, cause: EvictionCause, unused: boolean, metadata: number): void {
    const { eviction, prefetchers } = this;
    eviction.line = this.visibleLine(line);
    eviction.cause = cause;
    eviction.unused = unused;
    eviction.metadata = metadata;
    for (let i = 0; i < prefetchers.length; i++) prefetchers[i].onEviction?.(eviction);
  }

  fetched(ring: InstructionRing, slot: number): void {
    const { instruction, prefetchers } = this;
    this.describe(ring, slot);
    for (let i = 0; i < prefetchers.length; i++) {
      prefetchers[i].onFetch?.(instruction);
      if (instruction.branch !== BranchKind.None) prefetchers[i].onBranch?.(instruction);
    }
  }

  committed(ring: InstructionRing, slot: number): void {
    const { instruction, prefetchers } = this;
    this.describe(ring, slot);
    for (let i = 0; i < prefetchers.length; i++) prefetchers[i].onCommit?.(instruction);
  }

  private describe(ring: InstructionRing, slot: number): void {
    const { instruction } = this;
    const info = ring.info[slot];
    instruction.pc = ring.pc[slot];
    instruction.length = (info >> Info.LengthShift) & Info.LengthMask;
    instruction.branch = (info >> Info.BranchShift) & Info.BranchMask;
    instruction.taken = (info & Info.Taken) !== 0;
    instruction.target = instruction.taken ? ring.target[slot] : 0;
  }

  private tickPrefetchers(): void {
    this.alarm = Infinity;
    for (let i = 0; i < this.prefetchers.length; i++) {
      const delay = this.prefetchers[i].onTick?.() ?? 0;
      if (delay > 0) this.alarm = Math.min(this.alarm, this.cycle + Math.ceil(delay));
    }
  }

  private issueOldest(): boolean {
    const { queue, request, translator } = this;
    const { head } = queue;
    const line = translator === null ? queue.lines[head] | 0 : translator.translateLine(queue.lines[head]);
    if (line < 0) return false;
    request.line = line;
    request.origin = Origin.Prefetch;
    request.core = queue.cores[head];
    request.pc = queue.pcs[head];
    if (!this.target.startPrefetch(request, queue.fillLevels[head], queue.metadata[head])) return false;
    queue.pop();
    return true;
  }

  private visibleLine(line: number): number {
    return this.translator === null ? line : this.translator.virtualLineOf(line);
  }

  private peek(line: number): number {
    if (!(line >= 0 && line < this.lineLimit)) return -1;
    return this.translator === null ? line | 0 : this.translator.peekLine(line);
  }
}

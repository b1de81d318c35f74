import { BranchKind, Operation } from '../../../ports/instruction-ring.js';
import { Next } from '../../../ports/look-ahead.js';
import type {
  AccessEvent,
  EvictionEvent,
  ExecutedEvent,
  FillEvent,
  PredictionEvent,
} from '../../prefetcher.js';
import type { Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { blockKey, BranchTraceCache } from './branch-trace-cache.js';
import { CandidateQueue, Issue, Offer } from './candidate-queue.js';
import { newCounters, type BFetchCounters } from './counters.js';
import { LoadFilter } from './load-filter.js';
import { BlockTag, MemoryHistory } from './memory-history.js';
import type { BFetchParameters } from './settings.js';
import { Walker, type WalkOwner } from './walker.js';

/** What goes with a prefetch, and stays with its line. */
export const enum Metadata {
  LoadHash = 0xffff,
  /** From a walk beyond a lock, which no redirect squashes. */
  Bypass = 0x10000,
}

/** The block that a committed branch leads into. */
export function keyAfter({ pc, taken, target, length }: ExecutedEvent): number {
  return blockKey(pc, taken, taken ? target : pc + length);
}

/** B-Fetch. SB-Fetch overrides the protected methods. */
export class BFetchEngine implements Prefetcher, WalkOwner {
  readonly counters: BFetchCounters = newCounters();
  readonly trace: BranchTraceCache;
  readonly history: MemoryHistory;
  readonly filter: LoadFilter;
  private readonly walker: Walker;
  private readonly queue: CandidateQueue;
  private readonly threshold: number;
  private isAwake = false;

  // The decoded branch register. It is full until a walk has started from it.
  private hasDecoded = false;
  private decodedKey = 0;
  private decodedSequence = 0;
  private decodedProbability = 0.5;

  /** The instruction that the walk belongs to, and `Metadata.Bypass` or 0. */
  private walkSequence = 0;
  private walkKind = 0;

  /** The block that is committing; unknown until a thread's first branch. */
  private knowsBlock = false;
  private block = 0;

  constructor(
    parameters: BFetchParameters,
    protected readonly host: PrefetchHost,
  ) {
    this.trace = new BranchTraceCache(parameters.traceEntries, BlockTag.Bits);
    this.history = new MemoryHistory(parameters, host);
    this.filter = new LoadFilter(parameters);
    this.walker = new Walker(parameters, host, this);
    this.queue = new CandidateQueue(host, parameters.queueEntries, parameters.mshrShare);
    this.threshold = parameters.confidence;
  }

  onDecode({ pc, length, target, sequence, probability }: PredictionEvent): void {
    this.hasDecoded = false;
    if (target === Next.Unknown) return;
    const key = target >= 0 ? blockKey(pc, true, target) : blockKey(pc, false, pc + length);
    this.history.decoded(sequence, key);
    if (probability < this.threshold || this.skips(pc)) return;
    this.hasDecoded = true;
    this.decodedKey = key;
    this.decodedSequence = sequence;
    this.decodedProbability = probability;
    this.wake();
  }

  onRedirect({ sequence }: ExecutedEvent): void {
    this.hasDecoded = false;
    if (this.walkKind !== Metadata.Bypass) this.walker.stop('redirect');
    this.counters.drops.squashed += this.queue.discardFrom(sequence, Metadata.Bypass);
  }

  onThreadSwitch(): void {
    this.hasDecoded = this.knowsBlock = false;
    this.walker.stop('threadSwitch');
    this.counters.drops.squashed += this.queue.clear();
  }

  onCommit(instruction: ExecutedEvent): void {
    const { history } = this;
    if (instruction.branch !== BranchKind.None) {
      if (this.knowsBlock)
        this.trace.link(this.block, instruction.pc, instruction.branch, instruction.length);
      this.knowsBlock = true;
      this.block = keyAfter(instruction);
      history.enterBlock(instruction.sequence, this.block);
      return;
    }
    if (instruction.loads > 0 && this.knowsBlock && this.learnsFrom(instruction.operation))
      history.learn(instruction);
    history.written(instruction.destination);
  }

  onAccess(access: AccessEvent): void {
    if (access.own) this.filter.train(access.metadata & Metadata.LoadHash, 1);
  }

  onEviction(eviction: EvictionEvent): void {
    if (eviction.own) this.filter.train(eviction.metadata & Metadata.LoadHash, -1);
  }

  onFill(_fill: FillEvent): void {
    if (this.queue.length > 0) this.wake();
  }

  /** The stages run last to first, so a walk's first prefetch leaves three cycles after the decode. */
  onTick(): number {
    const { walker, queue, host } = this;
    const isBlocked = queue.length > 0 && !this.issue();
    if (walker.isWalking) walker.step();
    if (!walker.isWalking && this.hasDecoded) {
      this.hasDecoded = false;
      this.walkSequence = this.decodedSequence;
      this.walkKind = 0;
      walker.start(this.decodedKey, this.decodedProbability);
    }
    this.isAwake = walker.isWalking || (queue.length > 0 && !isBlocked);
    // The cache may skip what it has queued, and then no fill would come.
    if (!this.isAwake && isBlocked && host.queued > 0) host.wakeWhenDrained(host.queued - 1);
    return this.isAwake ? 1 : 0;
  }

  propose(address: number, hash: number): void {
    const { counters, filter } = this;
    counters.candidates++;
    if (this.vetoes(address, hash)) return;
    if (filter.blocks(hash)) {
      if (!filter.probes()) return void counters.drops.loadFilter++;
      counters.probes++;
    }
    const offer = this.queue.offer(address, this.walkSequence, hash | this.walkKind);
    if (offer === Offer.Duplicate) counters.drops.duplicate++;
    else if (offer === Offer.Full) counters.drops.queueFull++;
  }

  skips(_pc: number): boolean {
    return false;
  }

  protected learnsFrom(operation: Operation): boolean {
    return operation <= Operation.LoadReserved;
  }

  /** Whether a candidate is dropped ahead of the per-load filter. */
  protected vetoes(_address: number, _hash: number): boolean {
    return false;
  }

  protected issued(_metadata: number): void {}

  /** Drops the walk for one that starts at a block which the thread is sure to reach, with no calls known. */
  protected bypassTo(key: number, sequence: number): void {
    this.walker.stop('bypass');
    this.walkSequence = sequence;
    this.walkKind = Metadata.Bypass;
    this.walker.start(key, 1);
    this.host.path.forgetCalls();
    this.wake();
  }

  /** False if the oldest candidate has to wait. */
  private issue(): boolean {
    const metadata = this.queue.oldestMetadata;
    const result = this.queue.issue();
    if (result === Issue.Issued) this.issued(metadata);
    else if (result === Issue.Redundant) this.counters.drops.redundant++;
    else if (result === Issue.Untranslated) this.counters.drops.untranslated++;
    return result !== Issue.Blocked;
  }

  private wake(): void {
    if (!this.isAwake) this.host.wake(1);
    this.isAwake = true;
  }
}

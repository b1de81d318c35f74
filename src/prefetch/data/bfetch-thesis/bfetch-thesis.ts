import { BranchKind, Operation } from '../../../ports/instruction-ring.js';
import { Next } from '../../../ports/look-ahead.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  ExecutedEvent,
  FillEvent,
  PredictionEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { CandidateQueue, Issue } from '../bfetch/candidate-queue.js';
import { Calculator } from './calculator.js';
import { countsOf, createCounters, MshrMeter, type ThesisCounters } from './counters.js';
import { GenerateDeque, NO_BLOCK } from './generate-deque.js';
import { keyAfter, LookAhead, Walk } from './look-ahead.js';
import { MemoryHistory } from './memory-history.js';
import { bfetchThesisSchema, type BFetchThesisParameters } from './settings.js';
import { storageByStructure } from './storage.js';

function keyAfterOutcome({ pc, length, taken, target }: ExecutedEvent): number {
  return keyAfter(pc, length, taken ? target : Next.FallsThrough);
}

/** Ties the stages to the core's fetch, flush and retire signals, and clocks them while any can move. */
export class BFetchThesisPrefetcher implements Prefetcher {
  readonly counters: ThesisCounters;
  readonly history: MemoryHistory;
  readonly lookAhead: LookAhead;
  private readonly deque: GenerateDeque;
  private readonly calculator: Calculator;
  private readonly queue: CandidateQueue;
  private readonly meter: MshrMeter;

  constructor(
    parameters: BFetchThesisParameters,
    private readonly host: PrefetchHost,
  ) {
    const counters = (this.counters = createCounters(parameters.depth));
    const deque = (this.deque = new GenerateDeque(parameters));
    this.history = new MemoryHistory(parameters, host.lineSize, deque, counters.history);
    this.queue = new CandidateQueue(host, parameters.prefetchEntries, parameters.mshrPercent / 100);
    this.lookAhead = new LookAhead(parameters, host, deque, counters);
    this.calculator = new Calculator(parameters, host, deque, this.history, this.queue, counters);
    this.meter = new MshrMeter(host, counters.mshrCycles);
  }

  onPrediction({ pc, length, target, sequence }: PredictionEvent): void {
    const { deque } = this;
    const key = keyAfter(pc, length, target);
    if (deque.depth > 0 && deque.keyOf(deque.fetching + 1) === key) deque.fetchNext(sequence);
    else this.restartAfter(deque.fetching, key, sequence);
    this.host.wake(1);
  }

  onRedirect(branch: ExecutedEvent): void {
    const { deque } = this;
    this.counters.squashDepth[deque.depth]++;
    this.restartAfter(deque.blockClosedBy(branch.sequence), keyAfterOutcome(branch), branch.sequence);
    this.lookAhead.enter(Walk.Redirected);
    this.host.wake(1);
  }

  /** The pipeline is empty, and the new thread starts in the middle of a block. */
  onThreadSwitch(): void {
    const { deque } = this;
    deque.truncateAfter(deque.committing);
    this.counters.candidates.squashed += this.queue.clear();
    deque.push(NO_BLOCK, 1, this.host.cycle);
    deque.fetching = deque.committing = deque.newest;
    this.calculator.squashFrom(deque.newest);
    this.calculator.skipTo(deque.newest);
    this.history.startBlock(NO_BLOCK);
    this.lookAhead.restart();
    this.lookAhead.enter(Walk.UnknownTarget);
  }

  onCommit(instruction: ExecutedEvent): void {
    if (instruction.branch !== BranchKind.None) return this.commitBranch(instruction);
    if (instruction.loads > 0 && instruction.operation <= Operation.LoadReserved)
      this.history.commitLoad(instruction.baseRegister, instruction.baseValue, instruction.address);
    this.history.commitWrite(instruction.destination);
  }

  onAccess(access: AccessEvent): void {
    if (access.own) countsOf(this.counters, access.metadata).used++;
  }

  onFill(fill: FillEvent): void {
    if (!fill.own) return;
    countsOf(this.counters, fill.metadata).filled++;
    if (this.queue.length > 0) this.host.wake(1);
  }

  /** The last stage goes first, so that nothing passes two in one cycle. */
  onTick(): number {
    const isBlocked = !this.issue();
    this.calculator.step();
    const hasAdvanced = this.lookAhead.step();
    return hasAdvanced || (!isBlocked && this.queue.length > 0) ? 1 : this.calculator.delay;
  }

  /** Squashes all that follows a block, and goes on with the one that fetch has entered. */
  private restartAfter(block: number, key: number, sequence: number): void {
    const { deque } = this;
    const next = (block + 1) | 0;
    if (block !== deque.newest) {
      this.counters.candidates.squashed += this.queue.discardFrom(next);
      this.calculator.squashFrom(next);
      deque.truncateAfter(block);
    }
    deque.push(key, 1, this.host.cycle);
    deque.fetchNext(sequence);
    this.counters.depth[0]++;
    this.lookAhead.restart();
  }

  private commitBranch(branch: ExecutedEvent): void {
    const { deque, history, lookAhead, calculator, queue } = this;
    const mendsMiss = lookAhead.link(history.committingKey, branch);
    history.startBlock(keyAfterOutcome(branch));
    deque.retireUpTo(branch.sequence);
    if (queue.length > 0) this.counters.candidates.retired += queue.discardUpTo(deque.committing - 1);
    calculator.skipTo(deque.committing);
    this.meter.updateIfDue();

    const delay = mendsMiss || lookAhead.state === Walk.DequeFull ? 1 : calculator.delay;
    if (delay > 0) this.host.wake(delay);
  }

  /** False if the oldest candidate has to wait for an MSHR. */
  private issue(): boolean {
    const { host } = this;
    const { candidates } = this.counters;
    const result = this.queue.issue();
    if (result === Issue.Issued) candidates.proposed++;
    else if (result === Issue.Redundant) candidates.cached++;
    else if (result === Issue.Untranslated) candidates.untranslated++;
    // A proposal that the cache drops frees its share without a fill.
    else if (result === Issue.Blocked && host.queued > 0) host.wakeWhenDrained(host.queued - 1);
    return result !== Issue.Blocked;
  }
}

export const bfetchThesis = definePrefetcher({
  name: 'bfetch-thesis',
  summary:
    "Walks the predicted path ahead of fetch, and works out each block's loads from registers and loop steps.",
  source:
    'P. Sharma, "A Branch Predictor Directed Data Cache Prefetcher for Out-of-Order and Multicore Processors", 2013',
  levels: ['l1d'],
  needs: ['values'],
  watchesPredictions: true,
  implies: () => ({ 'core.branch.trainAtCommit': true }),
  parameters: bfetchThesisSchema,
  storageBits: (parameters) =>
    Object.values(storageByStructure(parameters)).reduce((sum, bits) => sum + bits),
  create: (parameters, host) => new BFetchThesisPrefetcher(parameters, host),
});

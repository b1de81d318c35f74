import { Tick, type Ticker } from '../kernel/event-bus.js';
import { Page, type LineTranslator } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { Message, Origin } from '../ports/message.js';
import type { PrefetchEngine } from './engine.js';
import type { DataSide } from './events.js';
import { Bucket, Owner } from './ledger.js';
import { PrefetchQueue, type QueueSettings } from './prefetch-queue.js';
import { PrefetchRecorder, type RecorderOptions } from './recorder.js';
import { FillLevel } from './prefetcher.js';

/** The cache that a prefetch unit serves. Lines are physical. */
export interface PrefetchTarget {
  readonly mshrsInUse: number;
  /** False for a line of another LLC bank. */
  isHomeOf?(line: number): boolean;
  contains(line: number): boolean;
  inFlight(line: number): boolean;
  /** Of a compressed cache. */
  linesInSet?(line: number): number;
  /**
   * Issues or discards a prefetch, whose `tag` is its `Owner`; the caller keeps the message. False if it has
   * to wait for an MSHR.
   */
  startPrefetch(prefetch: Message, fill: FillLevel): boolean;
  /** Adds a prefetch to the request for the line before it, which has just missed. False if it cannot. */
  startPaired?(prefetch: Message, transferCycles: number): boolean;
}

export interface PrefetchUnitOptions extends RecorderOptions {
  settings: QueueSettings & { prefetchInWarmup: boolean };
  /** Lines of physical memory. */
  memoryLines: number;
  memoryCyclesPerLine: number;
  /** The turn that was reserved for it. */
  ticker: number;
}

/** Queues and issues what the prefetchers of one cache or bank propose, and ticks them. */
export class PrefetchUnit implements Ticker {
  readonly name: string;
  readonly memoryCyclesPerLine: number;
  readonly recorder: PrefetchRecorder;
  /** The engines that this unit ticks. */
  readonly engines: PrefetchEngine[] = [];
  private readonly queue: PrefetchQueue;
  private readonly isShared: boolean;
  private readonly worksInWarmup: boolean;
  /** The place in the ledger of prefetches that private caches aim here. */
  private readonly hintPlace: number;
  private translator: LineTranslator | null = null;
  private translatesFreely = false;
  private readonly lineSize: number;
  private lineLimit: number;
  private readonly ticker: number;
  /** The earliest cycle at which an engine wants `onTick`. */
  private alarm = Infinity;
  /** The highest `drainMark` of its engines. */
  private drainMark = -1;
  private readonly request = new Message();
  private readonly parts: object[] = [];

  constructor(
    private readonly context: Context,
    private readonly target: PrefetchTarget,
    options: PrefetchUnitOptions,
  ) {
    this.name = options.name;
    this.memoryCyclesPerLine = options.memoryCyclesPerLine;
    this.recorder = new PrefetchRecorder(context, this, options);
    this.queue = new PrefetchQueue(options.settings, context.bus);
    this.isShared = options.isShared;
    this.worksInWarmup = options.settings.prefetchInWarmup;
    this.hintPlace = options.prefetchers.length;
    this.lineSize = options.lineSize;
    this.lineLimit = options.memoryLines;
    this.ticker = options.ticker;
    context.bus.assignTicker(this.ticker, this);
  }

  /** Retires its engines to make way for new ones. What they have queued or issued runs its course. */
  makeWayFor(prefetchers: readonly string[]): void {
    const { recorder } = this;
    this.engines.length = this.parts.length = 0;
    this.alarm = Infinity;
    this.drainMark = -1;
    recorder.stacks.fill([]);
    recorder.firstPlace = recorder.book.addPlaces(prefetchers);
  }

  /** Makes the prefetchers of an L1I work on virtual lines. */
  translateWith(translator: LineTranslator, freely: boolean): void {
    if (this.translator !== null) return;
    this.translatesFreely = freely;
    this.translator = this.recorder.translator = translator;
    this.lineLimit = 2 ** 53 / this.lineSize;
    translator.addClient(this);
  }

  /** Lets the prefetchers of an L1D see virtual addresses and base registers. */
  attachDataSide(side: DataSide): void {
    this.recorder.access.dataSide = side;
  }

  get mshrsInUse(): number {
    return this.target.mshrsInUse;
  }

  get queued(): number {
    return this.queue.length;
  }

  /** What waits in the queue, oldest first. Lines are virtual at the L1I. */
  proposals(): { line: number; core: number; pc: number; fill: FillLevel }[] {
    const { lines, owners, pcs, fillLevels } = this.queue;
    return this.queue.indices().map((at) => ({
      line: lines[at],
      core: owners[at] & Owner.CoreMask,
      pc: pcs[at],
      fill: fillLevels[at],
    }));
  }

  /** The core of the latest access. */
  get lastCore(): number {
    return this.recorder.access.core;
  }

  propose(line: number, fill: FillLevel, metadata: number, owner: number): boolean {
    if (!this.worksInWarmup && !this.context.hasWarmedUp) return false;
    const level = this.isShared ? FillLevel.Here : fill;
    // A prefetch that another cache or bank will make enters that one's ledger when it gets there.
    if (level === FillLevel.Here && (this.target.isHomeOf?.(line) ?? true))
      this.recorder.book.count(owner, Bucket.Requested);
    if (!Number.isInteger(line) || line < 0 || line >= this.lineLimit) return false;
    const accepted = this.queue.push(line, level, metadata, owner, this.recorder.access);
    if (this.queue.length === 1) this.resume();
    return accepted;
  }

  /** Asks for the line after that of the miss which prefetchers are being shown, within its request. */
  pairWithMiss(transferCycles: number, owner: number): boolean {
    const { access } = this.recorder;
    if (access.hit || access.merged || (!this.worksInWarmup && !this.context.hasWarmedUp)) return false;
    if (((access.line + 1) * this.lineSize) % Page.Bytes === 0) return false;
    this.recorder.book.count(owner, Bucket.Requested);
    const request = this.requestFor(this.peek(access.line) + 1, owner, access.pc, 0);
    return this.target.startPaired?.(request, transferCycles) ?? false;
  }

  /** Queues a prefetch of another bank, or a private cache's prefetch for the LLC alone. */
  acceptHint(hint: Message, fromBank: boolean): void {
    const owner = fromBank ? hint.tag : (this.hintPlace << Owner.PlaceShift) | hint.core;
    this.recorder.book.count(owner, Bucket.Requested);
    this.queue.push(hint.line, FillLevel.Here, hint.metadata, owner, hint);
    this.resume();
  }

  cancelQueued(owner: number): number {
    const cancelled = this.queue.removeAllOf(owner);
    if (this.queue.length <= this.drainMark) this.wakeDrainWatchers();
    this.resume();
    return cancelled;
  }

  contains(line: number): boolean {
    const physical = this.peek(line);
    return physical >= 0 && this.target.contains(physical);
  }

  inFlight(line: number): boolean {
    const physical = this.peek(line);
    return (physical >= 0 && this.target.inFlight(physical)) || this.queue.has(line);
  }

  linesInSet(line: number): number {
    return this.target.linesInSet?.(line) ?? 0;
  }

  translate(virtualAddress: number): number {
    const side = this.recorder.access.dataSide;
    if (side === null || !(virtualAddress >= 0 && virtualAddress < 2 ** 53)) return -1;
    const line = Math.floor(virtualAddress / this.lineSize);
    // A page with a frame has been used, which saves most questions to the process.
    if (side.tlb.peekLine(line) < 0 && side.source.isMapped?.(virtualAddress) === false) return -1;
    return side.tlb.translateLine(line);
  }

  cyclesWithMshrsAbove(count: number): number {
    return this.recorder.occupancy.cyclesAbove(count, this.context.bus.now);
  }

  shared<Part extends object>(type: new () => Part): Part {
    const known = this.parts.find((part) => part instanceof type);
    if (known !== undefined) return known as Part;
    const part = new type();
    this.parts.push(part);
    return part;
  }

  setAlarm(delay: number): void {
    this.alarm = Math.min(this.alarm, this.context.bus.now + delay);
    this.context.bus.wake(this.ticker, delay);
  }

  watchDrain(count: number): void {
    this.drainMark = Math.max(this.drainMark, count);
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
    const { now } = this.context.bus;
    if (this.alarm <= now) this.tickEngines(now);
    const { queue } = this;
    const isBlocked = queue.length > 0 && queue.wait <= 0 && !this.issueOldest();
    const untilIssue = queue.length === 0 || isBlocked ? Infinity : queue.wait;
    const delay = Math.min(untilIssue, this.alarm - now);
    return delay === Infinity ? Tick.Sleep : Math.max(Tick.NextCycle, delay);
  }

  private tickEngines(now: number): void {
    const { engines } = this;
    this.alarm = Infinity;
    for (let i = 0; i < engines.length; i++) {
      if (engines[i].alarm <= now) engines[i].tick();
      this.alarm = Math.min(this.alarm, engines[i].alarm);
    }
  }

  private issueOldest(): boolean {
    const { queue, translator } = this;
    const { head } = queue;
    let line: number;
    if (translator === null) line = queue.lines[head] | 0;
    else if (this.translatesFreely) line = translator.translateLineFreely(queue.lines[head]);
    else line = translator.translateLine(queue.lines[head]);
    if (line < 0) return false;
    const request = this.requestFor(line, queue.owners[head], queue.pcs[head], queue.metadata[head]);
    if (!this.target.startPrefetch(request, queue.fillLevels[head])) return false;
    queue.pop();
    if (queue.length <= this.drainMark) this.wakeDrainWatchers();
    return true;
  }

  private wakeDrainWatchers(): void {
    const { engines } = this;
    this.drainMark = -1;
    for (let i = 0; i < engines.length; i++) {
      if (this.queue.length <= engines[i].drainMark) {
        engines[i].drainMark = -1;
        engines[i].wake(1);
      }
      this.watchDrain(engines[i].drainMark);
    }
  }

  private requestFor(line: number, owner: number, pc: number, metadata: number): Message {
    const { request } = this;
    request.line = line;
    request.origin = Origin.Prefetch;
    request.tag = owner;
    request.core = owner & Owner.CoreMask;
    request.pc = pc;
    request.metadata = metadata;
    return request;
  }

  private peek(line: number): number {
    if (!(line >= 0 && line < this.lineLimit)) return -1;
    return this.translator === null ? line | 0 : this.translator.peekLine(line);
  }
}

import type { CacheController } from '../coherence/cache-controller.js';
import { LineState } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { Queues } from '../ports/inspection.js';
import { Message, MessageKind, MessageQueue, Origin, Supplier } from '../ports/message.js';
import { EvictionCause, type FillLevel } from '../prefetch/prefetcher.js';
import type { CacheArray } from './cache-array.js';
import type { CacheOptions } from './cache-options.js';
import { MeteredArray } from './compression/liveness.js';
import { PrivateCache, type NextLevel } from './private-cache.js';
import type { L2Settings } from './settings.js';

/** A private L2. It neither includes nor excludes its L1s, unless they have shorter lines. */
export class L2Cache extends PrivateCache implements NextLevel {
  /** Requests that found no free MSHR, and writes whose line came back read-only. */
  private readonly retries = new MessageQueue();
  private readonly writeBack = new Message();
  private portFreeAt = 0;
  private readonly interval: number;
  /** The L1s that it includes. */
  readonly included: PrivateCache[] = [];
  /** The cache whose prefetches need a confirmation bit, or -1; and for each slot whether its bit is clear. */
  private confirmsFor = -1;
  private unconfirmed = new Uint8Array(0);
  /** For each of that cache's MSHRs, whether a demand has joined it. */
  private awaitedAbove: Uint8Array = new Uint8Array(0);

  constructor(context: Context, controller: CacheController, options: CacheOptions<L2Settings>) {
    super(context, controller, controller, options);
    this.interval = options.settings.interval;
    this.writeBack.origin = Origin.WriteBack;
    this.writeBack.pc = 0;
  }

  request(message: Message, delay: number): void {
    const { bus } = this.context;
    const start = Math.max(bus.now + delay, this.portFreeAt);
    this.portFreeAt = start + this.interval;
    bus.post(this.port, message, start - bus.now + this.latency);
  }

  /** Answers a read from the look-up that has just been made, `delay` cycles after the first line. */
  sendAlong(read: Message, delay: number): void {
    read.kind = MessageKind.Timer;
    this.context.bus.post(this.port, read, delay);
  }

  /** Only while the machine is being built. */
  keepConfirmationBits(cache: PrivateCache): void {
    this.confirmsFor = cache.id;
    this.awaitedAbove = cache.array.mshrs.awaited;
    this.unconfirmed = new Uint8Array(this.array.tags.lines.length);
  }

  queues(): Queues {
    return { 'an MSHR': this.retries };
  }

  unconfirm(line: number): void {
    const slot = this.array.tags.find(line);
    if (slot >= 0) this.unconfirmed[slot] = 1;
  }

  override startPrefetch(prefetch: Message, fill: FillLevel): boolean {
    return this.retries.length === 0 && super.startPrefetch(prefetch, fill);
  }

  /** Takes what an L1 evicts: a dirty line is written here, and a clean one is dropped. */
  takeVictim(line: number, state: LineState, version: number, core: number): void {
    if (state !== LineState.Modified) {
      if (!this.contains(line)) this.controller.copyLeft(line, state, version);
      return;
    }
    this.writeBack.line = line;
    this.writeBack.core = core;
    this.array.writeBack(this.writeBack, version);
    this.retireVictim();
  }

  protected override createArray(context: Context, options: CacheOptions<L2Settings>): CacheArray {
    return options.settings.countLiveness
      ? new MeteredArray(context, options)
      : super.createArray(context, options);
  }

  protected get missDelay(): number {
    return 0;
  }

  protected receive(message: Message): void {
    if (message.kind === MessageKind.Fill) this.fill(message);
    else if (message.kind === MessageKind.Promote) this.promote(message);
    else if (message.kind === MessageKind.Dropped) this.drop(message);
    else if (message.kind === MessageKind.Timer) this.endTransfer(message);
    else if (!this.lookUp(message)) this.retries.push(message);
  }

  /** False if it needs an MSHR and none is free. */
  private lookUp(request: Message): boolean {
    const { array } = this;
    const slot = array.tags.find(request.line);
    if (slot >= 0 && satisfies(array.tags.states[slot], request)) {
      array.hit(slot, request);
      if (request.source === this.confirmsFor && !this.confirm(slot, request)) return true;
      this.answer(request, array.tags.states[slot], array.tags.versions[slot], Supplier.L2);
      return true;
    }
    const mshr = array.miss(request, slot);
    if (mshr < 0) return false;
    array.mshrs.waiting[mshr].push(request);
    if (array.isNew) this.sendMiss(request.kind, request, mshr);
    else if (array.hasClaimed) this.sendPromotion(request);
    return true;
  }

  /** False if it has refused the request. */
  private confirm(slot: number, request: Message): boolean {
    if (this.awaitedAbove[request.tag] === 1) this.unconfirmed[slot] = 0;
    if (this.unconfirmed[slot] === 0) return true;
    request.kind = MessageKind.Dropped;
    this.controller.portOf(request.source).deliver(request);
    return false;
  }

  private endTransfer(read: Message): void {
    const { tags } = this.array;
    const slot = tags.find(read.line);
    read.kind = MessageKind.Read;
    if (slot < 0) this.request(read, 0);
    else if (read.source !== this.confirmsFor || this.confirm(slot, read))
      this.answer(read, tags.states[slot], tags.versions[slot], Supplier.L2);
  }

  private promote(promotion: Message): void {
    const { mshrs } = this.array;
    this.retries.promote(promotion.line);
    if (mshrs.claim(mshrs.find(promotion.line))) this.sendPromotion(promotion);
    this.context.messages.release(promotion);
  }

  private drop(dropped: Message): void {
    const waiting = this.array.mshrs.waiting[dropped.tag];
    if (!this.giveUp(dropped)) return;
    for (let prefetch = waiting.shift(); prefetch !== null; prefetch = waiting.shift()) {
      prefetch.kind = MessageKind.Dropped;
      this.controller.portOf(prefetch.source).deliver(prefetch);
    }
    this.retry();
  }

  private fill(fill: Message): void {
    const waiting = this.array.mshrs.waiting[fill.tag];
    const { state, version, supplier } = fill;
    const isNew = this.confirmsFor >= 0 && !this.contains(fill.line);
    this.array.fill(fill, state);
    if (isNew) this.unconfirmed[this.array.tags.find(fill.line)] = 0;
    this.context.messages.release(fill);
    this.retireVictim();
    for (let request = waiting.shift(); request !== null; request = waiting.shift()) {
      if (this.mayAnswer(state, request)) this.answer(request, state, version, supplier);
      else this.retries.push(request);
    }
    this.retry();
  }

  /** Whether a fill serves a request that has waited for it. */
  protected mayAnswer(state: LineState, request: Message): boolean {
    return satisfies(state, request);
  }

  private retry(): void {
    for (let count = this.retries.length; count > 0 && !this.array.mshrs.full; count--) {
      const request = this.retries.shift();
      if (request !== null) this.receive(request);
    }
  }

  private answer(request: Message, state: LineState, version: number, supplier: Supplier): void {
    request.kind = MessageKind.Fill;
    // The L2 stays responsible for a dirty line until the L1 writes to it.
    request.state = Math.min(state, LineState.Exclusive);
    request.version = version;
    request.supplier = supplier;
    this.controller.portOf(request.source).deliver(request);
  }

  protected retireVictim(): void {
    const { included } = this;
    const { victimLine: line } = this.array;
    if (line < 0) return;
    let { victimState: state, victimVersion: version } = this.array;
    for (let i = 0; i < included.length; i++) {
      state = Math.max(state, included[i].stateOf(line));
      version = Math.max(version, included[i].versionOf(line));
      included[i].invalidate(line, EvictionCause.Inclusion);
    }
    this.controller.copyLeft(line, state, version);
  }
}

function satisfies(state: LineState, request: Message): boolean {
  return request.kind === MessageKind.Read || state !== LineState.Shared;
}

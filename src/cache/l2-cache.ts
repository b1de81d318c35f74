import type { CacheController } from '../coherence/cache-controller.js';
import { LineState } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { Message, MessageKind, MessageQueue, Origin, Supplier } from '../ports/message.js';
import type { FillLevel } from '../prefetch/prefetcher.js';
import type { CacheOptions } from './cache-array.js';
import { PrivateCache, type NextLevel } from './private-cache.js';

/** A private L2 that neither includes nor excludes its L1s, and starts one look-up a cycle. */
export class L2Cache extends PrivateCache implements NextLevel {
  /** Requests that found no free MSHR, and writes whose line came back read-only. */
  private readonly retries = new MessageQueue();
  private readonly writeBack = new Message();
  private portFreeAt = 0;

  constructor(context: Context, controller: CacheController, options: CacheOptions) {
    super(context, controller, controller, options);
    this.writeBack.origin = Origin.WriteBack;
    this.writeBack.pc = 0;
  }

  request(message: Message, delay: number): void {
    const { bus } = this.context;
    const start = Math.max(bus.now + delay, this.portFreeAt);
    this.portFreeAt = start + 1;
    bus.post(this.port, message, start - bus.now + this.latency);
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

  protected get missDelay(): number {
    return 0;
  }

  protected receive(message: Message): void {
    if (message.kind === MessageKind.Fill) this.fill(message);
    else if (message.kind === MessageKind.Promote) this.promote(message);
    else if (message.kind === MessageKind.Dropped) this.drop(message);
    else if (!this.lookUp(message)) this.retries.push(message);
  }

  /** False if it needs an MSHR and none is free. */
  private lookUp(request: Message): boolean {
    const { array } = this;
    const slot = array.tags.find(request.line);
    if (slot >= 0 && satisfies(array.tags.states[slot], request)) {
      array.hit(slot, request);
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
    this.array.fill(fill, state);
    this.context.messages.release(fill);
    this.retireVictim();
    for (let request = waiting.shift(); request !== null; request = waiting.shift()) {
      if (satisfies(state, request)) this.answer(request, state, version, supplier);
      else this.retries.push(request);
    }
    this.retry();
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

  private retireVictim(): void {
    const { victimLine, victimState, victimVersion } = this.array;
    if (victimLine >= 0) this.controller.copyLeft(victimLine, victimState, victimVersion);
  }
}

function satisfies(state: LineState, request: Message): boolean {
  return request.kind === MessageKind.Read || state !== LineState.Shared;
}

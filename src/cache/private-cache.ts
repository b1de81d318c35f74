import type { CacheController, PrivateCopies } from '../coherence/cache-controller.js';
import { bitsFor } from '../kernel/bits.js';
import type { Port } from '../kernel/port.js';
import { LineState } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { MessageKind, type Message } from '../ports/message.js';
import type { PrefetchTarget } from '../prefetch/prefetch-unit.js';
import { FillLevel, type EvictionCause } from '../prefetch/prefetcher.js';
import { CacheArray } from './cache-array.js';
import type { CacheOptions } from './cache-options.js';

/** Where a private cache sends its misses. */
export interface NextLevel {
  request(message: Message, delay: number): void;
}

/**
 * What the L1s and the L2 share. A request pays every level's latency on its way down, and its fill
 * reaches all private levels in one cycle; so no data is ever in flight inside a core for an
 * invalidation to race with.
 */
export abstract class PrivateCache implements PrivateCopies, PrefetchTarget {
  readonly port: Port<Message>;
  readonly array: CacheArray;
  readonly latency: number;
  /** This cache's number among its core's, the `source` of its requests. */
  readonly id: number;
  readonly lineSize: number;
  /** From its own lines to the machine's, in which the methods of `PrivateCopies` speak. */
  readonly shift: number;

  constructor(
    protected readonly context: Context,
    protected readonly controller: CacheController,
    private readonly next: NextLevel,
    options: CacheOptions,
  ) {
    this.port = context.bus.addPort(options.name, (message) => this.receive(message));
    this.array = this.createArray(context, options);
    this.latency = options.settings.latency;
    this.lineSize = this.array.lineSize;
    this.shift = bitsFor(context.lineSize / this.lineSize);
    this.id = controller.addCache(this);
    if (options.settings.prefetcher.length > 0) this.array.prefetchUnitFor(this);
  }

  /** The part of the latency that a miss has still to pay after its tag check. */
  protected abstract get missDelay(): number;
  protected abstract receive(message: Message): void;

  /** Runs before a subclass's fields are set. */
  protected createArray(context: Context, options: CacheOptions): CacheArray {
    return new CacheArray(context, options);
  }

  get mshrsInUse(): number {
    return this.array.mshrs.inUse;
  }

  contains(line: number): boolean {
    return this.array.tags.find(line) >= 0;
  }

  inFlight(line: number): boolean {
    return this.array.mshrs.find(line) >= 0;
  }

  startPrefetch(prefetch: Message, fill: FillLevel): boolean {
    if (this.contains(prefetch.line) || this.inFlight(prefetch.line)) return true;
    if (fill === FillLevel.LlcOnly) {
      const hint = this.outward(MessageKind.PrefetchHint, prefetch);
      this.controller.fabric.sendHint(hint, this.controller.core);
      this.context.messages.release(hint);
      return true;
    }
    if (this.array.mshrs.fullForPrefetch) return false;
    this.sendMiss(MessageKind.Read, prefetch, this.array.allocatePrefetch(prefetch));
    return true;
  }

  stateOf(line: number): LineState {
    const { tags } = this.array;
    let state = LineState.Invalid;
    for (let own = line << this.shift; own >> this.shift === line; own++) {
      const slot = tags.find(own);
      if (slot >= 0 && tags.states[slot] > state) state = tags.states[slot];
    }
    return state;
  }

  versionOf(line: number): number {
    const { tags } = this.array;
    let version = 0;
    for (let own = line << this.shift; own >> this.shift === line; own++) {
      const slot = tags.find(own);
      if (slot >= 0 && tags.versions[slot] > version) version = tags.versions[slot];
    }
    return version;
  }

  invalidate(line: number, cause: EvictionCause): void {
    for (let own = line << this.shift; own >> this.shift === line; own++) this.invalidateOwn(own, cause);
  }

  downgrade(line: number, version: number): void {
    const { tags } = this.array;
    for (let own = line << this.shift; own >> this.shift === line; own++) {
      const slot = tags.find(own);
      if (slot < 0) continue;
      tags.states[slot] = LineState.Shared;
      tags.versions[slot] = version;
    }
  }

  inherit(line: number, state: LineState, version: number): boolean {
    let holds = false;
    for (let own = line << this.shift; own >> this.shift === line; own++) {
      const slot = this.array.tags.find(own);
      if (slot < 0) continue;
      this.array.raise(slot, state, version);
      holds = true;
    }
    return holds;
  }

  protected invalidateOwn(line: number, cause: EvictionCause): void {
    const slot = this.array.tags.find(line);
    if (slot >= 0) this.array.remove(slot, cause);
  }

  /** Tells the next level that a demand has joined the line's prefetch. */
  protected sendPromotion(cause: Message): void {
    if (!this.controller.fabric.promotes) return;
    this.next.request(this.outward(MessageKind.Promote, cause), this.missDelay);
  }

  /** Frees the MSHR of a dropped prefetch. False if a demand has joined it, and it is asked for again. */
  protected giveUp(dropped: Message): boolean {
    const isWanted = this.array.mshrs.awaited[dropped.tag] === 1;
    dropped.isPromoted = isWanted;
    if (isWanted) this.sendMiss(MessageKind.Read, dropped, dropped.tag);
    else this.array.abandon(dropped.tag);
    this.context.messages.release(dropped);
    return !isWanted;
  }

  protected sendMiss(kind: MessageKind, cause: Message, mshr: number): void {
    const request = this.outward(kind, cause);
    request.tag = mshr;
    this.next.request(request, this.missDelay);
  }

  /** A message for the levels below, in their lines. */
  protected outward(kind: MessageKind, cause: Message): Message {
    const message = this.context.messages.derive(kind, cause);
    message.source = this.id;
    if (this.shift === 0) return message;
    message.offset += (cause.line & ((1 << this.shift) - 1)) * this.lineSize;
    message.line >>= this.shift;
    return message;
  }

  /** Puts a reply back into this cache's lines. */
  protected inward(reply: Message): void {
    reply.line = (reply.line << this.shift) | (reply.offset / this.lineSize);
    reply.offset &= this.lineSize - 1;
  }
}

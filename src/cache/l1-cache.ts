import type { CacheController } from '../coherence/cache-controller.js';
import type { CoherenceChecker } from '../coherence/checker.js';
import {
  LineState,
  Lookup,
  type CacheClient,
  type FirstLevelCache,
  type InvalidationListener,
} from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import { isWrite, MessageKind, Supplier, type Message } from '../ports/message.js';
import { EvictionCause, type FillLevel } from '../prefetch/prefetcher.js';
import type { CacheOptions } from './cache-options.js';
import type { L2Cache } from './l2-cache.js';
import { PairedRequests } from './paired-requests.js';
import { PrivateCache } from './private-cache.js';

export class L1Cache extends PrivateCache implements FirstLevelCache {
  invalidationListener: InvalidationListener | null = null;
  private readonly clients: CacheClient[] = [];
  private readonly checker: CoherenceChecker | null;
  /** Instruction fetches need not see the core's own latest stores before a `fence.i`. */
  private readonly checksVersions: boolean;
  private readonly bufferLatency: number;
  /** Only an L1I above an L2 has them. */
  private readonly pairs: PairedRequests | null;
  private reservedLine = -1;
  /** Set when a fill has evicted a reserved line, so that prefetches cannot do so on every try. */
  private pausesPrefetches = false;
  private refusedAny = false;
  private firstClient = 0;

  constructor(
    context: Context,
    controller: CacheController,
    protected readonly l2: L2Cache | null,
    options: CacheOptions,
  ) {
    super(context, controller, l2 ?? controller, options);
    this.checker = controller.fabric.checker;
    this.bufferLatency = options.settings.prefetchBuffer?.latency ?? 0;
    this.checksVersions = options.level === 'l1d';
    this.pairs = options.level === 'l1i' && l2 !== null ? new PairedRequests(l2, this.mshrCount) : null;
  }

  get mshrCount(): number {
    return this.array.mshrs.capacity;
  }

  addClient(client: CacheClient): void {
    this.clients.push(client);
  }

  access(access: Message): number {
    const { array } = this;
    const slot = array.tags.find(access.line);
    const writes = isWrite(access.origin);
    if (slot < 0 || (writes && array.tags.states[slot] === LineState.Shared)) return this.miss(access, slot);
    if (this.checker !== null) this.checkHit(this.checker, slot, writes);
    if (slot >= array.tags.firstBufferSlot) return this.hitInBuffer(access, slot);
    if (writes) array.tags.states[slot] = LineState.Modified;
    array.hit(slot, access);
    return Lookup.Hit;
  }

  write(line: number): boolean {
    const { tags } = this.array;
    const slot = tags.find(line);
    if (slot < 0 || tags.states[slot] === LineState.Shared) return false;
    tags.states[slot] = LineState.Modified;
    if (this.checker !== null) {
      const whole = line >> this.shift;
      this.controller.checkHit(whole, true);
      // The parts of one line share its version.
      this.inherit(
        whole,
        LineState.Invalid,
        this.checker.write(this.controller.core, whole, tags.versions[slot]),
      );
    }
    return true;
  }

  reserve(line: number): void {
    this.reservedLine = line;
    this.controller.hold(line >> this.shift);
  }

  endHold(): void {
    if (this.reservedLine >= 0) this.pausesPrefetches = false;
    this.controller.endHold();
  }

  isReserved(line: number): boolean {
    return line === this.reservedLine;
  }

  override startPrefetch(prefetch: Message, fill: FillLevel): boolean {
    return this.pausesPrefetches || super.startPrefetch(prefetch, fill);
  }

  startPaired(prefetch: Message, transferCycles: number): boolean {
    const { array, pairs } = this;
    const { line } = prefetch;
    const missed = array.mshrs.find(line - 1);
    if (pairs === null || missed < 0 || pairs.has(missed) || this.isSeenByProbe(line)) return false;
    if (this.inFlight(line) || array.isBuffered(line) || array.mshrs.fullForPrefetch) return false;
    const partner = this.outward(MessageKind.Read, prefetch);
    partner.tag = array.allocatePrefetch(prefetch);
    pairs.add(missed, partner, transferCycles);
    return true;
  }

  protected isSeenByProbe(line: number): boolean {
    return this.contains(line);
  }

  protected override invalidateOwn(line: number, cause: EvictionCause): void {
    if (line === this.reservedLine) this.loseReservation();
    if (cause === EvictionCause.Invalidation) this.invalidationListener?.invalidated(line);
    super.invalidateOwn(line, cause);
  }

  protected get missDelay(): number {
    return this.latency;
  }

  protected receive(fill: Message): void {
    if (fill.kind === MessageKind.Timer) return this.endBufferHit(fill);
    if (this.shift !== 0) {
      fill.version = Math.max(fill.version, this.versionOf(fill.line));
      this.inward(fill);
    }
    if (fill.kind === MessageKind.Fill) {
      if (this.pairs !== null) this.pairs.sendPartnerOf(fill.tag);
      this.install(fill);
    } else if (this.giveUp(fill)) this.offerMshr(Supplier.Memory);
  }

  protected install(fill: Message): void {
    const { array } = this;
    const mshr = fill.tag;
    const dirties = array.mshrs.written[mshr] === 1 && fill.state !== LineState.Shared;
    if (this.checksVersions)
      this.checker?.checkRead(this.controller.core, fill.line >> this.shift, fill.version);
    array.fill(fill, dirties ? LineState.Modified : fill.state);
    this.finish(fill);
  }

  /** Tells the clients that the MSHR in `tag` is done. */
  protected finish(fill: Message): void {
    const { array, clients } = this;
    const { tag: mshr, supplier } = fill;
    if (array.victimLine >= 0) this.retireVictim(fill);
    this.context.messages.release(fill);
    for (let i = 0; i < clients.length; i++) clients[i].filled(mshr, supplier);
    this.offerMshr(supplier);
  }

  /** Clients take turns to go first, or a stream of loads could keep a store from ever getting an MSHR. */
  private offerMshr(supplier: Supplier): void {
    if (!this.refusedAny) return;
    const { clients } = this;
    this.refusedAny = false;
    const first = (this.firstClient = (this.firstClient + 1) % clients.length);
    for (let i = 0; i < clients.length; i++) clients[(first + i) % clients.length].mshrFreed(supplier);
  }

  /** The access waits in an MSHR while its line moves from the prefetch buffer into the cache. */
  private hitInBuffer(access: Message, slot: number): number {
    const { array, context } = this;
    const mshr = array.hitInBuffer(access, slot);
    if (mshr < 0) {
      this.refusedAny = true;
      return Lookup.Blocked;
    }
    if (isWrite(access.origin)) array.mshrs.written[mshr] = 1;
    if (!array.isNew) return mshr;
    const move = context.messages.derive(MessageKind.Timer, access);
    move.tag = mshr;
    move.supplier = Supplier.L1;
    context.bus.post(this.port, move, this.latency + this.bufferLatency);
    return mshr;
  }

  private endBufferHit(move: Message): void {
    if (this.array.takeFromBuffer(move)) return this.finish(move);
    // The line was replaced or invalidated meanwhile.
    this.sendMiss(isWrite(move.origin) ? MessageKind.ReadForWrite : MessageKind.Read, move, move.tag);
    this.context.messages.release(move);
  }

  private miss(access: Message, slot: number): number {
    const { array } = this;
    // Two cores that each wait for a miss while holding a line could wait for each other.
    if (this.reservedLine >= 0) this.controller.endHold();
    const mshr = array.miss(access, slot);
    if (mshr < 0) {
      this.refusedAny = true;
      return Lookup.Blocked;
    }
    const writes = isWrite(access.origin);
    if (writes) array.mshrs.written[mshr] = 1;
    if (array.isNew) this.sendMiss(writes ? MessageKind.ReadForWrite : MessageKind.Read, access, mshr);
    else if (array.hasClaimed) this.sendPromotion(access);
    return mshr;
  }

  private loseReservation(): void {
    this.reservedLine = -1;
    this.pausesPrefetches ||= this.controller.holdsLine;
    this.controller.endHold();
  }

  protected retireVictim(fill: Message): void {
    const { victimLine, victimState, victimVersion } = this.array;
    if (victimLine === this.reservedLine) this.loseReservation();
    if (this.l2 === null) this.controller.copyLeft(victimLine, victimState, victimVersion);
    else this.l2.takeVictim(victimLine >> this.shift, victimState, victimVersion, fill.core);
  }

  private checkHit(checker: CoherenceChecker, slot: number, writes: boolean): void {
    const { lines, versions } = this.array.tags;
    const line = lines[slot] >> this.shift;
    this.controller.checkHit(line, writes);
    if (this.checksVersions) checker.checkRead(this.controller.core, line, versions[slot]);
  }
}

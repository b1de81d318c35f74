import { Directory, type HomeStorage } from '../coherence/directory.js';
import type { Fabric } from '../coherence/fabric.js';
import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Port } from '../kernel/port.js';
import { LineState } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { Queues } from '../ports/inspection.js';
import type { Memory } from '../ports/memory.js';
import {
  isAwaited,
  isDemand,
  MessageKind,
  MessageQueue,
  Origin,
  Supplier,
  type Message,
} from '../ports/message.js';
import type { PrefetchTarget } from '../prefetch/prefetch-unit.js';
import type { AccessCounts } from './access-counts.js';
import { CacheArray } from './cache-array.js';
import type { CacheOptions } from './cache-options.js';
import type { LlcSettings } from './settings.js';

export interface LlcBankOptions {
  index: number;
  tile: number;
  settings: LlcSettings;
  counts: AccessCounts;
  /** Whether any private cache has a prefetcher, which might aim at the LLC alone. */
  takesHints: boolean;
}

/** One bank of the shared cache, with its directory slice. It starts one request a cycle. */
export class LlcBank implements HomeStorage, PrefetchTarget, Ticker {
  readonly latency: number;
  readonly array: CacheArray;
  readonly directory: Directory;
  /** Reads and writes since the start of the run. */
  sentToMemory = 0;
  private readonly context: Context;
  private readonly port: Port<Message>;
  private readonly endpoint: number;
  private readonly memoryClient: number;
  private readonly ticker: number;
  private readonly inclusive: boolean;
  private readonly holdsLines: boolean;
  private readonly inbox = new MessageQueue();
  private readonly demandsFirst: boolean;
  /** With `demandsFirst`: the private caches' prefetches, and whether the bank's own next one waits too. */
  private readonly prefetchInbox = new MessageQueue();
  private prefetchAwaitsPort = false;
  private lastStart = -1;
  /** Of demands alone. */
  private readonly counters = { accesses: 0, misses: 0 };

  constructor(
    private readonly fabric: Fabric,
    private readonly memory: Memory,
    { index, tile, settings, counts, takesHints }: LlcBankOptions,
  ) {
    const context = (this.context = fabric.context);
    const bankBits = { low: fabric.interleaveBits, count: fabric.bankBits };
    const options: CacheOptions = {
      name: 'llc',
      level: 'llc',
      index,
      cores: fabric.cores,
      settings: settings.holdsLines
        ? settings
        : { ...settings, size: context.lineSize << fabric.bankBits, ways: 1 },
      counts,
      memory,
      bankBits,
    };
    this.latency = settings.latency;
    this.inclusive = settings.inclusive;
    this.holdsLines = settings.holdsLines;
    this.demandsFirst = settings.demandsFirst;
    this.port = context.bus.addPort(`llc.bank${index}`, (message) => this.receive(message));
    this.endpoint = fabric.network.attach(this.port, tile, settings.requestQueue);
    this.memoryClient = memory.attach(this.port);
    this.ticker = context.bus.addTicker(this);
    this.array = new CacheArray(context, options);
    context.statistics.add(`llc.bank${index}`, this.counters);
    this.directory = new Directory(fabric, this.endpoint, this);
    if (takesHints || settings.prefetcher.length > 0) this.array.prefetchUnitFor(this);
  }

  get mshrsInUse(): number {
    return this.array.mshrs.inUse;
  }

  queues(): Queues {
    return { "the bank's port": [...this.inbox, ...this.prefetchInbox], ...this.directory.queues() };
  }

  isHomeOf(line: number): boolean {
    return this.fabric.homeOf(line) === this.endpoint;
  }

  contains(line: number): boolean {
    return this.array.tags.find(line) >= 0;
  }

  inFlight(line: number): boolean {
    return this.array.mshrs.find(line) >= 0;
  }

  canSupply(line: number): boolean {
    return !this.array.mshrs.full || this.contains(line) || this.inFlight(line);
  }

  supply(reply: Message): void {
    const { array } = this;
    const slot = array.tags.find(reply.line);
    const demands = Number(isDemand(reply.origin));
    this.counters.accesses += demands;
    if (slot >= 0) {
      array.hit(slot, reply);
      reply.version = array.tags.versions[slot];
      return this.fabric.send(reply, this.endpoint, reply.destination, this.latency);
    }
    const mshr = array.miss(reply, -1);
    if (array.isNew) this.counters.misses += demands;
    reply.readyAt = this.context.bus.now + this.latency;
    array.mshrs.waiting[mshr].push(reply);
    if (array.isNew) this.readMemory(reply, mshr);
    else if (array.hasClaimed) this.sendPromotion(reply.line);
  }

  promote(line: number): void {
    const { mshrs } = this.array;
    if (mshrs.claim(mshrs.find(line))) this.sendPromotion(line);
  }

  bypassed(request: Message): void {
    if (isDemand(request.origin)) this.counters.accesses++;
    this.array.countHit(request);
  }

  writeToLlc(message: Message): void {
    if (!this.holdsLines) return this.writeToMemory(message.line, message.version, message.core);
    message.origin = Origin.WriteBack;
    this.array.writeBack(message, message.version);
    this.retireVictim(message);
  }

  writeToMemory(line: number, version: number, core: number): void {
    const write = this.context.messages.take(MessageKind.MemoryWrite, line);
    write.origin = Origin.WriteBack;
    write.core = core;
    write.pc = 0;
    write.source = this.memoryClient;
    this.fabric.checker?.writeMemory(line, version);
    this.sentToMemory++;
    this.context.bus.post(this.memory.port, write, 1);
    // A copy that came back while the line was being recalled is stale now.
    const slot = this.array.tags.find(line);
    if (slot >= 0) this.array.raise(slot, LineState.Shared, version);
  }

  startPrefetch(prefetch: Message): boolean {
    const { line } = prefetch;
    if (!this.holdsLines) return true;
    if (!this.isHomeOf(line)) {
      this.fabric.sendHint(prefetch, this.endpoint);
      return true;
    }
    if (this.demandsFirst && !this.takePort()) return false;
    if (this.contains(line) || this.inFlight(line) || this.directory.tracks(line)) return true;
    if (this.array.mshrs.fullForPrefetch) return false;
    this.readMemory(prefetch, this.array.allocatePrefetch(prefetch));
    return true;
  }

  tick(): number {
    const { inbox, prefetchInbox } = this;
    const request = this.lastStart === this.context.bus.now ? null : (inbox.shift() ?? prefetchInbox.shift());
    if (request !== null) this.start(request);
    if (this.prefetchAwaitsPort && this.isPortFree) {
      this.prefetchAwaitsPort = false;
      this.array.prefetchUnit?.resume();
    }
    return inbox.length + prefetchInbox.length > 0 || this.prefetchAwaitsPort ? Tick.NextCycle : Tick.Sleep;
  }

  private get isPortFree(): boolean {
    return this.inbox.length + this.prefetchInbox.length === 0 && this.lastStart !== this.context.bus.now;
  }

  /** For the tag check of the bank's own prefetch. */
  private takePort(): boolean {
    const { bus } = this.context;
    this.prefetchAwaitsPort = !this.isPortFree;
    if (this.prefetchAwaitsPort) bus.wake(this.ticker, 1);
    else this.lastStart = bus.now;
    return !this.prefetchAwaitsPort;
  }

  private receive(message: Message): void {
    const { kind } = message;
    if (kind === MessageKind.MemoryData) return this.fill(message);
    if (kind === MessageKind.Dropped) return this.drop(message);
    if (kind > MessageKind.PrefetchHint) return this.directory.receive(message);
    if (this.demandsFirst && kind === MessageKind.PrefetchHint) return this.takeHint(message);
    // A prefetch that gives way waits for the tick, by when the cycle's demands have arrived.
    if (this.demandsFirst && kind === MessageKind.GetS && !isAwaited(message))
      this.prefetchInbox.push(message);
    else if (this.inbox.length === 0 && this.lastStart !== this.context.bus.now) return this.start(message);
    else this.inbox.push(message);
    this.context.bus.wake(this.ticker, 0);
  }

  private start(request: Message): void {
    this.lastStart = this.context.bus.now;
    if (request.kind === MessageKind.PrefetchHint) return this.takeHint(request);
    if (request.kind !== MessageKind.Promote) return this.directory.receive(request);
    this.prefetchInbox.promote(request.line);
    this.directory.promote(request.line);
    this.fabric.network.releaseRequest(this.endpoint);
    this.context.messages.release(request);
  }

  private takeHint(hint: Message): void {
    this.array.prefetchUnit?.acceptHint(hint, hint.source >= this.fabric.cores);
    this.fabric.releaseHint(hint);
  }

  private sendPromotion(line: number): void {
    if (!this.fabric.promotes) return;
    const { bus, messages } = this.context;
    bus.post(this.memory.port, messages.take(MessageKind.Promote, line), this.latency);
  }

  private drop(dropped: Message): void {
    const { array } = this;
    const mshr = dropped.tag;
    const isWanted = array.mshrs.awaited[mshr] === 1;
    dropped.isPromoted = isWanted;
    if (isWanted) this.readMemory(dropped, mshr);
    this.context.messages.release(dropped);
    if (isWanted) return;
    // The directory lets one request for a line through at a time.
    const reply = array.mshrs.waiting[mshr].shift();
    array.abandon(mshr);
    if (reply !== null) {
      reply.kind = MessageKind.Dropped;
      reply.source = reply.destination;
      this.directory.receive(reply);
    }
    this.directory.mshrFreed();
  }

  private readMemory(cause: Message, mshr: number): void {
    const read = this.context.messages.derive(MessageKind.MemoryRead, cause);
    read.source = this.memoryClient;
    read.tag = mshr;
    this.sentToMemory++;
    this.context.bus.post(this.memory.port, read, this.latency);
  }

  private fill(data: Message): void {
    const { array } = this;
    const waiting = array.mshrs.waiting[data.tag];
    data.supplier = Supplier.Memory;
    data.version = this.fabric.checker?.readMemory(data.line) ?? 0;
    let { version } = data;
    if (this.holdsLines) {
      array.fill(data, LineState.Shared);
      version = array.tags.versions[array.tags.find(data.line)];
      this.retireVictim(data);
    } else array.abandon(data.tag);
    this.context.messages.release(data);
    for (let reply = waiting.shift(); reply !== null; reply = waiting.shift()) {
      reply.version = version;
      reply.supplier = Supplier.Memory;
      this.fabric.send(
        reply,
        this.endpoint,
        reply.destination,
        Math.max(0, reply.readyAt - this.context.bus.now),
      );
    }
    this.directory.mshrFreed();
  }

  private retireVictim(cause: Message): void {
    const { victimLine, victimState, victimVersion } = this.array;
    if (victimLine < 0) return;
    if (victimState === LineState.Modified) this.writeToMemory(victimLine, victimVersion, cause.core);
    if (!this.inclusive || !this.directory.tracks(victimLine)) return;
    const recall = this.context.messages.derive(MessageKind.Recall, cause);
    recall.line = victimLine;
    recall.source = this.endpoint;
    this.context.bus.post(this.port, recall, 1);
  }
}

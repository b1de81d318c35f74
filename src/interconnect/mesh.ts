import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Context } from '../ports/context.js';
import { MessageQueue, type Message } from '../ports/message.js';
import { BaseNetwork, Held } from './base-network.js';
import { Link, MeshTopology } from './mesh-topology.js';
import type { InterconnectSettings } from './settings.js';

/**
 * A lane is one virtual network of one link, and owns the buffers at the link's far end. Ids nest:
 * `lane = link << LaneBits | network` and `buffer = lane << bufferBits | index`.
 */
const enum Lanes {
  PerLink = 3,
  Bits = 2,
}

export interface MeshLink {
  router: number;
  direction: Link;
  /** The router at its far end, which for a tile's own two links is the same. */
  to: number;
  /** Since the start of the run. */
  flits: number;
  waiting: Message[];
  /** Those that have won it, and are on it or in the router at its end. */
  crossing: Message[];
}

/**
 * A 2D mesh with virtual cut-through switching, modelled packet by packet. A packet takes a link when the
 * link is idle and a buffer of its virtual network is free at the far end. `Message.scratch` is the buffer
 * that the packet holds, and `readyAt` the cycle from which it wants its next link.
 */
export class Mesh extends BaseNetwork implements Ticker {
  readonly #topology: MeshTopology;
  private readonly ticker: number;
  private readonly hopLatency: number;
  private readonly exitLatency: number;
  private readonly creditLatency: number;
  private readonly buffersPerLane: number;
  private readonly bufferBits: number;

  /** Packets between winning one link and asking for the next. All hops take as long, so this is sorted. */
  private readonly travelling = new MessageQueue();
  private readonly linkFreeAt: Float64Array;
  private readonly linkFlits: Float64Array;
  /** When the sending router may fill a buffer again; infinite while a packet holds it. */
  private readonly bufferFreeAt: Float64Array;

  /** Packets that wait for a lane, oldest first, and how many those are. */
  private readonly queues: MessageQueue[];
  private readonly queued: Int32Array;
  private readonly lastNetwork: Uint8Array;
  /** When to look at a link's queues again. Infinite if they are empty or wait for a held buffer. */
  private readonly retryAt: Float64Array;
  /** The links whose `retryAt` is finite. */
  private readonly retrying: Int32Array;
  private retryCount = 0;

  constructor(context: Context, settings: InterconnectSettings, tiles: number) {
    super(context, settings, tiles);
    this.#topology = new MeshTopology(tiles, settings.columns);
    this.ticker = this.bus.addTicker(this);
    this.hopLatency = settings.linkLatency + settings.routerLatency;
    this.exitLatency = settings.linkLatency + settings.interfaceLatency;
    this.creditLatency = settings.creditLatency;
    this.buffersPerLane = settings.buffers;
    this.bufferBits = 32 - Math.clz32(settings.buffers - 1);

    const { links } = this.#topology;
    const lanes = links << Lanes.Bits;
    this.linkFreeAt = new Float64Array(links);
    this.linkFlits = new Float64Array(links);
    this.bufferFreeAt = new Float64Array(lanes << this.bufferBits);
    this.queues = Array.from({ length: lanes }, () => new MessageQueue());
    this.queued = new Int32Array(lanes);
    this.lastNetwork = new Uint8Array(links);
    this.retryAt = new Float64Array(links).fill(Infinity);
    this.retrying = new Int32Array(links);
  }

  get columns(): number {
    return this.#topology.columns;
  }

  links(): MeshLink[] {
    const travelling = [...this.travelling];
    return Array.from(this.linkFlits).flatMap((flits, link) => {
      const to = this.#topology.routerAfter(link);
      if (to === null) return [];
      const lanes = this.queues.slice(link << Lanes.Bits, (link + 1) << Lanes.Bits);
      return {
        router: Math.floor(link / Link.PerTile),
        direction: link % Link.PerTile,
        to,
        flits,
        waiting: lanes.flatMap((queue) => [...queue]),
        crossing: travelling.filter(({ scratch }) => scratch >> (this.bufferBits + Lanes.Bits) === link),
      };
    });
  }

  tick(): number {
    const { travelling } = this;
    const { now } = this.bus;
    if (this.retryCount > 0) this.retryLinks();
    for (let packet = travelling.head; packet !== null && packet.readyAt <= now; packet = travelling.head) {
      travelling.shift();
      this.route(packet);
    }
    if (this.retryCount > 0) return Tick.NextCycle;
    return travelling.head === null ? Tick.Sleep : (travelling.head.readyAt - now) | 0;
  }

  protected inject(packet: Message): void {
    const idle = this.travelling.head === null;
    packet.readyAt = this.bus.now;
    this.request(this.endpoints[packet.source].tile * Link.PerTile + Link.Inject, packet);
    if (idle) this.bus.wake(this.ticker, this.hopLatency);
  }

  protected resume(packet: Message): void {
    if (packet.scratch === Held.Nothing) this.deliverWaiting(packet);
    else this.request(this.endpoints[packet.destination].tile * Link.PerTile + Link.Eject, packet);
  }

  /** A request with no slot at its destination stays in its buffer: that is the back-pressure. */
  private route(packet: Message): void {
    const { tile } = this.endpoints[packet.destination];
    const link = this.#topology.nextLink(packet.scratch >> (this.bufferBits + Lanes.Bits), tile);
    if (link !== tile * Link.PerTile + Link.Eject || this.claimSlot(packet)) this.request(link, packet);
  }

  private request(link: number, packet: Message): void {
    const { now } = this.bus;
    const lane = (link << Lanes.Bits) | packet.network;
    if (this.queued[lane] === 0 && this.linkFreeAt[link] <= now && this.retryAt[link] > now) {
      const buffer = this.bestBuffer(lane);
      if (this.bufferFreeAt[buffer] <= now) return this.transmit(link, buffer, packet);
    }
    // By arrival at this router, a hot spot would halve the share of a source with each hop of distance.
    this.queues[lane].insertByAge(packet);
    if (this.queued[lane]++ === 0) this.retryWhenFree(link, this.bestBuffer(lane));
  }

  /** A free buffer of the lane, or else the one that will be free first. */
  private bestBuffer(lane: number): number {
    const { bufferFreeAt } = this;
    const { now } = this.bus;
    let best = lane << this.bufferBits;
    const end = best + this.buffersPerLane;
    for (let buffer = best + 1; buffer < end && bufferFreeAt[best] > now; buffer++) {
      if (bufferFreeAt[buffer] < bufferFreeAt[best]) best = buffer;
    }
    return best;
  }

  private transmit(link: number, buffer: number, packet: Message): void {
    const { now } = this.bus;
    const flits = this.flitsOf(packet);
    const vacated = packet.scratch;
    this.linkFreeAt[link] = now + flits;
    this.linkFlits[link] += flits;
    if (packet.readyAt !== now) this.counters.stallCycles += now - packet.readyAt;
    if (vacated !== Held.Nothing) {
      this.bufferFreeAt[vacated] = now + flits + this.creditLatency;
      const lane = vacated >> this.bufferBits;
      if (this.queued[lane] > 0) this.retryWhenFree(lane >> Lanes.Bits, vacated);
    }
    const direction = link % Link.PerTile;
    if (direction === Link.Eject) return this.deliver(packet, this.exitLatency + flits - 1);
    if (direction !== Link.Inject) this.counters.hops++;
    this.bufferFreeAt[buffer] = Infinity;
    packet.scratch = buffer;
    packet.readyAt = now + this.hopLatency;
    this.travelling.push(packet);
  }

  /** Comes back to `link` once both it and `buffer` are free, unless that is not known yet. */
  private retryWhenFree(link: number, buffer: number): void {
    const cycle = Math.max(this.linkFreeAt[link], this.bufferFreeAt[buffer]);
    if (cycle >= this.retryAt[link]) return;
    if (this.retryAt[link] === Infinity) {
      if (this.retryCount === 0) this.bus.wake(this.ticker, Tick.NextCycle);
      this.retrying[this.retryCount++] = link;
    }
    this.retryAt[link] = cycle;
  }

  private retryLinks(): void {
    const { retrying, retryAt } = this;
    const { now } = this.bus;
    // Backwards, so that the entries that `arbitrate` appends are left for a later cycle.
    for (let index = this.retryCount - 1; index >= 0; index--) {
      const link = retrying[index];
      if (retryAt[link] > now) continue;
      retryAt[link] = Infinity;
      retrying[index] = retrying[--this.retryCount];
      this.arbitrate(link);
    }
  }

  /** Virtual networks take turns at a link. */
  private arbitrate(link: number): void {
    const { now } = this.bus;
    const first = this.lastNetwork[link] + 1;
    for (let turn = first; turn < first + Lanes.PerLink; turn++) {
      const network = turn % Lanes.PerLink;
      const lane = (link << Lanes.Bits) | network;
      if (this.queued[lane] === 0) continue;
      const buffer = this.bestBuffer(lane);
      const isFree = this.linkFreeAt[link] <= now && this.bufferFreeAt[buffer] <= now;
      const packet = isFree ? this.queues[lane].shift() : null;
      if (packet !== null) {
        this.queued[lane]--;
        this.lastNetwork[link] = network;
        this.transmit(link, buffer, packet);
      }
      if (this.queued[lane] > 0) this.retryWhenFree(link, this.bestBuffer(lane));
    }
  }
}

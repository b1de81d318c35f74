import { InvariantError } from '../kernel/errors.js';
import type { Port } from '../kernel/port.js';
import type { Random } from '../kernel/random.js';
import type { Bus, Context } from '../ports/context.js';
import { MessageQueue, VirtualNetwork, type Message } from '../ports/message.js';
import type { Network } from '../ports/network.js';
import type { InterconnectSettings } from './settings.js';

export class Endpoint {
  /** Requests that have arrived and found no slot. */
  readonly waiting = new MessageQueue();
  /** Of the messages delivered since the start of the run. */
  flitsSent = 0;
  flitsReceived = 0;

  constructor(
    readonly port: Port<Message>,
    readonly tile: number,
    public freeSlots: number,
  ) {}
}

/** In `Message.scratch`: the message occupies no buffer of the interconnect. */
export const enum Held {
  Nothing = -1,
}

/** What all topologies share: endpoints and their request slots, jitter, the path within a tile, counters. */
export abstract class BaseNetwork implements Network {
  protected readonly bus: Bus;
  readonly endpoints: Endpoint[] = [];
  protected readonly counters;
  private readonly entrance: Port<Message>;
  private readonly random: Random;
  private readonly jitter: number;
  private readonly localLatency: number;
  private readonly linkBytes: number;

  constructor(
    context: Context,
    settings: InterconnectSettings,
    private readonly tiles: number,
  ) {
    this.bus = context.bus;
    this.jitter = settings.jitter;
    this.localLatency = settings.localLatency;
    this.linkBytes = settings.linkBytes;
    this.random = context.random('interconnect.jitter');
    this.entrance = this.bus.addPort('interconnect', (message) => this.inject(message));
    this.counters = context.statistics.add('interconnect', {
      messages: 0,
      flits: 0,
      totalLatency: 0,
      hops: 0,
      stallCycles: 0,
    });
  }

  /** Takes a message at its source tile, in the cycle in which it is ready to leave. */
  protected abstract inject(message: Message): void;

  /** Carries a request on that had to wait for a slot, and now has one. */
  protected abstract resume(message: Message): void;

  attach(port: Port<Message>, tile: number, requestSlots: number): number {
    if (!(tile >= 0 && tile < this.tiles)) throw new InvariantError(`${port.name}: there is no tile ${tile}`);
    return this.endpoints.push(new Endpoint(port, tile, requestSlots)) - 1;
  }

  send(message: Message, delay: number): void {
    message.sentAt = this.bus.now + delay;
    message.scratch = Held.Nothing;
    if (this.jitter > 0) delay += this.random.below(this.jitter + 1);
    if (this.isLocal(message)) this.arrive(message, delay + this.localLatency);
    else if (delay === 0) this.inject(message);
    else this.bus.post(this.entrance, message, delay);
  }

  releaseRequest(id: number): void {
    const endpoint = this.endpoints[id];
    const message = endpoint.waiting.shift();
    if (message === null) endpoint.freeSlots++;
    else this.resume(message);
  }

  protected flitsOf(message: Message): number {
    return ((message.bytes + this.linkBytes - 1) / this.linkBytes) | 0;
  }

  /** Says whether the destination will accept the message. If not, it is kept until `resume`. */
  protected claimSlot(message: Message): boolean {
    if (message.network !== VirtualNetwork.Request) return true;
    const endpoint = this.endpoints[message.destination];
    if (endpoint.freeSlots === 0) {
      endpoint.waiting.push(message);
      return false;
    }
    endpoint.freeSlots--;
    return true;
  }

  /** The message reaches its destination after `delay`, and waits there if it is a request with no slot. */
  protected arrive(message: Message, delay: number): void {
    message.readyAt = this.bus.now + delay;
    if (this.claimSlot(message)) this.deliver(message, delay);
  }

  /** Finishes what `arrive` began. */
  protected deliverWaiting(message: Message): void {
    const early = message.readyAt - this.bus.now;
    const delay = early > 1 ? early | 0 : 1;
    this.counters.stallCycles += delay - early;
    this.deliver(message, delay);
  }

  protected deliver(message: Message, delay: number): void {
    const { counters, bus } = this;
    const flits = this.flitsOf(message);
    const destination = this.endpoints[message.destination];
    counters.messages++;
    counters.flits += flits;
    this.endpoints[message.source].flitsSent += flits;
    destination.flitsReceived += flits;
    counters.totalLatency += bus.now + delay - message.sentAt;
    bus.post(destination.port, message, delay);
  }

  private isLocal(message: Message): boolean {
    const { endpoints } = this;
    return this.localLatency > 0 && endpoints[message.source].tile === endpoints[message.destination].tile;
  }
}

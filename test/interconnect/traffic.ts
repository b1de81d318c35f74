import { createNetwork } from '../../src/interconnect/create-network.js';
import { interconnectSettings, type InterconnectSettings } from '../../src/interconnect/settings.js';
import { Context } from '../../src/ports/context.js';
import { MessageKind, VirtualNetwork, type Message } from '../../src/ports/message.js';

export interface Delivery {
  source: number;
  destination: number;
  network: VirtualNetwork;
  sentAt: number;
  at: number;
}

/** One endpoint a tile, each of which releases a request at once unless `withholds` says no. */
export class Traffic {
  readonly context = new Context();
  readonly network;
  readonly deliveries: Delivery[] = [];
  readonly withholds = new Set<number>();
  private readonly random = this.context.random('traffic');

  constructor(
    settings: Partial<InterconnectSettings>,
    readonly tiles: number,
    requestSlots = 1000,
  ) {
    this.network = createNetwork(this.context, interconnectSettings.parse(settings), tiles);
    for (let tile = 0; tile < tiles; tile++) {
      const port = this.context.bus.addPort(`tile${tile}`, (message) => this.receive(message));
      this.network.attach(port, tile, requestSlots);
    }
  }

  get stats() {
    return this.context.statistics.read('interconnect');
  }

  send(source: number, destination: number, bytes = 8, network = VirtualNetwork.Response, delay = 0) {
    const message = this.context.messages.take(MessageKind.Packet, 0);
    Object.assign(message, { source, destination, bytes, network, tag: this.context.bus.now + delay });
    this.network.send(message, delay);
  }

  /** Sends control and data messages on all virtual networks, within the next `cycles`. */
  sendRandom(count: number, cycles: number) {
    const { random, tiles } = this;
    for (let i = 0; i < count; i++) {
      const bytes = random.below(2) === 0 ? 8 : 72;
      this.send(random.below(tiles), random.below(tiles), bytes, random.below(3), random.below(cycles));
    }
  }

  /** Runs until nothing is pending. */
  finish() {
    const { bus } = this.context;
    if (bus.runUntil(bus.now + 1e7)) throw new Error('the interconnect never came to rest');
  }

  private receive(message: Message) {
    const { source, destination, network, tag } = message;
    this.deliveries.push({ source, destination, network, sentAt: tag, at: this.context.bus.now });
    this.context.messages.release(message);
    if (network === VirtualNetwork.Request && !this.withholds.has(destination)) {
      this.network.releaseRequest(destination);
    }
  }
}

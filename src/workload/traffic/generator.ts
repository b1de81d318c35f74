import { InputError } from '../../kernel/errors.js';
import type { Ticker } from '../../kernel/event-bus.js';
import type { Random } from '../../kernel/random.js';
import type { Bus, Context } from '../../ports/context.js';
import { MessageKind, VirtualNetwork, type Message } from '../../ports/message.js';
import type { Network } from '../../ports/network.js';
import type { TrafficSettings } from './patterns.js';

const enum Outstanding {
  /** A tile's packets that exist as messages. Later ones wait as a place in its sequence of arrivals. */
  Packets = 1024,
}

/** At the lowest rates, the gap between packets may not fit an int32. */
const MAX_NAP = 2 ** 20;

export interface Tiles {
  count: number;
  /** The length of a row; 0 if the tiles lie in a square, or in no grid at all. */
  columns: number;
  flitBytes: number;
}

/** The cycles in which one tile makes a packet: each with the same chance. */
class Arrivals {
  next = -1;
  private readonly random: Random;
  private readonly logOfNone: number;

  constructor(context: Context, tile: number, chance: number) {
    this.random = context.random(`traffic.arrivals${tile}`);
    this.logOfNone = Math.log1p(-chance);
    this.advance();
  }

  advance(): void {
    this.next += 1 + Math.floor(Math.log1p(-this.random.fraction()) / this.logOfNone);
  }
}

/** A source queue of any length in constant space: its head and its tail walk the same seeded sequence. */
interface Source {
  head: Arrivals;
  tail: Arrivals;
  destinations: Random;
  outstanding: number;
}

/** Open-loop traffic from an endpoint on every tile. A packet's `tag` is the cycle in which it was made. */
export class TrafficGenerator implements Ticker {
  private readonly bus: Bus;
  private readonly sources: Source[];
  private readonly ticker: number;
  private readonly side: number;
  private readonly counters = {
    offered: { packets: 0, flits: 0 },
    accepted: { packets: 0, flits: 0 },
    totalLatency: 0,
  };

  /** The network must have no endpoints yet, so that each gets the number of its tile. */
  constructor(
    private readonly context: Context,
    private readonly network: Network,
    private readonly tiles: Tiles,
    private readonly settings: TrafficSettings,
  ) {
    checkFit(tiles, settings);
    this.bus = context.bus;
    this.side = Math.sqrt(tiles.count);
    const chance = settings.rate / settings.flits;
    this.sources = Array.from({ length: tiles.count }, (_, tile) => {
      const port = this.bus.addPort(`traffic.tile${tile}`, (packet) => this.receive(packet));
      network.attach(port, tile, 0);
      return {
        head: new Arrivals(context, tile, chance),
        tail: new Arrivals(context, tile, chance),
        destinations: context.random(`traffic.destinations${tile}`),
        outstanding: 0,
      };
    });
    context.statistics.add('traffic', this.counters);
    this.ticker = this.bus.addTicker(this);
    this.bus.wake(this.ticker, 0);
  }

  tick(): number {
    const { now } = this.bus;
    const { offered } = this.counters;
    let next = now + MAX_NAP;
    for (let tile = 0; tile < this.sources.length; tile++) {
      const source = this.sources[tile];
      const { head, tail } = source;
      if (tail.next === now) {
        offered.packets++;
        offered.flits += this.settings.flits;
        tail.advance();
      }
      while (head.next <= now && source.outstanding < Outstanding.Packets) this.send(tile, source);
      if (tail.next < next) next = tail.next;
    }
    return (next - now) | 0;
  }

  private send(tile: number, source: Source): void {
    const packet = this.context.messages.take(MessageKind.Packet, 0);
    packet.source = tile;
    packet.destination = this.destinationOf(tile, source.destinations);
    packet.network = VirtualNetwork.Response;
    packet.bytes = this.settings.flits * this.tiles.flitBytes;
    packet.tag = source.head.next | 0;
    source.head.advance();
    source.outstanding++;
    this.network.send(packet, 0);
  }

  private destinationOf(tile: number, random: Random): number {
    const { pattern, hotTile, hotShare } = this.settings;
    if (pattern === 'transpose') return ((tile % this.side) * this.side + tile / this.side) | 0;
    return pattern === 'hotspot' && random.fraction() < hotShare ? hotTile : random.below(this.tiles.count);
  }

  private receive(packet: Message): void {
    const { counters } = this;
    counters.accepted.packets++;
    counters.accepted.flits += this.settings.flits;
    counters.totalLatency += this.bus.now - packet.tag;
    if (this.sources[packet.source].outstanding-- === Outstanding.Packets) this.bus.wake(this.ticker, 0);
    this.context.messages.release(packet);
  }
}

function checkFit({ count, columns }: Tiles, { pattern, hotTile }: TrafficSettings): void {
  const side = Math.sqrt(count);
  if (pattern === 'transpose' && !(Number.isInteger(side) && (columns === 0 || columns === side))) {
    throw new InputError(
      'transpose traffic needs a square of tiles; set cores to 4, 9, 16 or another square, and interconnect.columns to 0',
    );
  }
  if (hotTile >= count) {
    throw new InputError(`hotTile is ${hotTile}, but the machine's tiles are 0 to ${count - 1}; lower it`);
  }
}

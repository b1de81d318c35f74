import type { Port } from '../kernel/port.js';
import type { Context } from '../ports/context.js';
import type { Message } from '../ports/message.js';
import { BaseNetwork } from './base-network.js';
import type { InterconnectSettings } from './settings.js';

/** A buffered crossbar. Each tile has one input and one output, which serve messages in arrival order. */
export class Crossbar extends BaseNetwork {
  private readonly latency: number;
  private readonly inputFreeAt: Float64Array;
  private readonly outputFreeAt: Float64Array;
  private readonly crosspoints: Port<Message>;

  constructor(context: Context, settings: InterconnectSettings, tiles: number) {
    super(context, settings, tiles);
    this.latency = settings.latency;
    this.inputFreeAt = new Float64Array(tiles);
    this.outputFreeAt = new Float64Array(tiles);
    this.crosspoints = this.bus.addPort('interconnect.crosspoints', (message) => this.cross(message));
  }

  /** For each tile, the cycles for which its input and its output are booked. */
  backlogs(): { input: number; output: number }[] {
    const { now } = this.bus;
    return Array.from(this.inputFreeAt, (freeAt, tile) => ({
      input: Math.max(0, freeAt - now),
      output: Math.max(0, this.outputFreeAt[tile] - now),
    }));
  }

  protected inject(message: Message): void {
    const wait = this.reserve(this.inputFreeAt, message.source, message);
    // The output is booked only once the input is won, or one busy input would hold up idle outputs.
    if (wait === 0) this.cross(message);
    else this.bus.post(this.crosspoints, message, wait);
  }

  protected resume(message: Message): void {
    this.deliverWaiting(message);
  }

  private cross(message: Message): void {
    const wait = this.reserve(this.outputFreeAt, message.destination, message);
    this.counters.hops++;
    this.arrive(message, wait + this.latency + this.flitsOf(message) - 1);
  }

  /** Books the port of an endpoint's tile for the message, and returns the cycles until its turn. */
  private reserve(freeAt: Float64Array, endpoint: number, message: Message): number {
    const { tile } = this.endpoints[endpoint];
    const { now } = this.bus;
    const wait = freeAt[tile] > now ? (freeAt[tile] - now) | 0 : 0;
    freeAt[tile] = now + wait + this.flitsOf(message);
    this.counters.stallCycles += wait;
    return wait;
  }
}

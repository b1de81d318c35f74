import type { Port } from '../kernel/port.js';
import type { Message } from './message.js';

/**
 * An interconnect between endpoints. Each virtual network has its own buffers, so that none blocks
 * another. Messages may overtake each other: the coherence protocol relies on no order.
 */
export interface Network {
  /**
   * Adds an endpoint at a tile and returns its id, counted from 0. A tile may have several endpoints.
   * At most `requestSlots` messages of the request network are delivered and not yet released; the rest
   * wait in the interconnect. Forwards and responses are always accepted.
   */
  attach(port: Port<Message>, tile: number, requestSlots: number): number;

  /**
   * Takes a message with `source`, `destination`, `network` and `bytes` set, after `delay` cycles. Until
   * the interconnect has room it waits at its source, where it holds one of the sender's finite entries.
   * Delivery takes at least one cycle.
   */
  send(message: Message, delay: number): void;

  /** The endpoint has finished with one request, and has room for another. */
  releaseRequest(endpoint: number): void;
}

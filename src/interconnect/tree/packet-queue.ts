import type { Packet } from '../../ports/memory-tree.js';

/** What a stage takes its requests from. */
export interface PacketSource {
  /** The request that could be taken in this cycle, or null. */
  peek(now: number): Packet | null;
  /** Removes what `peek` has just given. */
  take(now: number): void;
}

/** A place in which packets wait, for inspection. `packets` stays up to date. */
export interface TreeBuffer {
  /** Which part of its owner it is in, such as `mux3`; empty for the owner itself. */
  node: string;
  name: string;
  capacity: number;
  packets: Iterable<Packet>;
}

/** Merges the requests of all leaves into one stream for a memory. */
export interface Funnel extends PacketSource {
  /** Does a cycle's work, after the memory has had its turn. Returns whether anything moved. */
  advance(now: number): boolean;
  /** The next cycle after `now` in which it could move by itself. */
  nextEvent(now: number): number;
  inspect(): TreeBuffer[];
}

/** First in, first out, threaded through the packets. */
export class PacketQueue implements PacketSource {
  head: Packet | null = null;
  length = 0;
  private tail: Packet | null = null;

  constructor(readonly capacity = Infinity) {}

  get hasRoom(): boolean {
    return this.length < this.capacity;
  }

  push(packet: Packet): void {
    packet.next = null;
    if (this.tail === null) this.head = packet;
    else this.tail.next = packet;
    this.tail = packet;
    this.length++;
  }

  *[Symbol.iterator](): Iterator<Packet> {
    for (let packet = this.head; packet !== null; packet = packet.next) yield packet;
  }

  inspect(node: string, name: string): TreeBuffer {
    return { node, name, capacity: this.capacity, packets: this };
  }

  peek(_now: number): Packet | null {
    return this.head;
  }

  take(_now: number): void {
    if (this.head === null) return;
    this.head = this.head.next;
    if (this.head === null) this.tail = null;
    this.length--;
  }
}

/** A queue whose packets show only from their `readyAt` on. */
export class DelayLine extends PacketQueue {
  get nextReady(): number {
    return this.head?.readyAt ?? Infinity;
  }

  pushUntil(packet: Packet, readyAt: number): void {
    packet.readyAt = readyAt;
    this.push(packet);
  }

  override peek(now: number): Packet | null {
    return this.nextReady <= now ? this.head : null;
  }
}

/** A client's own buffer, which notes when each request leaves it. */
export class ClientBuffer extends PacketQueue {
  override take(now: number): void {
    if (this.head !== null) this.head.acceptedAt = now;
    super.take(now);
  }
}

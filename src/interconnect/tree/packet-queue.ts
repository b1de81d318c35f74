import { Packet, type PacketKind } from '../../ports/memory-tree.js';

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
  /** The queues through which a leaf's requests pass, from its port up: first the input of each multiplexer. */
  inputsAbove?(leaf: number): PacketQueue[];
}

/** A leaf's entry in a binary tree that is laid out as a heap, and those above it. */
export function pathOf<Node>(heap: readonly Node[], leaf: number): Node[] {
  const path: Node[] = [];
  for (let node = heap.length / 2 + leaf; node >= 1; node >>= 1) path.push(heap[node]);
  return path;
}

/** First in, first out, threaded through the packets. */
export class PacketQueue implements PacketSource {
  head: Packet | null = null;
  length = 0;
  private tail: Packet | null = null;

  /** `capacity` as a small integer, which V8 keeps in the object itself. */
  private readonly limit: number;

  constructor(readonly capacity = Infinity) {
    this.limit = Math.min(capacity, 2 ** 30) | 0;
  }

  get hasRoom(): boolean {
    return this.length < this.limit;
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

  /** The first read here that a push can answer. */
  answeredBy(push: Packet): Packet | null {
    let packet = this.head;
    while (packet !== null && !push.canAnswer(packet)) packet = packet.next;
    return packet;
  }

  remove(packet: Packet): void {
    let before: Packet | null = null;
    for (let each = this.head; each !== null && each !== packet; each = each.next) before = each;
    if (before === null) this.head = packet.next;
    else before.next = packet.next;
    if (this.tail === packet) this.tail = before;
    this.length--;
  }
}

export class PacketPool {
  private readonly spare = new PacketQueue();

  /** Its other fields are as their last user left them. */
  get(kind: PacketKind): Packet {
    const packet = this.spare.head ?? new Packet();
    this.spare.take(0);
    packet.kind = kind;
    return packet;
  }

  free(packet: Packet): void {
    this.spare.push(packet);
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

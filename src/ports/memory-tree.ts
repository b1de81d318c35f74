export const enum PacketKind {
  Read,
  Write,
  /** Holds a memory busy, and has no response. */
  Dummy,
}

/** One request in a memory tree, and later its response. */
export class Packet {
  kind = PacketKind.Read;
  client = 0;
  /** Counts the client's requests from 0. */
  serial = 0;
  /** Physical. */
  line = 0;
  memory = 0;
  /** The client's own reference. */
  tag = 0;
  releasedAt = 0;
  /** When it left the client's port. */
  acceptedAt = 0;
  /** In a delay line: when it comes out. */
  readyAt = 0;
  next: Packet | null = null;
}

/** Where a client puts its requests. */
export interface TreePort {
  readonly memories: number;
  readonly hasRoom: boolean;
  /** The memory that the machine's map gives a line. */
  memoryFor(line: number, isFetch: boolean): number;
  /** Only from `offer`, and with room. */
  release(kind: PacketKind, line: number, memory: number, tag: number): void;
  /** Asks for a call of `offer` after `delay` cycles. */
  wake(delay: number): void;
}

export interface TreeClient {
  /** The most requests that it has outstanding; infinite if only back-pressure holds it. */
  readonly limit: number;
  /** It never runs out of requests, so no run waits for it. */
  readonly isEndless?: boolean;
  /** May release one request. Returns the cycle at which it has the next; infinite if that waits for something else. */
  offer(port: TreePort, now: number): number;
  /** The tree takes the packet back afterwards. */
  completed(packet: Packet, now: number): void;
}

/** The worst that an in-order memory does, in core cycles. */
export interface MemoryFigures {
  /** From taking a request to its response. */
  readonly latency: number;
  /** From taking one request to being able to take the next. */
  readonly gap: number;
  /** The shortest that gap can be, where it varies. */
  readonly leastGap?: number;
}

/** Serves requests in the order in which it takes them. */
export interface InOrderMemory extends MemoryFigures {
  /** The first cycle in which it can take a request. */
  readonly freeAt: number;
  /** Takes a request, and returns the cycle at which that ends. */
  start(packet: Packet, now: number): number;
}

export interface TreeObserver {
  completed(packet: Packet, now: number): void;
}

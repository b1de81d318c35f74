import type { PushHost, PushTarget } from './tree-prefetch.js';

export const enum PacketKind {
  Read,
  Write,
  /** Holds a memory busy, and has no response. */
  Dummy,
  /** Tells a prefetcher that a pushed line was used. It is arbitrated like a read, and has no response. */
  Hit,
  /** An unused turn, which a prefetcher may fill. */
  Slot,
  /** Made at the root, and pushed to its client. */
  Prefetch,
  /** A read that a push has answered, and that is still climbing. */
  Answered,
}

/** What asked for a line. */
export const enum Source {
  Data,
  Instruction,
  /** Data that cores share, of which no leaf may keep a copy. */
  Uncached,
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
  source = Source.Data;
  /** Of a prefetch: the ledger's mark, and the read that it is to answer. */
  mark = 0;
  joined: Packet | null = null;

  /** Of a prefetch. */
  canAnswer({ kind, client, line, source }: Packet): boolean {
    const isSameRead = kind === PacketKind.Read && line === this.line && client === this.client;
    return isSameRead && this.joined === null && source !== Source.Uncached;
  }
}

/** Where a client puts its requests. */
export interface TreePort {
  readonly memories: number;
  readonly hasRoom: boolean;
  /** Packets that wait in it. */
  readonly queued: number;
  /** The memory that the machine's map gives a line. */
  memoryFor(line: number, isFetch: boolean): number;
  /** Only from `offer`, and with room. */
  release(kind: PacketKind, line: number, memory: number, tag: number, source: Source): void;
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
  /** Of a client with L1s: opens them to pushes, while the machine is being built. */
  takePushes?(host: PushHost): PushTarget;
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

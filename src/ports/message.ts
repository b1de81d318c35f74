export const enum MessageKind {
  // Between the private caches of one core.
  Read,
  ReadForWrite,
  Fill,
  // Coherence requests, to a line's home bank.
  GetS,
  GetM,
  PutS,
  PutE,
  PutM,
  /** A demand has joined the line's prefetch. Passed down from any level to memory. */
  Promote,
  PrefetchHint,
  // Coherence forwards, from the home bank.
  Inv,
  FwdGetS,
  FwdGetM,
  Recall,
  PutAck,
  // Coherence responses.
  DataShared,
  DataExclusive,
  DataModified,
  Grant,
  InvAck,
  Unblock,
  OwnerData,
  OwnerAck,
  /** Memory has cancelled a prefetch. Passed up to the cache that made it. */
  Dropped,
  // Between the LLC and memory.
  MemoryRead,
  MemoryWrite,
  MemoryData,
  /** Synthetic traffic. */
  Packet,
  /** A component's reminder to itself. */
  Timer,
}

/** What started a request. It travels with the request down to memory. */
export const enum Origin {
  Fetch,
  Load,
  Store,
  Atomic,
  PageWalk,
  Prefetch,
  WriteBack,
}

export function isDemand(origin: Origin): boolean {
  return origin <= Origin.Atomic;
}

/** False only for a prefetch that no demand is known to have joined. */
export function isAwaited(request: Message): boolean {
  return request.origin !== Origin.Prefetch || request.isPromoted;
}

export function isWrite(origin: Origin): boolean {
  return origin === Origin.Store || origin === Origin.Atomic;
}

/** Who supplied a line. */
export const enum Supplier {
  L1,
  L2,
  Llc,
  /** Another core's cache, or the directory after invalidating other copies. */
  Peer,
  Memory,
}

export const enum VirtualNetwork {
  Request,
  Forward,
  Response,
}

/**
 * The one event type of the bus; `kind` says which fields mean something. A single pooled shape keeps
 * every handler monomorphic and the steady state free of allocation.
 */
export class Message {
  kind = MessageKind.Timer;
  /** The physical address divided by the line size. */
  line = 0;
  /** The byte within the line that the first access wanted. */
  offset = 0;
  origin = Origin.Load;
  core = 0;
  // Starts as a fraction so that V8 lays the field out as a double from the first instance on.
  pc = 0.5;
  /** Of a prefetch: what its prefetcher attached. */
  metadata = 0;
  /** Of a prefetch: whether a demand has joined it. */
  isPromoted = false;
  /** The sender's own reference, such as an MSHR, which the reply repeats. */
  tag = 0;
  /** The endpoint to which a forward must be answered. */
  requester = 0;
  /** Invalidation acknowledgements that the requester has to collect. */
  acks = 0;
  /** Stands in for the line's contents when checks are on. */
  version = 0;
  supplier = Supplier.L1;
  /** In a `Fill`: the `LineState` granted. */
  state = 0;

  source = 0;
  destination = 0;
  network = VirtualNetwork.Request;
  /** Size on the interconnect, header included. */
  bytes = 0;
  /** Scratch for whichever component holds the message: two cycle stamps and a small integer. */
  sentAt = 0;
  readyAt = 0;
  scratch = 0;

  next: Message | null = null;
  port = 0;
}

/** A first-in, first-out list threaded through the messages themselves. */
export class MessageQueue {
  head: Message | null = null;
  private tail: Message | null = null;
  length = 0;

  push(message: Message): void {
    message.next = null;
    if (this.tail === null) this.head = message;
    else this.tail.next = message;
    this.tail = message;
    this.length++;
  }

  /** Keeps the queue in the order of `sentAt`. */
  insertByAge(message: Message): void {
    if (this.head === null || this.tail === null || this.tail.sentAt <= message.sentAt)
      return this.push(message);
    this.length++;
    if (message.sentAt < this.head.sentAt) {
      message.next = this.head;
      this.head = message;
      return;
    }
    let before = this.head;
    while (before.next !== null && before.next.sentAt <= message.sentAt) before = before.next;
    message.next = before.next;
    before.next = message;
  }

  /** Marks the line's prefetches as joined by a demand. Returns whether any was not yet. */
  promote(line: number): boolean {
    let found = false;
    for (let message = this.head; message !== null; message = message.next) {
      if (message.line === line && !isAwaited(message)) found = message.isPromoted = true;
    }
    return found;
  }

  *[Symbol.iterator](): Iterator<Message> {
    for (let message = this.head; message !== null; message = message.next) yield message;
  }

  shift(): Message | null {
    const message = this.head;
    if (message === null) return null;
    this.head = message.next;
    if (message.next === null) this.tail = null;
    message.next = null;
    this.length--;
    return message;
  }
}

export class MessagePool {
  private free: Message | null = null;

  /** A message whose other fields are left over from its last use: set all that the kind needs. */
  take(kind: MessageKind, line: number): Message {
    const message = this.free ?? new Message();
    this.free = message.next;
    message.next = null;
    message.kind = kind;
    message.line = line;
    message.isPromoted = false;
    return message;
  }

  /** A message about the same line, on behalf of the same access, as `cause`. */
  derive(kind: MessageKind, cause: Message): Message {
    const message = this.take(kind, cause.line);
    message.offset = cause.offset;
    message.origin = cause.origin;
    message.core = cause.core;
    message.pc = cause.pc;
    message.metadata = cause.metadata;
    message.isPromoted = cause.isPromoted;
    return message;
  }

  release(message: Message): void {
    message.next = this.free;
    this.free = message;
  }
}

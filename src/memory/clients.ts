import type { Port } from '../kernel/port.js';
import type { Bus, Context } from '../ports/context.js';
import type { Feedback } from '../ports/feedback.js';
import { MessageKind, Origin, Supplier, type Message } from '../ports/message.js';

/** The side of a memory that faces the LLC: where replies go, and the counters common to all kinds. */
export class Clients {
  private readonly bus: Bus;
  private readonly feedback: Feedback;
  private readonly ports: Port<Message>[] = [];
  private readonly counters;

  constructor(
    context: Context,
    /** A dropped prefetch is no traffic, so prefetches are then counted only once they are served. */
    private readonly mayDrop = false,
  ) {
    this.bus = context.bus;
    this.feedback = context.feedback;
    this.counters = context.statistics.add('dram', {
      reads: 0,
      writes: 0,
      prefetchReads: 0,
      totalReadLatency: 0,
    });
  }

  attach(replies: Port<Message>): number {
    return this.ports.push(replies) - 1;
  }

  noteArrival(request: Message): void {
    request.sentAt = this.bus.now;
    if (request.kind === MessageKind.MemoryWrite) {
      this.counters.writes++;
      this.feedback.memoryWrites[request.core]++;
    } else if (request.origin !== Origin.Prefetch) {
      this.counters.reads++;
      this.feedback.memoryReads[request.core]++;
    } else if (!this.mayDrop) {
      this.countPrefetch(request);
    }
  }

  reply(read: Message, delay: number): void {
    if (this.mayDrop && read.origin === Origin.Prefetch) this.countPrefetch(read);
    read.kind = MessageKind.MemoryData;
    read.supplier = Supplier.Memory;
    this.counters.totalReadLatency += this.bus.now + delay - read.sentAt;
    this.bus.post(this.ports[read.source], read, delay);
  }

  refuse(prefetch: Message, delay: number): void {
    prefetch.kind = MessageKind.Dropped;
    this.bus.post(this.ports[prefetch.source], prefetch, delay);
  }

  private countPrefetch({ core }: Message): void {
    this.counters.reads++;
    this.counters.prefetchReads++;
    this.feedback.memoryPrefetches[core]++;
  }
}

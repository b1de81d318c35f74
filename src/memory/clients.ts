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

  constructor(context: Context) {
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
    } else {
      this.counters.reads++;
      if (request.origin === Origin.Prefetch) {
        this.counters.prefetchReads++;
        this.feedback.memoryPrefetches[request.core]++;
      } else {
        this.feedback.memoryReads[request.core]++;
      }
    }
  }

  reply(read: Message, delay: number): void {
    read.kind = MessageKind.MemoryData;
    read.supplier = Supplier.Memory;
    this.counters.totalReadLatency += this.bus.now + delay - read.sentAt;
    this.bus.post(this.ports[read.source], read, delay);
  }
}

import type { Port } from '../kernel/port.js';
import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import { PacketKind, Source, type Packet, type TreeClient, type TreePort } from '../ports/memory-tree.js';
import { MessageKind, MessageQueue, type Message } from '../ports/message.js';
import { Clients } from './clients.js';

/** One LLC bank as a client of the tree. Its requests wait here, in order, for room at its leaf. */
class BankClient implements TreeClient {
  readonly limit = Infinity;
  readonly waiting = new MessageQueue();
  /** The tree has one memory, so these are answered in order. */
  private readonly sent = new MessageQueue();

  constructor(
    private readonly context: Context,
    private readonly clients: Clients,
  ) {}

  offer(port: TreePort, now: number): number {
    const request = port.hasRoom ? this.waiting.shift() : null;
    if (request !== null) {
      port.release(
        request.kind === MessageKind.MemoryWrite ? PacketKind.Write : PacketKind.Read,
        request.line,
        0,
        0,
        Source.Data,
      );
      this.sent.push(request);
    }
    return this.waiting.length === 0 ? Infinity : port.hasRoom ? now + 1 : now;
  }

  completed({ kind }: Packet): void {
    const request = this.sent.shift();
    if (request === null) return;
    if (kind === PacketKind.Write) this.context.messages.release(request);
    else this.clients.reply(request, 0);
  }
}

/** Main memory behind a tree, whose clients are the LLC's banks. */
export class TreeBackedMemory implements Memory {
  readonly port: Port<Message>;
  readonly takesPromotions = false;
  private readonly clients: Clients;
  readonly banks: BankClient[];
  /** The ports of `banks`, once they are on the tree. */
  leaves: TreePort[] = [];

  constructor(
    context: Context,
    banks: number,
    readonly capacity: number,
    readonly cyclesPerLine: number,
  ) {
    this.port = context.bus.addPort('memory', (request) => this.receive(request));
    this.clients = new Clients(context);
    this.banks = Array.from({ length: banks }, () => new BankClient(context, this.clients));
  }

  attach(replies: Port<Message>): number {
    return this.clients.attach(replies);
  }

  contention(): null {
    return null;
  }

  private receive(request: Message): void {
    this.clients.noteArrival(request);
    this.banks[request.source].waiting.push(request);
    this.leaves[request.source].wake(0);
  }
}

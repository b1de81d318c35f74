import { isPowerOfTwo } from '../kernel/bits.js';
import { InputError } from '../kernel/errors.js';
import type { Port } from '../kernel/port.js';
import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import { MessageKind, type Message } from '../ports/message.js';
import { Clients } from './clients.js';
import type { MemorySettings } from './settings.js';

/** A memory with one latency and, optionally, a limit on its rate. */
export class FixedMemory implements Memory {
  readonly port: Port<Message>;
  readonly capacity: number;
  readonly cyclesPerLine: number;
  readonly takesPromotions = false;
  private readonly clients: Clients;
  private readonly latency: number;
  private readonly interval: number;
  private freeAt = 0;

  constructor(
    private readonly context: Context,
    { size, latency, interval }: MemorySettings,
  ) {
    if (!isPowerOfTwo(size)) throw new InputError(`memory.size must be a power of two, not ${size}`);
    this.port = context.bus.addPort('memory', (request) => this.receive(request));
    this.capacity = size;
    this.cyclesPerLine = Math.max(interval, 1);
    this.clients = new Clients(context);
    this.latency = latency;
    this.interval = interval;
  }

  /** Cycles until it can start another request. */
  get backlog(): number {
    return Math.max(0, this.freeAt - this.context.bus.now);
  }

  attach(replies: Port<Message>): number {
    return this.clients.attach(replies);
  }

  contention(): null {
    return null;
  }

  private receive(request: Message): void {
    const { now } = this.context.bus;
    const start = Math.max(now, this.freeAt);
    this.freeAt = start + this.interval;
    this.clients.noteArrival(request);
    if (request.kind === MessageKind.MemoryWrite) this.context.messages.release(request);
    else this.clients.reply(request, start - now + this.latency);
  }
}

import { InputError } from '../../kernel/errors.js';
import type { Random } from '../../kernel/random.js';
import type { Bus, Context } from '../../ports/context.js';
import { PacketKind, Source, type TreeClient, type TreePort } from '../../ports/memory-tree.js';
import type { ClientLoad } from './client-load.js';

const enum Region {
  /** Each generator has this many lines of its own. */
  Lines = 1 << 20,
  /** They lie above what programs use. */
  First = 1 << 30,
}

/**
 * A client that reacts to responses and to back-pressure. Its next request is due an interval after the last, or, if
 * that brought it to its limit, an interval after the next response.
 */
export class ClientGenerator implements TreeClient {
  readonly limit: number;
  readonly total: number;
  issued = 0;
  answered = 0;
  /** Infinite while it is at its limit. */
  private dueAt: number;
  private readonly bus: Bus;
  private readonly random: Random;

  constructor(
    private readonly load: ClientLoad,
    private readonly index: number,
    context: Context,
  ) {
    this.bus = context.bus;
    this.random = context.random(`client${index}`);
    this.limit = load.outstanding ?? Infinity;
    this.total = this.limit === 0 ? 0 : (load.requests ?? Infinity);
    this.dueAt = this.total === 0 ? Infinity : load.start;
  }

  get isEndless(): boolean {
    return this.total === Infinity;
  }

  requireMemories(count: number): void {
    const { memories } = this.load;
    if (typeof memories === 'string' || (memories.length === count && memories.some((weight) => weight > 0)))
      return;
    throw new InputError(
      `client ${this.index} needs a weight for each of the machine's ${count} memories, not all 0; ` +
        'change its memories, or interconnect.memories',
    );
  }

  offer(port: TreePort, now: number): number {
    if (this.dueAt > now || !port.hasRoom) return this.dueAt;
    const { stride, writes, side } = this.load;
    const offset = stride === 0 ? this.random.below(Region.Lines) : (this.issued * stride) % Region.Lines;
    const line = Region.First + this.index * Region.Lines + offset;
    const isWrite = writes > 0 && this.random.fraction() < writes;
    port.release(
      isWrite ? PacketKind.Write : PacketKind.Read,
      line,
      this.memoryFor(port, line),
      0,
      side === 'instruction' ? Source.Instruction : Source.Data,
    );
    const goesOn = ++this.issued < this.total && this.issued - this.answered < this.limit;
    return (this.dueAt = goesOn ? now + this.nextInterval() : Infinity);
  }

  completed(_packet: unknown, now: number): void {
    if (++this.answered === this.total) this.bus.interrupt();
    if (this.dueAt === Infinity && this.issued < this.total) this.dueAt = now + this.nextInterval();
  }

  private nextInterval(): number {
    const { interval } = this.load;
    if (Array.isArray(interval)) return interval[(this.issued - 1) % interval.length];
    return interval.from + this.random.below(interval.to - interval.from + 1);
  }

  private memoryFor(port: TreePort, line: number): number {
    const { memories } = this.load;
    if (memories === 'map') return port.memoryFor(line, this.load.side === 'instruction');
    if (memories === 'rotate') return (this.index + this.issued) % port.memories;
    let draw = this.random.fraction() * memories.reduce((sum, weight) => sum + weight);
    let memory = 0;
    while (memory < memories.length - 1 && (draw -= memories[memory]) >= 0) memory++;
    return memory;
  }
}

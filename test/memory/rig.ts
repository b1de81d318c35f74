import type { IssuedCommand } from '../../src/memory/command.js';
import { createMemory } from '../../src/memory/create-memory.js';
import type { Dram } from '../../src/memory/dram.js';
import { memorySettings, type MemorySettings } from '../../src/memory/settings.js';
import { Context, type ContextOptions } from '../../src/ports/context.js';
import { MessageKind, Origin, type Message } from '../../src/ports/message.js';

/** A memory with one client, with checks on and no controller latency unless told otherwise. */
export class Rig {
  readonly context;
  readonly memory;
  readonly replies: { line: number; at: number }[] = [];
  readonly drops: { line: number; at: number }[] = [];
  private readonly client;

  constructor(settings: Partial<MemorySettings> = {}, options: Partial<ContextOptions> = {}) {
    this.context = new Context({ check: true, ...options });
    this.memory = createMemory(this.context, memorySettings.parse({ controllerLatency: 0, ...settings }));
    this.client = this.memory.attach(this.context.bus.addPort('client', (reply) => this.receive(reply)));
  }

  get stats() {
    return this.context.statistics.read('dram');
  }

  /** Collects the commands from now on. */
  logCommands() {
    const log: IssuedCommand[] = [];
    (this.memory as Dram).commands.values.subscribe((command) => log.push(command));
    return log;
  }

  read(line: number, delay = 0, origin = Origin.Load, core = 0) {
    this.post(MessageKind.MemoryRead, line, delay, origin, core);
  }

  prefetch(line: number, delay = 0, core = 0) {
    this.read(line, delay, Origin.Prefetch, core);
  }

  promote(line: number, delay = 0) {
    this.post(MessageKind.Promote, line, delay, Origin.Load);
  }

  write(line: number, delay = 0) {
    this.post(MessageKind.MemoryWrite, line, delay, Origin.WriteBack);
  }

  /** Runs until nothing is pending. */
  finish() {
    if (this.context.bus.runUntil(2 ** 50)) throw new Error('the memory never came to rest');
  }

  /** The cycles that one read takes, if sent after `delay` to an otherwise idle memory. */
  latencyOf(line: number, delay = 200) {
    const start = this.context.bus.now + delay;
    this.read(line, delay);
    this.finish();
    return this.replies.at(-1)!.at - start;
  }

  /**
   * Posts bursts of reads and writes: runs of lines, a few hot lines and scattered ones, with idle gaps. Four
   * cores take turns, a third of the reads are prefetches, and some of those are promoted.
   */
  postRandomLoad(requests: number) {
    const random = this.context.random('load');
    const lines = this.memory.capacity / this.context.lineSize;
    let line = 0;
    let delay = 0;
    let reads = 0;
    for (let i = 0; i < requests; i++) {
      const pattern = random.below(10);
      if (pattern < 6) line = (line + 1) % lines;
      else line = random.below(pattern < 8 ? 64 : lines);
      delay += random.below(300) === 0 ? random.below(100_000) : random.below(i % 2000 < 1000 ? 4 : 60);
      if (random.below(3) === 0) {
        this.write(line, delay);
      } else {
        this.read(line, delay, i % 3 === 0 ? Origin.Prefetch : Origin.Load, i % 4);
        if (i % 15 === 0 && this.memory.takesPromotions) this.promote(line, delay + (i % 100));
        reads++;
      }
    }
    return reads;
  }

  private post(kind: MessageKind, line: number, delay: number, origin: Origin, core = 0) {
    const message = this.context.messages.take(kind, line);
    message.source = this.client;
    message.origin = origin;
    message.core = core;
    this.context.bus.post(this.memory.port, message, delay);
  }

  private receive(reply: Message) {
    (reply.kind === MessageKind.Dropped ? this.drops : this.replies).push({
      line: reply.line,
      at: this.context.bus.now,
    });
    this.context.messages.release(reply);
  }
}

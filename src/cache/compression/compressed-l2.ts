import type { CacheController } from '../../coherence/cache-controller.js';
import type { Port } from '../../kernel/port.js';
import { LineState } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import { MessageKind, type Message } from '../../ports/message.js';
import type { CacheOptions } from '../cache-options.js';
import { L2Cache } from '../l2-cache.js';
import { compressionDelay, type L2Settings } from '../settings.js';
import { CompressedArray } from './compressed-array.js';

/** An L2 that compresses its lines. Hits, misses and its own prefetches each pay the extra latency once. */
export class CompressedL2 extends L2Cache {
  declare readonly array: CompressedArray;
  private readonly recompressions: Port<Message>;

  constructor(context: Context, controller: CacheController, options: CacheOptions<L2Settings>) {
    const { settings } = options;
    const extra = compressionDelay(settings);
    const delays = { latency: settings.latency + extra, prefetchLatency: settings.prefetchLatency + extra };
    super(context, controller, { ...options, settings: { ...settings, ...delays } });
    this.recompressions = context.bus.addPort(`${options.name}.compression`, (timer) =>
      this.recompress(timer),
    );
  }

  linesInSet(line: number): number {
    return this.array.linesInSet(line);
  }

  /** Another core's read brings the L1D's dirty data into this copy too, with no write-back to follow. */
  override downgrade(line: number, version: number): void {
    const { bus, messages } = this.context;
    // The controller is in the middle of a transition, and could not take a victim before the next cycle.
    if (this.contains(line) && this.controller.heldState(line) === LineState.Modified)
      bus.post(this.recompressions, messages.take(MessageKind.Timer, line), 1);
    super.downgrade(line, version);
  }

  protected override createArray(context: Context, options: CacheOptions<L2Settings>): CompressedArray {
    return new CompressedArray(context, options);
  }

  protected override retireVictim(): void {
    do super.retireVictim();
    while (this.array.turnToOtherVictim());
  }

  /** Answering one request makes an L1 write back, and a line that grows can displace the one just filled. */
  protected override mayAnswer(state: LineState, request: Message): boolean {
    return super.mayAnswer(state, request) && (this.included.length === 0 || this.contains(request.line));
  }

  private recompress(timer: Message): void {
    this.array.recompress(timer.line);
    this.context.messages.release(timer);
    this.retireVictim();
  }
}

import type { Context } from '../ports/context.js';
import { Command } from './command.js';
import { RowOutcome, type Request } from './request.js';

/** The counters of one channel. */
export class ChannelCounts {
  /** Summed over the channels in the statistics. */
  readonly totals = {
    rowHits: 0,
    rowMisses: 0,
    rowConflicts: 0,
    forwardedReads: 0,
    mergedWrites: 0,
    writeDrains: 0,
    queueFull: 0,
    promotions: 0,
    droppedPrefetches: 0,
    busBusyCycles: 0,
  };
  /** Here a conflict counts as a miss. */
  private readonly byQueue = { reads: { rowHits: 0, rowMisses: 0 }, writes: { rowHits: 0, rowMisses: 0 } };

  constructor(context: Context, channel: number) {
    context.statistics.add(`dram.channel${channel}`, this.byQueue);
    context.statistics.add('dram', this.totals);
  }

  served({ command, outcome }: Request): void {
    const { totals } = this;
    if (outcome === RowOutcome.Hit) totals.rowHits++;
    else if (outcome === RowOutcome.Miss) totals.rowMisses++;
    else totals.rowConflicts++;
    const queue = command === Command.Read ? this.byQueue.reads : this.byQueue.writes;
    if (outcome === RowOutcome.Hit) queue.rowHits++;
    else queue.rowMisses++;
  }
}

import { RowOutcome, type Request } from '../request.js';
import type { Scheduler } from './scheduler.js';

/**
 * Orders reads by a rank that tells prefetches from demands, then by age. Ahead of every rank go a demand
 * that has been overtaken too often and a request that is overdue, so nothing starves.
 */
export abstract class PrefetchAwareScheduler implements Scheduler {
  private bestRank = 0;

  constructor(readonly patience: number) {}

  /** From 0 to 14; lower goes first. */
  protected abstract rank(request: Request, hitsRow: boolean): number;

  /** Core cycles after its arrival at which a prefetch of this core is dropped. */
  abstract dropAge(core: number): number;

  /** Takes in what has changed outside the channel. Returns whether picks may be out of date. */
  abstract update(now: number): boolean;

  pick(oldest: Request, openRow: number): Request {
    let best = oldest;
    let opener: Request | null = null;
    this.bestRank = Infinity;
    for (let request: Request | null = oldest; request !== null; request = request.next) {
      const hitsRow = request.row === openRow;
      const isStarved = request.isOverdue || (!request.isPrefetch && request.overtaken >= this.patience);
      const rank = isStarved ? 0 : 1 + this.rank(request, hitsRow);
      if (hitsRow && request.outcome !== RowOutcome.Hit) opener ??= request;
      if (rank >= this.bestRank) continue;
      best = request;
      this.bestRank = rank;
    }
    // A row is not closed on the request that it was opened for, which takes on the rank of those behind it.
    return opener !== null && best.row !== openRow ? opener : best;
  }

  priority(): number {
    return this.bestRank;
  }
}

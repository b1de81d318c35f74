import type { RequestQueue } from './request-queue.js';
import { RowOutcome, type Request } from './request.js';
import type { PrefetchAwareScheduler } from './schedulers/prefetch-aware.js';

export interface Dropper {
  drop(prefetch: Request): void;
}

/** Finds the queued reads that are overdue, and the prefetches to drop. Cycles are core cycles. */
export class ReadAges {
  /** Nothing calls for a review before then. */
  reviewAt = Infinity;

  constructor(
    private readonly scheduler: PrefetchAwareScheduler,
    private readonly reads: RequestQueue,
    private readonly longestWait: number,
    private readonly burstsPerLine: number,
  ) {}

  /** Lets the scheduler take in its feedback. */
  update(now: number): void {
    if (this.scheduler.update(now)) this.reviewAt = now;
  }

  watch(request: Request, now: number): void {
    const age = Math.min(request.isOverdue ? Infinity : this.longestWait, this.dropAgeOf(request));
    this.reviewAt = Math.min(this.reviewAt, Math.max(request.message.sentAt + age, now + 1));
  }

  /** Leaves every bank with a fresh pick. */
  review(now: number, dropper: Dropper): void {
    const { reads } = this;
    this.scheduler.update(now);
    this.reviewAt = Infinity;
    for (let bank = 0; bank < reads.oldest.length; bank++) {
      for (let request = reads.oldest[bank]; request !== null; request = request.next) {
        const age = now - request.message.sentAt;
        request.isOverdue = age >= this.longestWait;
        if (age >= this.dropAgeOf(request)) dropper.drop(request);
        else this.watch(request, now);
      }
      reads.choose(bank);
    }
  }

  private dropAgeOf(request: Request): number {
    const hasBegun = request.outcome !== RowOutcome.Hit || request.burstsLeft < this.burstsPerLine;
    return request.isPrefetch && !hasBegun ? this.scheduler.dropAge(request.message.core) : Infinity;
  }
}

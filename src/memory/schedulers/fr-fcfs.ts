import type { Request } from '../request.js';
import type { Scheduler } from './scheduler.js';

/** First-ready, first-come first-served: row hits first, then the oldest, with a cap on overtaking. */
export class FrFcfs implements Scheduler {
  constructor(readonly patience: number) {}

  pick(oldest: Request, openRow: number): Request {
    if (oldest.overtaken >= this.patience) return oldest;
    let request: Request | null = oldest;
    while (request !== null && request.row !== openRow) request = request.next;
    return request ?? oldest;
  }

  priority(request: Request): number {
    return request.hitsRow ? 0 : 1;
  }
}

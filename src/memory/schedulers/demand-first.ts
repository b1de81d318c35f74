import type { Request } from '../request.js';
import { PrefetchAwareScheduler } from './prefetch-aware.js';

/** Demands before prefetches; within each, row hits first if they are preferred, then the oldest. */
export class DemandFirst extends PrefetchAwareScheduler {
  constructor(
    patience: number,
    private readonly prefersRowHits: boolean,
  ) {
    super(patience);
  }

  dropAge(): number {
    return Infinity;
  }

  update(): boolean {
    return false;
  }

  protected rank(request: Request, hitsRow: boolean): number {
    return 2 * +request.isPrefetch + +(this.prefersRowHits && !hitsRow);
  }
}

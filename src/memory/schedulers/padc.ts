import { MAX_CORES, type Feedback } from '../../ports/feedback.js';
import type { Request } from '../request.js';
import type { MemorySettings } from '../settings.js';
import { PrefetchAwareScheduler } from './prefetch-aware.js';

/** The accuracies that divide the four drop ages. */
const DROP_ACCURACIES = [0.1, 0.3, 0.7];

/**
 * The prefetch-aware DRAM controller (Lee et al., 2008): the prefetches of an accurate core rank with
 * demands, and those of an inaccurate core wait and are soon dropped.
 */
export class Padc extends PrefetchAwareScheduler {
  protected readonly dropAges: number[];
  private readonly threshold: number;
  private readonly interval: number;
  private readonly accuracy = new Float64Array(MAX_CORES).fill(1);
  private readonly issuedBefore = new Float64Array(MAX_CORES);
  private readonly usedBefore = new Float64Array(MAX_CORES);
  private sampleAt: number;

  constructor(
    settings: MemorySettings,
    protected readonly feedback: Feedback,
  ) {
    super(settings.starvationCap);
    this.dropAges = settings.dropAges.map((age) => (settings.dropPrefetches ? age : Infinity));
    this.threshold = settings.accuracyThreshold;
    this.interval = this.sampleAt = settings.accuracyInterval;
  }

  dropAge(core: number): number {
    let band = 0;
    while (band < DROP_ACCURACIES.length && this.accuracy[core] >= DROP_ACCURACIES[band]) band++;
    return this.dropAges[band];
  }

  update(now: number): boolean {
    if (now < this.sampleAt) return false;
    this.sampleAt = now - (now % this.interval) + this.interval;
    const { prefetchesIssued, prefetchesUsed } = this.feedback;
    for (let core = 0; core < MAX_CORES; core++) {
      const issued = prefetchesIssued[core] - this.issuedBefore[core];
      if (issued > 0) this.accuracy[core] = (prefetchesUsed[core] - this.usedBefore[core]) / issued;
    }
    this.issuedBefore.set(prefetchesIssued);
    this.usedBefore.set(prefetchesUsed);
    return true;
  }

  protected rank({ isPrefetch, message }: Request, hitsRow: boolean): number {
    const isAccurate = this.accuracy[message.core] >= this.threshold;
    const isUrgent = !isPrefetch && !isAccurate;
    return 4 * +(isPrefetch && !isAccurate) + 2 * +!hitsRow + +!isUrgent;
  }
}

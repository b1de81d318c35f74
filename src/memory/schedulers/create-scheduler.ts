import type { Feedback } from '../../ports/feedback.js';
import type { MemorySettings } from '../settings.js';
import { DemandFirst } from './demand-first.js';
import { FrFcfs } from './fr-fcfs.js';
import { OldestFirst } from './oldest-first.js';
import { Padc } from './padc.js';
import type { PrefetchAwareScheduler } from './prefetch-aware.js';
import type { Scheduler } from './scheduler.js';
import { ThreadCriticalityScheduler } from './thread-criticality.js';

/** For the writes, and for the reads unless they have a prefetch-aware scheduler. */
export function createScheduler({ scheduler, starvationCap }: MemorySettings): Scheduler {
  const ignoresRows = scheduler === 'oldest-first' || scheduler === 'demand-first-fcfs';
  return ignoresRows ? new OldestFirst() : new FrFcfs(starvationCap);
}

export function createPrefetchAwareScheduler(
  settings: MemorySettings,
  feedback: Feedback,
): PrefetchAwareScheduler | null {
  switch (settings.scheduler) {
    case 'fr-fcfs':
    case 'oldest-first':
      return null;
    case 'demand-first':
      return new DemandFirst(settings.starvationCap, true);
    case 'demand-first-fcfs':
      return new DemandFirst(1, false);
    case 'padc':
      return new Padc(settings, feedback);
    case 'thread-criticality':
      return new ThreadCriticalityScheduler(settings, feedback);
  }
}

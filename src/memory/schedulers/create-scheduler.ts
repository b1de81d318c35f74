import type { MemorySettings } from '../settings.js';
import { FrFcfs } from './fr-fcfs.js';
import { OldestFirst } from './oldest-first.js';
import type { Scheduler } from './scheduler.js';

export function createScheduler(settings: MemorySettings): Scheduler {
  switch (settings.scheduler) {
    case 'fr-fcfs':
      return new FrFcfs(settings.starvationCap);
    case 'oldest-first':
      return new OldestFirst();
  }
}

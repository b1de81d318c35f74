import * as z from 'zod';
import { choice } from '../../kernel/settings.js';
import { Origin } from '../../ports/message.js';
import type { AccessEvent, CacheFacts } from '../prefetcher.js';

const ORIGINS = {
  fetch: Origin.Fetch,
  load: Origin.Load,
  store: Origin.Store,
  atomic: Origin.Atomic,
  'page-walk': Origin.PageWalk,
  prefetch: Origin.Prefetch,
};

export type OriginName = keyof typeof ORIGINS;
export const DEMANDS: readonly OriginName[] = ['fetch', 'load', 'store', 'atomic'];
/** Where the cache above prefetches well, its prefetches are all that is left of the program's accesses. */
export const DEMANDS_AND_PREFETCHES: readonly OriginName[] = [...DEMANDS, 'prefetch'];

export interface TriggerParameters {
  trigger: 'miss' | 'tagged' | 'access';
  origins: OriginName[];
}

export function triggerSetting(): z.ZodType<TriggerParameters['trigger']> {
  return choice(
    ['miss', 'tagged', 'access'],
    'tagged',
    'What it acts on: misses, misses and first uses of prefetched lines (tagged), or every access.',
  );
}

export function originsSetting(fallback: readonly OriginName[]): z.ZodType<OriginName[]> {
  return z
    .array(z.enum(Object.keys(ORIGINS) as OriginName[]))
    .min(1)
    .max(Object.keys(ORIGINS).length)
    .default([...fallback])
    .describe('The kinds of access that it sees; prefetch means one from the cache above.');
}

/** Picks out the accesses that a prefetcher acts on. As in the statistics, a merge is not a miss. */
export class Trigger {
  private readonly originMask: number;
  private readonly everyAccess: boolean;
  private readonly tagged: boolean;

  constructor({ trigger, origins }: TriggerParameters) {
    this.originMask = origins.reduce((mask, name) => mask | (1 << ORIGINS[name]), 0);
    this.everyAccess = trigger === 'access';
    this.tagged = trigger === 'tagged';
  }

  /** Telling a first use needs a prefetch bit in every line of the cache. */
  static storageBits(trigger: TriggerParameters['trigger'], cache: CacheFacts): number {
    return trigger === 'tagged' ? cache.lines : 0;
  }

  fires(access: AccessEvent): boolean {
    if ((this.originMask & (1 << access.origin)) === 0) return false;
    if (this.everyAccess || !(access.hit || access.merged)) return true;
    // The line's one bit goes to the first access that this trigger follows.
    const followsPrefetches = (this.originMask & (1 << Origin.Prefetch)) !== 0;
    return this.tagged && (followsPrefetches ? access.firstRequest : access.firstUse);
  }
}

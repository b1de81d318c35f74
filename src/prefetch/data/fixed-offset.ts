import * as z from 'zod';
import { integer } from '../../kernel/settings.js';
import { CACHE_LEVELS, definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { staysInPage } from './page.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, Trigger, triggerSetting } from './triggers.js';

const schema = z.strictObject({
  offset: integer(1, -255, 255, 'Lines from the access to the line asked for; not 0.').refine(
    (offset) => offset !== 0,
    'must not be 0, which is the line of the access itself',
  ),
  trigger: triggerSetting(),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
});
type Parameters = z.infer<typeof schema>;

class FixedOffsetPrefetcher implements Prefetcher {
  private readonly trigger: Trigger;
  private readonly offset: number;

  constructor(
    parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger(parameters);
    this.offset = parameters.offset;
  }

  onAccess(access: AccessEvent): void {
    if (this.trigger.fires(access) && staysInPage(access.line, this.offset, this.host.linesPerPage)) {
      this.host.prefetch(access.line + this.offset);
    }
  }
}

export const fixedOffset = definePrefetcher({
  name: 'fixed-offset',
  summary: 'Asks for the one line at a set offset from an access.',
  source: 'P. Michaud, "A Best-Offset Prefetcher", 2015',
  levels: CACHE_LEVELS,
  parameters: schema,
  storageBits: ({ trigger }, cache) => Trigger.storageBits(trigger, cache),
  create: (parameters, host) => new FixedOffsetPrefetcher(parameters, host),
});

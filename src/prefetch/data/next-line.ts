import * as z from 'zod';
import { flag, integer } from '../../kernel/settings.js';
import { CACHE_LEVELS, definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { checkLadder, ladderDegreesSetting, ladderDistancesSetting, ladderOf } from './ladder.js';
import { staysInPage } from './page.js';
import { DEMANDS, originsSetting, Trigger, triggerSetting } from './triggers.js';

const schema = z
  .strictObject({
    degree: integer(1, 1, 64, 'Consecutive lines asked for on each trigger.'),
    distance: integer(1, 1, 1024, 'How many lines ahead the first of them lies.'),
    trigger: triggerSetting(),
    origins: originsSetting(DEMANDS),
    stopAtPage: flag(true, 'Ask for nothing beyond the page of the access.'),
    ladderDegrees: ladderDegreesSetting([0, 1, 2, 4, 8]),
    ladderDistances: ladderDistancesSetting([1, 1, 1, 1, 1]),
  })
  .superRefine(checkLadder);
type Parameters = z.infer<typeof schema>;

class NextLinePrefetcher implements Prefetcher {
  private readonly trigger: Trigger;
  private degree: number;
  private distance: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.degree = parameters.degree;
    this.distance = parameters.distance;
    this.trigger = new Trigger(parameters);
  }

  setAggressiveness({ degree, distance }: Aggressiveness): void {
    this.degree = degree;
    this.distance = distance;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const { degree, distance } = this;
    const { stopAtPage } = this.parameters;
    for (let offset = distance; offset < distance + degree; offset++) {
      if (stopAtPage && !staysInPage(access.line, offset, this.host.linesPerPage)) return;
      this.host.prefetch(access.line + offset);
    }
  }
}

export const nextLine = definePrefetcher({
  name: 'next-line',
  summary: 'Asks for the lines that follow an access.',
  source: 'A. J. Smith, "Cache Memories", 1982',
  levels: CACHE_LEVELS,
  parameters: schema,
  storageBits: ({ trigger }, cache) => Trigger.storageBits(trigger, cache),
  ladder: ladderOf,
  create: (parameters, host) => new NextLinePrefetcher(parameters, host),
});

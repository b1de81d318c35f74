import * as z from 'zod';
import { flag, integer } from '../../kernel/settings.js';
import { CACHE_LEVELS, definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { degreeLadder, ladderDegreesSetting } from './ladder.js';
import { isAbsent } from './lines.js';
import { staysInPage } from './page.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, Trigger } from './triggers.js';

const schema = z.strictObject({
  degree: integer(16, 1, 64, 'Lines asked for on each trigger.'),
  step: integer(1, 1, 64, 'Lines between them. The number of banks keeps them in a line-interleaved bank.'),
  paced: flag(
    false,
    'Generate one address a cycle; the next trigger in the cache or bank cuts the burst off.',
  ),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
  ladderDegrees: ladderDegreesSetting([0, 1, 4, 8, 16]),
});
type Parameters = z.infer<typeof schema>;

/** The one address generator of a cache or bank, which the engines of all cores share. */
class BurstGenerator {
  engines = 0;
  /** The engine whose burst is running. */
  owner = 0;
  line = 0.5;
  remaining = 0;
  lastCycle = -0.5;
}

class SequentialTaggedPrefetcher implements Prefetcher {
  readonly counters = { triggers: 0, burstsCutOff: 0 };
  private readonly trigger: Trigger;
  private readonly burst: BurstGenerator;
  private readonly engine: number;
  private degree: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'tagged', origins: parameters.origins });
    this.burst = parameters.paced ? host.shared(BurstGenerator) : new BurstGenerator();
    this.engine = this.burst.engines++;
    this.degree = parameters.degree;
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const { burst, host } = this;
    this.counters.triggers++;
    if (this.hasAddressLeft()) this.counters.burstsCutOff++;
    burst.owner = this.engine;
    burst.line = access.line;
    burst.remaining = this.degree;
    if (!this.parameters.paced) while (this.hasAddressLeft()) this.generate();
    else if (this.hasAddressLeft()) host.wake(burst.lastCycle === host.cycle ? 1 : 0);
  }

  onTick(): number {
    const { burst, host } = this;
    if (burst.owner !== this.engine || !this.hasAddressLeft()) return 0;
    if (burst.lastCycle !== host.cycle) {
      burst.lastCycle = host.cycle;
      this.generate();
    }
    return this.hasAddressLeft() ? 1 : 0;
  }

  private hasAddressLeft(): boolean {
    const { line, remaining } = this.burst;
    return remaining > 0 && staysInPage(line, this.parameters.step, this.host.linesPerPage);
  }

  private generate(): void {
    const { burst, host } = this;
    burst.line += this.parameters.step;
    burst.remaining--;
    // A paced burst leaves the tag check to the queue. Instant ones would clog it with the last one's lines.
    if (this.parameters.paced || isAbsent(host, burst.line)) host.prefetch(burst.line);
  }
}

export const sequentialTagged = definePrefetcher({
  name: 'sequential-tagged',
  summary: 'Asks for a burst of lines after each miss and each first use of a prefetched line.',
  source:
    'J. Albericio et al., "ABS: A Low-Cost Adaptive Controller for Prefetching in a Banked Shared Last-Level Cache", 2012',
  levels: CACHE_LEVELS,
  parameters: schema,
  storageBits: (_, cache) => Trigger.storageBits('tagged', cache),
  ladder: degreeLadder,
  create: (parameters, host) => new SequentialTaggedPrefetcher(parameters, host),
});

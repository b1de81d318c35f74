import type { Counters } from '../../../kernel/statistics.js';
import type { PrefetchHost } from '../../prefetcher.js';

/** What gave an address. It travels as the prefetch's metadata. */
export const enum Source {
  Loop,
  Offset,
  Pattern,
  Region,
}

/** The last bucket of each of these histograms also takes all that is larger. */
export const enum LastBucket {
  Addresses = 12,
  Mshrs = 10,
}

export type Histogram = Record<number, number>;
export type SourceCounts = Record<'identified' | 'filled' | 'used', number>;
export type WalkCycles = Record<
  'advancing' | 'redirected' | 'traceMiss' | 'unknownTarget' | 'confidence' | 'depth' | 'dequeFull',
  number
>;

export interface ThesisCounters extends Counters {
  depth: Histogram;
  squashDepth: Histogram;
  walkCycles: WalkCycles;
  traceCache: Record<'lookups' | 'hits', number>;
  history: Record<'lookups' | 'hits' | 'loads' | 'loadsWithoutUnit', number>;
  addressesPerBlock: Histogram;
  mshrCycles: Histogram;
  loop: SourceCounts;
  offset: SourceCounts;
  pattern: SourceCounts;
  region: SourceCounts;
  candidates: Record<
    'identified' | 'duplicate' | 'squashed' | 'retired' | 'untranslated' | 'cached' | 'proposed',
    number
  >;
}

const histogram = (last: number): Histogram => ({ ...new Array<number>(last + 1).fill(0) });
const sourceCounts = (): SourceCounts => ({ identified: 0, filled: 0, used: 0 });

export function createCounters(maxDepth: number): ThesisCounters {
  return {
    depth: histogram(maxDepth),
    squashDepth: histogram(maxDepth),
    walkCycles: {
      advancing: 0,
      redirected: 0,
      traceMiss: 0,
      unknownTarget: 0,
      confidence: 0,
      depth: 0,
      dequeFull: 0,
    },
    traceCache: { lookups: 0, hits: 0 },
    history: { lookups: 0, hits: 0, loads: 0, loadsWithoutUnit: 0 },
    addressesPerBlock: histogram(LastBucket.Addresses),
    mshrCycles: histogram(LastBucket.Mshrs),
    loop: sourceCounts(),
    offset: sourceCounts(),
    pattern: sourceCounts(),
    region: sourceCounts(),
    candidates: {
      identified: 0,
      duplicate: 0,
      squashed: 0,
      retired: 0,
      untranslated: 0,
      cached: 0,
      proposed: 0,
    },
  };
}

export function countsOf(counters: ThesisCounters, source: Source): SourceCounts {
  if (source === Source.Loop) return counters.loop;
  if (source === Source.Offset) return counters.offset;
  return source === Source.Pattern ? counters.pattern : counters.region;
}

const METER_INTERVAL = 256;

/** Turns the host's running totals of MSHR occupancy into a histogram that warm-up can zero. */
export class MshrMeter {
  private readonly totals = new Float64Array(LastBucket.Mshrs + 1);
  private due = 0;

  constructor(
    private readonly host: PrefetchHost,
    private readonly cycles: Histogram,
  ) {}

  updateIfDue(): void {
    const { host, totals } = this;
    if (host.cycle < this.due) return;
    // Fast-forwarding may have moved the clock, so the first reading only sets the totals.
    const isFirst = this.due === 0;
    this.due = host.cycle + METER_INTERVAL;
    let atLeast = host.cycle;
    for (let inUse = 0; inUse < totals.length; inUse++) {
      const above = inUse + 1 < totals.length ? host.cyclesWithMshrsAbove(inUse) : 0;
      if (!isFirst) this.cycles[inUse] += atLeast - above - totals[inUse];
      totals[inUse] = atLeast - above;
      atLeast = above;
    }
  }
}

import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { AccessEvent, CacheFacts, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { SourcedPrefetches } from '../sourced-prefetches.js';
import { Footprints } from './footprints.js';
import { MissAhead } from './miss-ahead.js';
import { RecentLines } from './recent-lines.js';
import { fnlMmaSchema, type FnlMmaParameters } from './settings.js';

const enum Source {
  Footprint,
  Ahead,
  Path,
  AheadFootprint,
}

class FnlMmaPrefetcher implements Prefetcher {
  readonly counters;
  private readonly prefetches: SourcedPrefetches;
  /** Sees demands alone, so that the triggers stay the same however well prefetching works. */
  private readonly shadow: RecentLines;
  private readonly footprints: Footprints | null;
  private readonly missAhead: MissAhead | null;
  private previousLine = -Infinity;

  constructor(parameters: FnlMmaParameters, host: PrefetchHost) {
    this.prefetches = new SourcedPrefetches(host, ['footprint', 'ahead', 'path', 'aheadFootprint']);
    this.counters = { shadowMisses: 0, noRoom: 0, ...this.prefetches.counters };
    this.shadow = new RecentLines(parameters.shadowSets, parameters.shadowWays, parameters.tagBits);
    this.footprints = parameters.fnl ? new Footprints(parameters, this.prefetches) : null;
    this.missAhead = parameters.mma ? new MissAhead(parameters, this.shadow, host.random) : null;
  }

  onAccess(access: AccessEvent): void {
    this.prefetches.creditUse(access);
    if (this.shadow.touch(access.line | 0)) return;
    this.counters.shadowMisses++;
    if (this.footprints !== null) this.prefetchFootprint(this.footprints, access);
    if (this.missAhead !== null) this.prefetchAhead(this.missAhead, access);
    this.previousLine = access.line;
  }

  private prefetchFootprint(footprints: Footprints, { line, hit }: AccessEvent): void {
    footprints.learn(line, hit);
    if (!footprints.isWorthFollowing(line)) return;
    // A line that MMA predicted has been followed already.
    if (this.missAhead?.justPredicted(line) === true) footprints.markFollowed(line);
    else footprints.follow(line, Source.Footprint);
  }

  private prefetchAhead(missAhead: MissAhead, { line, address, hit }: AccessEvent): void {
    const { footprints } = this;
    // Each entry point into a line is a key of its own.
    const key = (address / 4) | 0;
    const predicted = missAhead.predict(key);
    if (predicted >= 0) {
      this.prefetches.request(predicted, missAhead.usedPath ? Source.Path : Source.Ahead);
      if (footprints?.isWorthFollowing(predicted) === true)
        footprints.follow(predicted, Source.AheadFootprint);
    }
    const isLeftToFnl = footprints !== null && line === this.previousLine + 1;
    if (!hit && !isLeftToFnl && !missAhead.train(line)) this.counters.noRoom++;
    missAhead.remember(key);
  }
}

function storageBits(parameters: FnlMmaParameters, cache: CacheFacts): number {
  const { fnl, mma, shadowSets, shadowWays, tagBits } = parameters;
  return (
    RecentLines.storageBits(shadowSets, shadowWays, tagBits) +
    (fnl ? Footprints.storageBits(parameters) : 0) +
    (mma ? MissAhead.storageBits(parameters, 64 - bitsFor(cache.lineSize)) : 0)
  );
}

export const fnlMma = definePrefetcher({
  name: 'fnl-mma',
  summary: 'Asks for the next lines that were used before, and for the line that missed many misses later.',
  source: 'A. Seznec, "The FNL+MMA Instruction Cache Prefetcher", 2020',
  levels: ['l1i'],
  parameters: fnlMmaSchema,
  storageBits,
  create: (parameters, host) => new FnlMmaPrefetcher(parameters, host),
});

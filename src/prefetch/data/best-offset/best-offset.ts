import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  FillEvent,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from '../../prefetcher.js';
import { SaturatingCounters } from '../../tables/saturating-counters.js';
import { staysInPage } from '../page.js';
import { Trigger } from '../triggers.js';
import { MshrThrottle } from './mshr-throttle.js';
import { RecentRequests } from './recent-requests.js';
import { bestOffsetSchema, type BestOffsetParameters } from './settings.js';

const enum Offset {
  Off = 0,
  Initial = 1,
}

class BestOffsetPrefetcher implements Prefetcher {
  readonly counters = { phases: 0, phasesTurnedOff: 0, throttled: 0, sentToLlc: 0 };
  /** The offset in use, and the score with which it won. */
  offset: number;
  private offsetScore: number;

  private readonly trigger: Trigger;
  private readonly recent: RecentRequests;
  private readonly throttle: MshrThrottle;
  private readonly scores: SaturatingCounters;
  private position = 0;
  private round = 0;
  private bestOffset: number = Offset.Initial;
  private bestScore = 0;

  constructor(
    private readonly parameters: BestOffsetParameters,
    private readonly host: PrefetchHost,
  ) {
    this.offset = parameters.fixedOffset || Offset.Initial;
    this.offsetScore = parameters.scoreMax;
    this.trigger = new Trigger({ trigger: 'tagged', origins: parameters.origins });
    this.recent = new RecentRequests(parameters);
    this.throttle = new MshrThrottle(parameters, host);
    this.scores = new SaturatingCounters(parameters.offsets.length, parameters.scoreMax);
  }

  onAccess(access: AccessEvent): void {
    // A demand that catches up with its prefetch counts as a miss; other merges do not.
    if (!access.hit && (!access.merged || access.firstUse)) this.throttle.countLlcAccess();
    if (!this.trigger.fires(access)) return;
    if (this.parameters.fixedOffset === 0) this.testNextOffset(access);
    if (this.offset === Offset.Off) this.rememberBase(access);
    else this.prefetchAhead(access);
  }

  onFill(fill: FillEvent): void {
    if (!fill.own && this.offset !== Offset.Off) return;
    const back = -this.offset * (fill.metadata + 1);
    if (!staysInPage(fill.line, back, this.host.linesPerPage)) return;
    const base = (fill.line + back) | 0;
    this.recent.writeRight(base);
    if (!this.parameters.delayQueue) this.recent.writeLeft(base);
  }

  describe(): PrefetcherDescription {
    const { offset, offsetScore, round, scores, throttle } = this;
    const { offsets } = this.parameters;
    const y = offsets.map((_, position) => scores.get(position));
    return {
      values: { offset, 'its score': offsetScore, round, 'MSHR limit': throttle.threshold(offsetScore) },
      series: [{ name: 'score in this phase', xLabel: 'offset', x: offsets, y }],
    };
  }

  private testNextOffset(access: AccessEvent): void {
    const { offsets, scoreMax, roundMax } = this.parameters;
    const offset = offsets[this.position];
    this.recent.releaseDue(this.host.cycle);
    if (
      staysInPage(access.line, -offset, this.host.linesPerPage) &&
      this.recent.has((access.line - offset) | 0)
    ) {
      const score = this.scores.add(this.position, 1);
      if (score >= this.bestScore) {
        this.bestScore = score;
        this.bestOffset = offset;
      }
    }
    if (++this.position < offsets.length) return;
    this.position = 0;
    if (++this.round === roundMax || this.bestScore === scoreMax) this.endPhase();
  }

  private endPhase(): void {
    const turnOff = this.parameters.throttling && this.bestScore <= this.parameters.badScore;
    this.counters.phases++;
    if (turnOff) this.counters.phasesTurnedOff++;
    this.offset = turnOff ? Offset.Off : this.bestOffset;
    this.offsetScore = this.bestScore;
    this.scores.clear();
    this.round = 0;
    this.bestScore = 0;
  }

  private prefetchAhead(access: AccessEvent): void {
    const { host, offset, offsetScore } = this;
    const { degree, throttling, fixedOffset, llcFallback, lowScore } = this.parameters;
    if (!staysInPage(access.line, offset, host.linesPerPage)) return;

    let level = FillLevel.Here;
    if (!throttling || fixedOffset !== 0 || host.mshrsInUse < this.throttle.threshold(offsetScore)) {
      this.rememberBase(access);
    } else if (llcFallback && offsetScore > lowScore && host.level !== 'llc') {
      this.counters.sentToLlc++;
      level = FillLevel.LlcOnly;
    } else {
      this.counters.throttled++;
      return;
    }
    for (let step = 1; step <= degree && staysInPage(access.line, step * offset, host.linesPerPage); step++) {
      // The metadata lets the fill find its way back to this access at any degree.
      if (host.prefetch(access.line + step * offset, level, step - 1)) this.throttle.countLlcAccess();
    }
  }

  private rememberBase(access: AccessEvent): void {
    if (this.parameters.delayQueue) this.recent.writeLeftLater(access.line | 0, this.host.cycle);
  }
}

function storageBits(parameters: BestOffsetParameters, cache: CacheFacts): number {
  const { offsets, scoreMax, roundMax, fixedOffset, throttling } = parameters;
  const prefetchBits = Trigger.storageBits('tagged', cache);
  if (fixedOffset !== 0) return prefetchBits;
  const offsetAndScore = bitsFor(2 * Math.max(...offsets.map(Math.abs)) + 1) + bitsFor(scoreMax + 1);
  const registers = bitsFor(roundMax + 1) + bitsFor(offsets.length) + 2 * offsetAndScore;
  return (
    prefetchBits +
    RecentRequests.storageBits(parameters) +
    SaturatingCounters.storageBits(offsets.length, scoreMax) +
    registers +
    (throttling ? MshrThrottle.storageBits(parameters, cache) : 0)
  );
}

export const bestOffset = definePrefetcher({
  name: 'best-offset',
  summary: 'Learns the one line offset that would have given the most timely prefetches.',
  source: 'P. Michaud, "A Best-Offset Prefetcher", 2015',
  levels: ['l1d', 'l2', 'llc'],
  parameters: bestOffsetSchema,
  storageBits,
  create: (parameters, host) => new BestOffsetPrefetcher(parameters, host),
});

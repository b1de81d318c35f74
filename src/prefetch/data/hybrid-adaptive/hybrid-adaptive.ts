import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from '../../prefetcher.js';
import { isAbsent } from '../lines.js';
import { staysInPage } from '../page.js';
import { Trigger } from '../triggers.js';
import { SegmentFeedback } from './feedback.js';
import { hybridAdaptiveSchema, LEVELS, type HybridAdaptiveParameters } from './settings.js';
import { StrideTable } from './stride-table.js';

class HybridAdaptive implements Prefetcher {
  readonly counters = {
    strideTriggers: 0,
    sequentialTriggers: 0,
    throttled: 0,
    segments: 0,
    contendedSegments: 0,
    raises: 0,
    cuts: 0,
    levelSum: 0,
  };
  private level: number;
  private readonly trains: Trigger;
  private readonly trigger: Trigger;
  private readonly table: StrideTable;
  private readonly feedback: SegmentFeedback;
  private readonly crossesPages: boolean;
  private readonly outstandingLimit: number;
  private isTimerRunning = false;
  private isSegmentIdle = true;

  constructor(
    private readonly parameters: HybridAdaptiveParameters,
    private readonly host: PrefetchHost,
  ) {
    const { origins } = parameters;
    this.level = parameters.aggressiveness;
    this.trains = new Trigger({ trigger: 'access', origins });
    this.trigger = new Trigger({ trigger: 'tagged', origins });
    this.table = new StrideTable(parameters);
    this.feedback = new SegmentFeedback(parameters, host);
    this.crossesPages = host.level === 'l1d' && !parameters.stopAtPage;
    // However few MSHRs there are, an idle cache may prefetch.
    this.outstandingLimit = Math.max(1, host.mshrs - parameters.spareMshrs);
  }

  describe(): PrefetcherDescription {
    return { values: { aggressiveness: this.level } };
  }

  onAccess(access: AccessEvent): void {
    if (!this.trains.fires(access)) return;
    if (this.isSegmentIdle) this.keepSegmentsRunning();
    const stride = this.table.train(access);
    if (!this.trigger.fires(access)) return;
    const { lineSize } = this.host;
    if (stride !== 0) {
      this.counters.strideTriggers++;
      this.prefetchAlong(stride > 0 ? Math.max(stride, lineSize) : Math.min(stride, -lineSize), access);
    } else if (this.parameters.sequential && this.holdsLineBefore(access)) {
      this.counters.sequentialTriggers++;
      this.prefetchAlong(lineSize, access);
    }
  }

  onTick(): number {
    this.adjustLevel();
    // A timer that never slept would keep a machine with nothing to do from being seen as such.
    this.isTimerRunning = !this.isSegmentIdle;
    if (!this.isTimerRunning) return 0;
    this.isSegmentIdle = true;
    this.feedback.startSegment();
    return this.parameters.segment;
  }

  private keepSegmentsRunning(): void {
    this.isSegmentIdle = false;
    if (this.isTimerRunning || this.parameters.policy === 'fixed') return;
    this.isTimerRunning = true;
    this.feedback.startSegment();
    this.host.wake(this.parameters.segment);
  }

  private adjustLevel(): void {
    const { counters, feedback, level } = this;
    this.level = Math.max(1, Math.min(LEVELS.length, level + feedback.endSegment()));
    counters.segments++;
    counters.levelSum += level;
    if (feedback.wasContended) counters.contendedSegments++;
    if (this.level > level) counters.raises++;
    if (this.level < level) counters.cuts++;
  }

  private holdsLineBefore(access: AccessEvent): boolean {
    const line = this.lineAt(-this.host.lineSize, access);
    return line >= 0 && this.host.contains(line);
  }

  /**
   * Asks for `degree` steps from `distance` on. Where those cannot be reached, a long distance would ask
   * for nothing at all, so it takes the first absent lines on the way there instead.
   */
  private prefetchAlong(step: number, access: AccessEvent): void {
    const { distance, degree } = LEVELS[this.level - 1];
    const reachesDistance = this.crossesPages && this.lineAt(distance * step, access) >= 0;
    const last = reachesDistance ? distance + degree - 1 : distance;
    let wanted = degree;
    for (let ahead = reachesDistance ? distance : 1; ahead <= last && wanted > 0; ahead++) {
      const line = this.lineAt(ahead * step, access);
      if (line < 0) return;
      if (!isAbsent(this.host, line)) continue;
      if (!this.send(line)) return;
      wanted--;
    }
  }

  private send(line: number): boolean {
    if (this.host.mshrsInUse + this.host.queued < this.outstandingLimit) return this.host.prefetch(line);
    this.counters.throttled++;
    return false;
  }

  /** The line that lies `bytes` from an access, or -1 if that is out of reach. */
  private lineAt(bytes: number, access: AccessEvent): number {
    const { lineSize, linesPerPage } = this.host;
    const offset = Math.floor(((access.address & (lineSize - 1)) + bytes) / lineSize);
    if (staysInPage(access.line, offset, linesPerPage)) return access.line + offset;
    const address = access.virtualAddress + bytes;
    return this.crossesPages && address >= 0 ? this.host.translate(address) : -1;
  }
}

function storageBits(parameters: HybridAdaptiveParameters, cache: CacheFacts): number {
  return (
    StrideTable.storageBits(parameters) +
    SegmentFeedback.storageBits(parameters, cache) +
    Trigger.storageBits('tagged', cache)
  );
}

export const hybridAdaptive = definePrefetcher({
  name: 'hybrid-adaptive',
  summary: 'Stride or else sequential prefetching, at a level set by accuracy, lateness and contention.',
  source: 'S. Verma, D. M. Koppelman and L. Peng, "A Hybrid Adaptive Feedback Based Prefetcher", 2009',
  levels: ['l1d', 'l2'],
  parameters: hybridAdaptiveSchema,
  storageBits,
  create: (parameters, host) => new HybridAdaptive(parameters, host),
});

import { bitsFor } from '../../../kernel/bits.js';
import type { CacheFacts, PrefetchHost } from '../../prefetcher.js';
import type { HybridAdaptiveParameters } from './settings.js';

const enum Bits {
  Counter = 20,
  /** Of a tracked request: its levels, and a prefetch bit for each. */
  Flags = 4,
  /** Of a request tracked at the L2. */
  Tag = 32,
}

export const enum Verdict {
  Lower = -1,
  Keep = 0,
  Raise = 1,
}

/** Measures accuracy, lateness and contention over a segment, and judges the level by them. */
export class SegmentFeedback {
  /** The last segment had high contention. */
  wasContended = false;
  private readonly atStart = { issued: 0, used: 0, late: 0, contendedCycles: 0 };
  /** FDP goes by half of the last segment's counts and half of what it went by before. */
  private readonly smoothed = { issued: 0, used: 0, late: 0 };
  private readonly busyMshrs: number;

  constructor(
    private readonly parameters: HybridAdaptiveParameters,
    private readonly host: PrefetchHost,
  ) {
    this.busyMshrs = Math.floor((host.mshrs * parameters.busyPercent) / 100);
  }

  static storageBits({ policy, segment }: HybridAdaptiveParameters, cache: CacheFacts): number {
    const counters = { hybrid: 4, fdp: 6, fixed: 0 }[policy];
    if (counters === 0) return 0;
    const tracker = cache.mshrs * (Bits.Flags + (cache.level === 'l1d' ? 0 : Bits.Tag));
    return tracker + counters * Math.max(Bits.Counter, bitsFor(segment + 1));
  }

  startSegment(): void {
    const { atStart, host } = this;
    const { outcomes } = host;
    atStart.issued = outcomes.issued;
    atStart.used = outcomes.used;
    atStart.late = outcomes.late;
    atStart.contendedCycles = host.cyclesWithMshrsAbove(this.busyMshrs);
  }

  endSegment(): Verdict {
    const { atStart } = this;
    const { outcomes } = this.host;
    const issued = outcomes.issued - atStart.issued;
    const used = outcomes.used - atStart.used;
    const late = outcomes.late - atStart.late;
    return this.parameters.policy === 'fdp'
      ? this.judgeAsFdp(issued, used, late)
      : this.judge(issued, used, late);
  }

  /** The paper's Table 1. */
  private judge(issued: number, used: number, late: number): Verdict {
    const { accuracy, lateness, contention, segment } = this.parameters;
    const contendedCycles = this.host.cyclesWithMshrsAbove(this.busyMshrs) - this.atStart.contendedCycles;
    this.wasContended = contendedCycles / segment > contention;
    if (issued === 0 || used === 0 || late / used <= lateness) return Verdict.Keep;
    if (used / issued <= accuracy) return Verdict.Lower;
    return this.wasContended ? Verdict.Keep : Verdict.Raise;
  }

  /** Without pollution, FDP's table treats high and medium accuracy alike, and leaves timely prefetching alone. */
  private judgeAsFdp(issued: number, used: number, late: number): Verdict {
    const { smoothed, parameters } = this;
    smoothed.issued = (smoothed.issued + issued) >>> 1;
    smoothed.used = (smoothed.used + used) >>> 1;
    smoothed.late = (smoothed.late + late) >>> 1;
    if (smoothed.issued === 0 || smoothed.used === 0) return Verdict.Keep;
    if (smoothed.late / smoothed.used <= parameters.fdpLateness) return Verdict.Keep;
    return smoothed.used / smoothed.issued < parameters.fdpAccuracy ? Verdict.Lower : Verdict.Raise;
  }
}

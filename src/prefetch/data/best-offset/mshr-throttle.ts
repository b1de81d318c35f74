import { bitsFor } from '../../../kernel/bits.js';
import type { CacheFacts, PrefetchHost } from '../../prefetcher.js';
import type { BestOffsetParameters } from './settings.js';

const enum Limit {
  Gauge = 8191,
  Rate = 255,
  LowestThreshold = 2,
  MshrsKeptForDemands = 4,
  TimeBits = 12,
}

function highestThreshold({ mshrThreshold }: BestOffsetParameters, cache: CacheFacts): number {
  return mshrThreshold || Math.max(Limit.LowestThreshold, cache.mshrs - Limit.MshrsKeptForDemands);
}

/** Takes the pace of LLC accesses as a sign of memory load, and turns it into a limit on MSHR occupancy. */
export class MshrThrottle {
  /** The mean gap between LLC accesses, in cycles: small means busy. */
  rate = 0;
  private gauge = Limit.Gauge >> 1;
  private lastAccess = 0;
  private readonly highest: number;

  constructor(
    private readonly parameters: BestOffsetParameters,
    private readonly host: PrefetchHost,
  ) {
    this.highest = highestThreshold(parameters, host);
  }

  static storageBits(parameters: BestOffsetParameters, cache: CacheFacts): number {
    const thresholdBits = bitsFor(highestThreshold(parameters, cache) + 1);
    return thresholdBits + bitsFor(Limit.Gauge + 1) + bitsFor(Limit.Rate + 1) + Limit.TimeBits;
  }

  countLlcAccess(): void {
    const gauge = this.gauge + (this.host.cycle - this.lastAccess) - this.rate;
    this.lastAccess = this.host.cycle;
    this.gauge = Math.max(0, Math.min(Limit.Gauge, gauge));
    if (gauge > Limit.Gauge && this.rate < Limit.Rate) this.rate++;
    else if (gauge < 0) this.rate--;
  }

  /** A prefetch may take an MSHR while fewer than this many are in use. */
  threshold(score: number): number {
    const bandwidth = this.parameters.bandwidth || this.host.memoryCyclesPerLine;
    if (score > this.parameters.lowScore || this.rate >= 2 * bandwidth) return this.highest;
    const lowest = Math.min(Limit.LowestThreshold, this.highest);
    if (this.rate < bandwidth) return lowest;
    return lowest + Math.floor(((this.highest - lowest) * (this.rate - bandwidth)) / bandwidth);
  }
}

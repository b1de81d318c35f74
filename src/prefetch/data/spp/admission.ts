import type { AccessEvent } from '../../prefetcher.js';

/** A line in the trigger's page that the lookahead has reached. The object is reused. */
export interface Candidate {
  readonly line: number;
  /** Of the whole path to it, in percent. */
  readonly confidence: number;
  /** 0 at the first step. */
  readonly depth: number;
  /** The signature that predicted it. */
  readonly signature: number;
  /** Lines from the trigger. */
  readonly distance: number;
}

export const enum Verdict {
  /** Prefetch into the prefetcher's own cache. */
  Here,
  LlcOnly,
  /** Do not prefetch, but let the lookahead go on through it. */
  Skip,
  /** Neither prefetch nor follow. */
  Prune,
}

/** The replaceable step of the signature path prefetcher: what becomes of each candidate. */
export interface Admission {
  /** The least confidence, from 1, that makes a candidate. The lookahead stops where there is none. */
  readonly stopThreshold: number;
  /** The least confidence with which a path that leaves its page is remembered. */
  readonly crossingThreshold: number;

  judge(candidate: Candidate): Verdict;
  /** Before the lookahead. Returns the most prefetches that this trigger may send. */
  begin?(trigger: AccessEvent): number;
  /** Straight after `judge`, unless the filter held the line or the prefetch could not be sent. */
  applied?(candidate: Candidate, verdict: Verdict): void;
  /** An access for a line that the filter does not hold. */
  unforeseen?(line: number): void;
  /** A line in the filter had its first use, or was evicted without one. */
  resolved?(line: number, used: boolean): void;
  evicted?(line: number): void;
}

/** SPP's own admission, by two fixed thresholds. */
export class ThresholdAdmission implements Admission {
  readonly crossingThreshold: number;

  constructor(
    readonly stopThreshold: number,
    private readonly fillThreshold: number,
  ) {
    this.crossingThreshold = stopThreshold;
  }

  judge({ confidence }: Candidate): Verdict {
    return confidence >= this.fillThreshold ? Verdict.Here : Verdict.LlcOnly;
  }
}

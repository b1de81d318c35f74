import type { Tally } from './tally.js';

export const MEMORY_PROFILE_FORMAT = 1;

export type SharingKind = 'true' | 'false';

export interface SourceMisses extends Tally {
  /** `file.c:12`, or `function+0x1c`. */
  source: string;
}

export interface ContendedLine extends Tally {
  /** The virtual address of its first byte, in hexadecimal. */
  address: string;
  sharing: SharingKind;
  invalidations: number;
  /** What the misses wanted, in order of address. Heap and stack go by address. */
  variables: string[];
  cores: number[];
  /** The costliest first. */
  sources: SourceMisses[];
}

/** A source line whose coherence misses are spread over many lines, none of them contended by itself. */
export interface ScatteredSharing extends SourceMisses {
  sharing: SharingKind;
  /** One of the places that it missed on. */
  example: string;
}

/** In the order of the cycle stack's buckets. */
export const STALL_CAUSES = ['l2', 'llc', 'coherence', 'memory', 'translation'] as const;

export type StallCause = (typeof STALL_CAUSES)[number];

export interface SourceStall extends Record<StallCause, number> {
  source: string;
  cycles: number;
}

/** Where one program's measured region met the memory system. Each list has the costliest first. */
export interface MemoryProfile {
  format: number;
  cycles: number;
  /** Summed over the program's cores, without their idle cycles. */
  busyCycles: number;
  /** The part of `busyCycles` that misses account for. */
  stallCycles: number;
  /** How many lines are contended; `contendedLines` holds the first of them. */
  contendedLineCount: number;
  /** How often a followed line made room for another. If not 0, the sharing figures are lower bounds. */
  replacedLines: number;
  contendedLines: ContendedLine[];
  scatteredSharing: ScatteredSharing[];
  stalls: SourceStall[];
}

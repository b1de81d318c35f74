import type { CacheLevel } from '../prefetch/prefetcher.js';
import type { InputFile } from '../run/request.js';
import type { Sweep } from './sweep/sweep.js';

/** Something that the user wrote, with the place to name if it is wrong: a file and line, or an option. */
export interface Written {
  text: string;
  where: string;
}

export interface Variant {
  name: string;
  /** `KEY=VALUE`, applied after the experiment's own. */
  settings: Written[];
  /** It was asked for only as one of all that fit, so it is left out where it cannot run. */
  isOptional?: boolean;
  /** If a sweep made it, its value of each swept key. */
  sweptValues?: Record<string, string>;
}

/** A SimPoint: one stretch of a program, which stands for a share of its instructions. */
export interface Slice extends Written {
  weight: number;
}

export interface WorkloadChoice extends Written {
  /** Shown in place of the text. */
  label?: string;
  /** What a relative path starts from. */
  folder: string;
  /** These run in place of the text, and count as one workload. */
  slices?: Slice[];
}

export interface Lengths {
  fastForward?: number | 'roi';
  warmup?: number;
  /** Measured instructions of each core. */
  instructions?: number;
  /** Measured cycles. */
  cycles?: number;
}

/** Workloads times variants, as the command line or a study file asks for them. */
export interface Experiment extends Lengths {
  name: string;
  /** A preset or a file. */
  machine?: Written;
  settings: Written[];
  workloads: WorkloadChoice[];
  variants: Variant[];
  /** Makes further variants. */
  sweep?: Sweep;
  baseline?: string;
  /** Whether `none` is a variant even where it is not the baseline. */
  showsNone?: boolean;
  /** The variant under which a mix's members run alone; false for no such runs. */
  alone?: string | false;
  level?: CacheLevel;
  rankBy?: string;
  columns?: string[];
  seed?: number;
  cloudsuite?: boolean;
  /** What programs may read, and their `NAME=VALUE` variables. */
  files?: InputFile[];
  environment?: string[];
}

/** The variant that is added as the baseline where prefetching is what varies. */
export const NO_PREFETCHING = 'none';

/** A limit of one kind replaces one of the other. */
export function withLengths<Target extends Lengths>(target: Target, lengths: Lengths): Target {
  const limit = lengths.instructions === undefined && lengths.cycles === undefined ? target : lengths;
  return {
    ...target,
    fastForward: lengths.fastForward ?? target.fastForward,
    warmup: lengths.warmup ?? target.warmup,
    instructions: limit.instructions,
    cycles: limit.cycles,
  };
}

// What `compare --json` and `study --json` write. Later releases may add fields.
import type { Figure } from '../analysis/metrics/figures.js';
import type { MetricColumn } from '../analysis/metrics/metric.js';
import type { CacheLevel } from '../prefetch/prefetcher.js';

export const COMPARISON_FORMAT = 1;

export type { Figure, MetricColumn };

/** By metric name, such as `speedup`, `accuracy`, `coverage`, `lateness`, `traffic` or `storageBits`. */
export type Figures = Record<string, Figure>;

export interface ComparedWorkload {
  name: string;
  /** A `program`, threaded or not, is judged by its time, and a `mix` by the IPC of each member. */
  kind: 'trace' | 'program' | 'mix' | 'traffic';
  /** One name for each core of a mix. */
  members: string[];
  /** Its SimPoints, if it has any. Their weights add up to 1. */
  slices?: { name: string; weight: number }[];
}

export interface ComparedVariant {
  name: string;
  /** `KEY=VALUE`, on top of the comparison's own. */
  settings: string[];
  /** If a sweep made it, its value of each swept key. */
  sweptValues?: Record<string, string>;
}

/** One workload under one variant. */
export interface Point {
  workload: string;
  variant: string;
  /** Why it has no figures. */
  error?: string;
  /** The cache whose prefetches and misses the metrics without a level in their name count. */
  level: CacheLevel;
  metrics: Figures;
  /** As in the result of `run`. */
  stats: Record<string, number>;
  digest: string | null;
  warnings: string[];
  /** The run of each SimPoint, in the order of the workload's `slices`. */
  slices?: { digest: string; cycles: number; instructions: number }[];
}

/** One variant over all workloads. */
export interface Standing {
  variant: string;
  /** From 1; null if the figure that ranks is not defined. */
  rank: number | null;
  /** The levels of its points, joined by commas; `-` for generators, which have no cache. */
  level: string;
  /** What the table shows: the geometric mean of a `ratio`, and the arithmetic mean of the rest. */
  summary: Figures;
  mean: Figures;
  geomean: Figures;
}

export interface SweepCounts {
  combinations: number;
  /** All, or those that a sample drew. A combination that two grids share is kept once. */
  examined: number;
  kept: number;
  overBudget: number;
  impossible: number;
}

export interface SweepResult extends SweepCounts {
  keys: string[];
  budgetBits: number | null;
  /** The metrics that the front is judged by: a speed, then storage and traffic. */
  objectives: string[];
  /** The variants on the Pareto front, in the order of the ranking. */
  front: string[];
}

export interface Comparison {
  format: typeof COMPARISON_FORMAT;
  name: string;
  /** A preset or a file. */
  machine: string;
  settings: string[];
  /** Lengths, references and the like, as sentences for a reader. */
  notes: string[];
  /** The variant that speedups are relative to. */
  baseline: string;
  /** The metric that orders `ranking`. */
  rankedBy: string;
  /** The metrics that the ranked table shows, in order. */
  columns: MetricColumn[];
  workloads: ComparedWorkload[];
  variants: ComparedVariant[];
  points: Point[];
  /** Best first. */
  ranking: Standing[];
  sweep?: SweepResult;
}

export const VERDICTS = ['reproduced', 'same direction', 'not reproduced'] as const;

export type Verdict = (typeof VERDICTS)[number];

export interface JudgedClaim {
  text: string;
  /** The expression that gave `ours`. */
  expression: string;
  paper: Figure;
  /** One figure, or those that an ordering compares. */
  ours: Figure[];
  /** Both ready to show, with their unit; the paper's is `-` if it gives none. */
  paperText: string;
  oursText: string;
  verdict: Verdict;
  /** Why our figure is not defined. */
  problem?: string;
}

export interface StudyResult {
  format: typeof COMPARISON_FORMAT;
  study: string;
  summary: string;
  paper: { author: string; title: string; year: number } | null;
  quick: boolean;
  /** The user changed workloads, lengths or settings, or chose among the experiments. */
  altered: boolean;
  /** How this differs from the paper's experiment, as sentences for a reader. */
  notes: string[];
  claims: JudgedClaim[];
  experiments: Comparison[];
}

// What the charts over time show, and which statistics they need.
import type { SeriesReply } from '../../typescript/browser.js';
import { byName, sum } from '../core/format.js';
import { across, growth, ratio, type Values } from './rates.js';

/** Beyond so many lines of one kind, a chart shows their lowest, mean and highest. */
const MAX_LINES = 8;
const INSTRUCTIONS = 'core*.instructions';

export type Lines = [label: string, values: Values][];

/** One run's samples. */
export class Samples {
  constructor(
    readonly reply: SeriesReply,
    readonly machine: { clockMHz: number; lineSize: number },
    /** Those that the run has, of all that were asked for. */
    readonly names: string[],
    /** That of the run's first sample, whatever the zoom. */
    readonly firstCycle: number,
  ) {}

  /** A sum of nothing is zero, which would draw a line for a cache that is not there. */
  has(pattern: string): boolean {
    const pieces = pattern.toLowerCase().split('*');
    return this.names.some((name) => pieces.every((piece) => name.toLowerCase().includes(piece)));
  }

  get elapsed(): Values {
    return growth(this.reply, this.reply.cycles);
  }

  /** A sum is the last column of its name. */
  totals(name: string): number[] {
    return this.reply.columns.findLast((column) => column.name === name)?.values ?? [];
  }

  grown(name: string): Values {
    return growth(this.reply, this.totals(name));
  }

  /** What the first group of `name` matches, once each. */
  owners(name: RegExp): string[] {
    return [...new Set(this.reply.columns.flatMap((column) => name.exec(column.name)?.[1] ?? []))].sort(
      byName,
    );
  }
}

/** It is shown if it has any lines. */
export interface Chart {
  title: string;
  unit: string;
  /** Statistics that are fetched each for itself, and as sums. */
  patterns?: string[];
  sums?: string[];
  lines(samples: Samples): Lines;
}

function summarised(lines: Lines): Lines {
  if (lines.length <= MAX_LINES) return lines;
  const columns = lines.map(([, values]) => values);
  return [
    ['mean', across(columns, (values) => sum(values) / values.length)],
    ['highest', across(columns, (values) => Math.max(...values))],
    ['lowest', across(columns, (values) => Math.min(...values))],
  ];
}

function ofSums(
  named: Record<string, string>,
  scale: (samples: Samples, grown: Values) => Values,
): Pick<Chart, 'sums' | 'lines'> {
  return {
    sums: [INSTRUCTIONS, ...Object.values(named)],
    lines: (samples) =>
      Object.entries(named)
        .filter(([, name]) => samples.has(name))
        .map(([label, name]) => [label, scale(samples, samples.grown(name))]),
  };
}

const perCycles = (factor: number) => (samples: Samples, grown: Values) =>
  ratio(grown, samples.elapsed, factor);
const perThousandInstructions = (samples: Samples, grown: Values): Values =>
  ratio(grown, samples.grown(INSTRUCTIONS), 1000);

function throttleLevel(samples: Samples, owner: string): Values {
  const cyclesAt = samples
    .owners(new RegExp(`^(${owner.replace(/\W/g, '\\$&')}\\.level\\d+)\\.cycles$`))
    .map((name) => ({ level: Number(/\d+$/.exec(name)), cycles: samples.grown(`${name}.cycles`) }));
  const weighted = cyclesAt.map(({ level, cycles }) => cycles.map((count) => count && count * level));
  return ratio(
    across(weighted, sum),
    across(
      cyclesAt.map(({ cycles }) => cycles),
      sum,
    ),
  );
}

export const TREE_CHARTS: Chart[] = [
  {
    title: 'Mean latency of each client',
    unit: 'cycles',
    patterns: ['tree.client*.totalLatency', 'tree.client*.requests'],
    lines: (samples) =>
      summarised(
        samples
          .owners(/^tree\.(client\d+)\.requests$/)
          .map((client) => [
            client,
            ratio(samples.grown(`tree.${client}.totalLatency`), samples.grown(`tree.${client}.requests`)),
          ]),
      ),
  },
  {
    title: 'Load on the tree’s memories',
    unit: '% of cycles busy',
    patterns: ['tree.memory*.busyCycles'],
    lines: (samples) =>
      summarised(
        samples
          .owners(/^tree\.(memory\d+)\.busyCycles$/)
          .map((memory) => [memory, perCycles(100)(samples, samples.grown(`tree.${memory}.busyCycles`))]),
      ),
  },
];

export const CHARTS: Chart[] = [
  {
    title: 'IPC of each core',
    unit: 'instructions per cycle',
    patterns: [INSTRUCTIONS],
    lines: (samples) =>
      summarised(
        samples
          .owners(/^(core\d+)\.instructions$/)
          .map((core) => [core, perCycles(1)(samples, samples.grown(`${core}.instructions`))]),
      ),
  },
  {
    title: 'Cache misses (MPKI)',
    unit: 'per 1,000 instructions',
    ...ofSums(
      { L1D: 'core*.l1d.misses', L2: 'core*.l2.misses', LLC: 'llc.misses', L1I: 'core*.l1i.misses' },
      perThousandInstructions,
    ),
  },
  {
    title: 'Memory bandwidth',
    unit: 'GB/s',
    ...ofSums({ reads: 'dram.reads', writes: 'dram.writes' }, (samples, grown) =>
      ratio(grown, samples.elapsed, (samples.machine.lineSize * samples.machine.clockMHz) / 1000),
    ),
  },
  {
    title: 'Throttle levels',
    unit: 'level; 1 is gentlest',
    patterns: ['*.throttle.*.level*.cycles'],
    lines: (samples) =>
      summarised(
        samples
          .owners(/^(.*\.throttle\..*)\.level\d+\.cycles$/)
          .map((owner) => [owner.replace('.throttle.', ' '), throttleLevel(samples, owner)]),
      ),
  },
  {
    title: 'Interconnect traffic',
    unit: 'flits per cycle',
    ...ofSums({ sent: 'interconnect.flits' }, perCycles(1)),
  },
  {
    title: 'Coherence',
    unit: 'per 1,000 cycles',
    ...ofSums(
      { invalidations: 'coherence.invalidations', downgrades: 'coherence.downgrades' },
      perCycles(1000),
    ),
  },
  {
    title: 'Lock acquisitions',
    unit: 'per 1,000 cycles',
    ...ofSums({ all: 'lock.*.acquisitions', contended: 'lock.*.contended' }, perCycles(1000)),
  },
  ...TREE_CHARTS,
];

export const SCALES = {
  rate: 'per 1,000 cycles',
  pki: 'per 1,000 instructions',
  total: 'value so far',
};
export type Scale = keyof typeof SCALES;

/** Of any statistic, or of the sum of those that match a pattern. */
export function customChart(pattern: string, scale: Scale): Chart {
  const scaled = {
    rate: perCycles(1000),
    pki: perThousandInstructions,
    total: (samples: Samples) => samples.totals(pattern),
  };
  return {
    title: pattern,
    unit: SCALES[scale],
    ...ofSums({ [pattern.includes('*') ? 'sum' : 'value']: pattern }, scaled[scale]),
  };
}

import { isDefined, quotient, sum, type Figure } from './figures.js';
import { metric, perThousand, statistic, workRatio, type Measured, type Metric } from './metric.js';

function total(run: Measured, ...names: string[]): Figure {
  const counts = names.map((name) => statistic(run, name)).filter(isDefined);
  return counts.length === 0 ? null : sum(counts);
}

/** Reads include those of prefetches. */
function transfers(run: Measured): Figure {
  return total(run, 'dram.reads', 'dram.writes');
}

function perMillion(run: Measured, ...names: string[]): Figure {
  return quotient(total(run, ...names), run.sharedInstructions / 1e6);
}

export const memoryMetrics: readonly Metric[] = [
  metric('traffic', 'ratio', 'lower', ({ run, baseline }) =>
    baseline === null
      ? null
      : quotient(
          quotient(transfers(run), transfers(baseline)),
          workRatio(run, baseline, 'sharedInstructions'),
        ),
  ),
  metric('bpki', 'number', 'lower', ({ run }) => perThousand(transfers(run), run.sharedInstructions), 'BPKI'),
  metric(
    'bandwidth',
    'number',
    null,
    ({ run, machine }) => {
      const nanoseconds = (1000 * run.cycles) / machine.clockMHz;
      return quotient(transfers(run), nanoseconds / machine.lineSize);
    },
    'GB/s',
  ),
  metric('busUse', 'fraction', null, ({ run }) =>
    quotient(statistic(run, 'dram.busBusyCycles'), statistic(run, 'dram.busCycles')),
  ),
  metric('rowHitRate', 'fraction', 'higher', ({ run }) =>
    quotient(
      statistic(run, 'dram.rowHits'),
      total(run, 'dram.rowHits', 'dram.rowMisses', 'dram.rowConflicts'),
    ),
  ),
  metric('readLatency', 'number', 'lower', ({ run }) =>
    quotient(statistic(run, 'dram.totalReadLatency'), statistic(run, 'dram.reads')),
  ),
  metric('cacheInterference', 'number', 'lower', ({ run }) => perMillion(run, 'llc.pollution.other')),
  metric('memoryInterference', 'number', 'lower', ({ run }) =>
    perMillion(run, 'dram.interference.bank', 'dram.interference.row', 'dram.interference.bus'),
  ),
];

import type { VNode } from 'preact';
import type { Run } from '../../typescript/browser.js';
import { figure, sum } from '../core/format.js';
import {
  cycleOf,
  nameOf,
  owners,
  type RunPair,
  type Statistics,
  total,
  useStatistics,
} from '../core/run-data.js';

const PATTERNS = [
  'core*.instructions',
  'core*.cycles',
  'core*.l1d.misses',
  'llc.misses',
  'coherence.invalidations',
  'dram.reads',
  'tree.client*.max',
  'interconnect.messages',
];

/** NaN for what this kind of run does not have. */
function figuresOf(run: Run, statistics: Statistics = {}): Record<string, number> {
  const instructions = total(statistics, /^core\d+\.instructions$/);
  const values = (name: RegExp): number[] =>
    Object.keys(statistics).flatMap((key) => (name.test(key) ? [statistics[key]] : []));
  const ipcs = owners(statistics, /^(core\d+)\.instructions$/).map(
    (core) => statistics[`${core}.instructions`] / statistics[`${core}.cycles`] || 0,
  );
  const perThousand = (count: number): number => (instructions > 0 ? (1000 * count) / instructions : NaN);
  return {
    [run.functional ? 'turn' : 'cycle']: cycleOf(run),
    instructions: run.progress?.instructions || NaN,
    'IPC, all cores': instructions > 0 && !run.functional ? sum(ipcs) : NaN,
    'L1D MPKI': run.functional ? NaN : perThousand(total(statistics, /^core\d+\.l1d\.misses$/)),
    'LLC MPKI': perThousand(statistics['llc.misses']),
    invalidations: statistics['coherence.invalidations'],
    'memory reads': statistics['dram.reads'],
    'network messages': statistics['interconnect.messages'],
    'worst latency, cycles': Math.max(...values(/^tree\.client\d+\.max$/)),
  };
}

/** The first two count from the very start, and the rest cover the measured region so far. */
export function Headline({ run, other }: RunPair): VNode {
  const own = figuresOf(run, useStatistics(run, PATTERNS));
  const othersStatistics = useStatistics(other, PATTERNS);
  const others = other && figuresOf(other, othersStatistics);
  return (
    <dl class="headline">
      {Object.entries(own)
        .filter(([, value]) => Number.isFinite(value))
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <b aria-label={label}>{figure(value)}</b>
              {others && <small title={nameOf(other)}> vs {figure(others[label])}</small>}
            </dd>
          </div>
        ))}
    </dl>
  );
}

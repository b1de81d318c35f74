import { complement, geometricMean, isDefined, quotient, sum, type Figure } from './figures.js';
import { metric, statistic, workRatio, type Measured, type Metric, type Observation } from './metric.js';

function coreIpc(run: Measured | null, core: number): Figure {
  return run && quotient(statistic(run, `core${core}.instructions`), statistic(run, `core${core}.cycles`));
}

/** A threaded program spread over the idle cores is not what ran on one core of the mix. */
function ipcAlone(run: Measured | null): Figure {
  return run === null || run.threaded ? null : quotient(run.instructions, run.cycles);
}

/** A figure of a mix, from one for each member. Null for a lone workload, or if a member has none. */
function overMembers(
  { alone }: Observation,
  figureOf: (core: number) => Figure,
  combine: (figures: number[]) => Figure,
): Figure {
  const figures = alone.map((_, core) => figureOf(core));
  return figures.length > 0 && figures.every(isDefined) ? combine(figures) : null;
}

const ofSpeeds =
  (combine: (speeds: number[]) => Figure) =>
  (observation: Observation): Figure =>
    overMembers(
      observation,
      (core) => quotient(coreIpc(observation.run, core), ipcAlone(observation.alone[core])),
      combine,
    );

function speedup(observation: Observation): Figure {
  const { run, baseline, alone } = observation;
  if (baseline === null) return null;
  if (alone.length === 0)
    return quotient(workRatio(run, baseline, 'instructions'), quotient(run.cycles, baseline.cycles));
  const gain = (core: number): Figure => quotient(coreIpc(run, core), coreIpc(baseline, core));
  return overMembers(observation, gain, geometricMean);
}

function ipc(observation: Observation, run: Measured | null): Figure {
  if (observation.alone.length > 0) return overMembers(observation, (core) => coreIpc(run, core), sum);
  return ipcAlone(run);
}

const harmonic = (speeds: number[]): Figure => quotient(speeds.length, sum(speeds.map((speed) => 1 / speed)));
const fairness = (speeds: number[]): Figure => quotient(Math.min(...speeds), Math.max(...speeds));
const unfairness = (speeds: number[]): Figure => quotient(1, fairness(speeds));

export const speedMetrics: readonly Metric[] = [
  metric('speedup', 'ratio', 'higher', speedup),
  metric('gain', 'fraction', 'higher', (observation) => {
    const ratio = speedup(observation);
    return ratio === null ? null : ratio - 1;
  }),
  metric('timeSaved', 'fraction', 'higher', (observation) => complement(quotient(1, speedup(observation)))),
  metric('cycles', 'number', 'lower', ({ run }) => run.cycles),
  metric('instructions', 'number', null, ({ run }) => run.instructions),
  metric('ipc', 'number', 'higher', (observation) => ipc(observation, observation.run), 'IPC'),
  metric('throughput', 'ratio', 'higher', (observation) =>
    quotient(ipc(observation, observation.run), ipc(observation, observation.baseline)),
  ),
  metric('weightedSpeedup', 'ratio', 'higher', ofSpeeds(sum), 'WS'),
  metric('harmonicSpeedup', 'ratio', 'higher', ofSpeeds(harmonic), 'HS'),
  metric('fairness', 'ratio', 'higher', ofSpeeds(fairness)),
  metric('unfairness', 'ratio', 'lower', ofSpeeds(unfairness)),
];

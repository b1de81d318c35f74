import { basename } from 'node:path';
import { computeMetrics, findMetric, METRICS } from '../analysis/metrics/catalogue.js';
import { grouped } from '../analysis/report-text.js';
import { platformTree } from '../interconnect/settings.js';
import { InputError } from '../kernel/errors.js';
import { didYouMean } from '../machine/loading/values.js';
import { COMPARISON_FORMAT, type Comparison, type MetricColumn, type Point } from './comparison.js';
import { NO_PREFETCHING } from './experiment.js';
import type { Batch } from './jobs/batch.js';
import { hasFailed, type Job, type JobResult } from './jobs/job.js';
import type { Plan, PlannedPoint } from './plan.js';
import { rank } from './ranking.js';

const MIX_COLUMNS = ['weightedSpeedup', 'harmonicSpeedup', 'fairness', 'unfairness'];
const PREFETCH_COLUMNS = ['accuracy', 'coverage', 'lateness', 'traffic', 'storageBits'];
const TREE_COLUMNS = [
  'cycles',
  'meanLatency',
  'latencyIqr',
  'worstLatency',
  'latencyBound',
  'worstOverBound',
];

export function metricNamed(name: string): MetricColumn {
  const metric = findMetric(name);
  if (metric !== undefined) return metric;
  const names = METRICS.map((each) => each.name);
  throw new InputError(`there is no metric "${name}"${didYouMean(name, names) || '; see docs/metrics.md'}`);
}

export async function runComparison(plan: Plan, batch: Batch): Promise<Comparison> {
  const { experiment, workloads, machines } = plan;
  const mixes = experiment.alone === false ? [] : workloads.filter(({ kind }) => kind === 'mix');
  const rankedBy = metricNamed(
    experiment.rankBy ?? (mixes.length === workloads.length ? 'weightedSpeedup' : 'speedup'),
  );
  const onTree = plan.points.some(({ run }) => platformTree(run.request.machine.interconnect) !== null);
  const usual = [
    'speedup',
    ...(mixes.length > 0 ? MIX_COLUMNS : []),
    ...(onTree ? TREE_COLUMNS : PREFETCH_COLUMNS),
  ];
  const columns = [...new Set([rankedBy, ...(experiment.columns ?? usual).map(metricNamed)])];
  const points = await Promise.all(plan.points.map((point) => measure(point, batch)));
  return {
    format: COMPARISON_FORMAT,
    name: experiment.name,
    machine: basename(experiment.machine?.text ?? 'default'),
    settings: experiment.settings.map(({ text }) => text),
    notes: notesOn(plan, mixes.length > 0),
    baseline: machines.baseline,
    rankedBy: rankedBy.name,
    columns,
    workloads: workloads.map(({ name, kind, members }) => ({ name, kind, members })),
    variants: machines.variants.map(({ name, settings }) => ({
      name,
      settings: settings.map(({ text }) => text),
    })),
    points,
    ranking: rank(points, machines.baseline, rankedBy),
  };
}

async function measure(planned: PlannedPoint, batch: Batch): Promise<Point> {
  const { workload, variant, level, storageBits } = planned;
  const warnings: string[] = [];
  const reference = async (job: Job | null, purpose: string): Promise<JobResult | null> => {
    const outcome = job && (await batch.outcomeOf(job));
    if (outcome === null || !hasFailed(outcome)) return outcome;
    warnings.push(`${purpose} failed: ${outcome.error}`);
    return null;
  };
  const [run, baseline, unprefetched, ...alone] = await Promise.all([
    batch.outcomeOf(planned.run),
    reference(planned.baseline, 'The baseline'),
    reference(planned.unprefetched, 'The run without prefetching'),
    ...planned.alone.map((job, core) => reference(job, `The stand-alone run of member ${core}`)),
  ]);
  if (hasFailed(run)) {
    const metrics = Object.fromEntries(METRICS.map(({ name }) => [name, null]));
    return { workload, variant, error: run.error, level, metrics, stats: {}, digest: null, warnings: [] };
  }
  if (run.threaded && !run.complete) {
    warnings.push(
      'It has threads and was cut short, so its runs did different work and it has no speedup. ' +
        'Run it to its end, with a smaller input if need be.',
    );
  }
  if (alone.some((member) => member?.threaded))
    warnings.push('A member has threads, so it has no stand-alone IPC. Give each member one thread.');
  const { machine } = planned.run.request;
  return {
    workload,
    variant,
    level,
    metrics: computeMetrics({ machine, storageBits, run, baseline, unprefetched, alone }, level),
    stats: run.stats,
    digest: run.digest,
    warnings: [...run.warnings, ...warnings.sort()],
  };
}

function notesOn({ experiment, machines, leftOut }: Plan, ranAlone: boolean): string[] {
  const { fastForward, warmup, instructions, cycles, alone } = experiment;
  const limit = instructions
    ? `${grouped(instructions)} instructions of each core`
    : 'each workload to its end';
  const lengths = [
    `Measured: ${cycles ? `${grouped(cycles)} cycles` : limit}`,
    ...(warmup ? [`after a warm-up of ${grouped(warmup)}`] : []),
    ...(fastForward
      ? [`fast-forwarded to ${fastForward === 'roi' ? 'the region' : grouped(fastForward)}`]
      : []),
  ];
  const notes = [`${lengths.join(', ')}.`];
  if (machines.studied.length > 0)
    notes.push(`Coverage is against a run with no prefetcher at ${machines.studied.join(' or ')}.`);
  if (ranAlone)
    notes.push(`Stand-alone runs: variant ${alone || NO_PREFETCHING}, with the mix's other cores idle.`);
  return [...notes, ...leftOut, ...machines.warnings];
}

import { basename } from 'node:path';
import { computeMetrics, findMetric, METRICS } from '../analysis/metrics/catalogue.js';
import { grouped } from '../analysis/report-text.js';
import { platformTree } from '../interconnect/settings.js';
import { InputError } from '../kernel/errors.js';
import { didYouMean } from '../machine/loading/values.js';
import {
  COMPARISON_FORMAT,
  type Comparison,
  type MetricColumn,
  type Point,
  type Standing,
  type SweepResult,
} from './comparison.js';
import { NO_PREFETCHING } from './experiment.js';
import type { Batch } from './jobs/batch.js';
import { hasFailed, type JobOutcome, type JobResult } from './jobs/job.js';
import type { Plan, PlannedPoint, PointJobs } from './plan.js';
import { rank } from './ranking.js';
import { combineSlices } from './simpoints/combine.js';
import { paretoFront } from './sweep/pareto.js';
import { keysOf } from './sweep/sweep.js';

const WEIGHT_TOLERANCE = 0.005;
const MIX_COLUMNS = ['weightedSpeedup', 'harmonicSpeedup', 'fairness', 'unfairness'];
const PREFETCH_COLUMNS = ['accuracy', 'coverage', 'lateness', 'traffic', 'storageBits'];
const SPEEDS = ['speedup', 'throughput', 'weightedSpeedup', 'harmonicSpeedup'];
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
  const onTree = plan.points.some(
    ({ parts }) => platformTree(parts[0].run.request.machine.interconnect) !== null,
  );
  const usual = [
    'speedup',
    ...(mixes.length > 0 ? MIX_COLUMNS : []),
    ...(onTree ? TREE_COLUMNS : PREFETCH_COLUMNS),
  ];
  const speed = SPEEDS.includes(rankedBy.name) ? rankedBy.name : 'speedup';
  const objectives = experiment.sweep ? [speed, 'storageBits', 'traffic'].map(metricNamed) : [];
  const columns = [...new Set([rankedBy, ...(experiment.columns ?? usual).map(metricNamed), ...objectives])];
  const points = await Promise.all(plan.points.map((point) => measure(point, batch)));
  const ranking = rank(points, machines.baseline, rankedBy);
  return {
    format: COMPARISON_FORMAT,
    name: experiment.name,
    machine: basename(experiment.machine?.text ?? 'default'),
    settings: experiment.settings.map(({ text }) => text),
    notes: notesOn(plan, mixes.length > 0),
    baseline: machines.baseline,
    rankedBy: rankedBy.name,
    columns,
    workloads: workloads.map(({ name, kind, members, slices }) => ({
      name,
      kind,
      members,
      slices: slices?.map(({ name, weight }) => ({ name, weight })),
    })),
    variants: machines.variants.map(({ name, settings, sweptValues }) => ({
      name,
      settings: settings.map(({ text }) => text),
      sweptValues,
    })),
    points,
    ranking,
    sweep: sweepResult(plan, ranking, objectives),
  };
}

function sweepResult(plan: Plan, ranking: Standing[], objectives: MetricColumn[]): SweepResult | undefined {
  const { sweep } = plan.experiment;
  if (sweep === undefined || plan.sweepCounts === undefined) return undefined;
  return {
    ...plan.sweepCounts,
    keys: keysOf(sweep),
    budgetBits: sweep.budgetBits,
    objectives: objectives.map(({ name }) => name),
    front: paretoFront(ranking, objectives).map(({ variant }) => variant),
  };
}

async function measure(planned: PlannedPoint, batch: Batch): Promise<Point> {
  const { variant, level, storageBits, parts } = planned;
  const { name: workload, slices } = planned.workload;
  const warnings: string[] = [];
  const outcomesOf = (role: Exclude<keyof PointJobs, 'alone'>): Promise<JobOutcome[]> =>
    Promise.all(parts.map((jobs) => batch.outcomeOf(jobs[role])));
  const whole = (outcomes: JobOutcome[]): JobOutcome =>
    slices
      ? combineSlices(slices.map((slice, index) => ({ ...slice, outcome: outcomes[index] })))
      : outcomes[0];
  const reference = async (
    pending: Promise<JobOutcome> | null,
    purpose: string,
  ): Promise<JobResult | null> => {
    const outcome = await pending;
    if (outcome === null || !hasFailed(outcome)) return outcome;
    warnings.push(`${purpose} failed: ${outcome.error}`);
    return null;
  };
  const [runs, baseline, unprefetched, ...alone] = await Promise.all([
    outcomesOf('run'),
    reference(outcomesOf('baseline').then(whole), 'The baseline'),
    reference(outcomesOf('unprefetched').then(whole), 'The run without prefetching'),
    ...parts[0].alone.map((job, core) =>
      reference(job && batch.outcomeOf(job), `The stand-alone run of member ${core}`),
    ),
  ]);
  const run = whole(runs);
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
  const { machine } = parts[0].run.request;
  return {
    workload,
    variant,
    level,
    metrics: computeMetrics({ machine, storageBits, run, baseline, unprefetched, alone }, level),
    stats: run.stats,
    digest: run.digest,
    warnings: [...run.warnings, ...warnings.sort()],
    slices:
      slices &&
      (runs as JobResult[]).map(({ digest, cycles, instructions }) => ({ digest, cycles, instructions })),
  };
}

function notesOn({ experiment, workloads, machines, leftOut }: Plan, ranAlone: boolean): string[] {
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
  for (const { name, totalWeight = 1 } of workloads) {
    if (Math.abs(totalWeight - 1) > WEIGHT_TOLERANCE)
      notes.push(
        `The weights of ${name} add up to ${Number(totalWeight.toPrecision(4))}, and were scaled to 1.`,
      );
  }
  return [...notes, ...leftOut, ...machines.warnings];
}

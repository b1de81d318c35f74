import { InputError } from '../../kernel/errors.js';
import { loadPlugins } from '../../run/plugins/load.js';
import type { Plugins } from '../../run/plugins/plugins.js';
import { findStudy } from '../../study/bundled.js';
import type { Comparison } from '../../study/comparison.js';
import { pointsCsv } from '../../study/csv.js';
import { withLengths, type Experiment, type WorkloadChoice } from '../../study/experiment.js';
import { renderComparison, renderStudy } from '../../study/html/report.js';
import { inputsOf, type Job } from '../../study/jobs/job.js';
import { jobsOf, planExperiment, type Plan } from '../../study/plan.js';
import { chooseExperiments, concludeStudy, type StudyChanges } from '../../study/study.js';
import { readStudy } from '../../study/study-file.js';
import { comparisonLines, studyLines, verdictTable } from '../../study/text-report.js';
import { isMix, WorkloadList } from '../../study/workload-list.js';
import type { BatchOptions } from './batch-options.js';
import { checkOutputs, deliverBatch } from './batch-output.js';
import { runPlans } from './batch-run.js';
import { mergeShards, runShard } from './batch-shards.js';
import type { CompareOptions } from '../commands/compare.js';
import type { StudyOptions } from '../commands/study.js';
import { ExitStatus } from '../exit-status.js';
import { findWorkload } from '../find-workload.js';
import { guestFiles } from '../host-files.js';
import { jsonPieces } from './json-pieces.js';
import { environmentOf } from '../option-values.js';
import type { Screen } from '../screen.js';
import { commonSettings, namedVariants, variedVariants } from '../variant-options.js';

export async function compare(
  workloads: string[],
  options: CompareOptions,
  screen: Screen,
): Promise<ExitStatus> {
  const { machine, baseline, alone, level, rankBy, columns } = options;
  const shared = sharedChoices(workloads, options, screen);
  const plugins = await loadPlugins(options.plugin);
  const variants = [...variedVariants(options.vary ?? [], plugins.catalogue), ...shared.variants];
  if (variants.length === 0)
    throw new InputError('there is nothing to compare; add --vary KEY=A,B, as in --vary l2.prefetcher=all');
  if (alone !== undefined && !shared.workloads.some(isMix))
    throw new InputError(`--${alone === false ? 'no-' : ''}alone is for mixes, such as a+b; leave it out`);
  const experiment: Experiment = {
    ...shared,
    name: 'compare',
    machine: machine === undefined ? undefined : { text: machine, where: '--machine' },
    variants,
    baseline,
    alone,
    level,
    rankBy,
    columns: columns?.split(','),
  };
  const plans = await prepare([experiment], machine === undefined ? [] : [machine], plugins, options);
  if (options.shard) return runShard(experiment.name, options.shard, plans, options, screen);
  const comparisons = await complete(plans, options, screen);
  if (comparisons === null) return ExitStatus.Cancelled;
  const [comparison] = comparisons;
  const renderings = {
    text: () => comparisonLines(comparison),
    json: () => jsonPieces(comparison),
    csv: () => pointsCsv(comparisons),
    html: () => renderComparison(comparison),
  };
  return deliverBatch(comparisons, renderings, options, screen);
}

export async function study(
  name: string,
  workloads: string[],
  options: StudyOptions,
  screen: Screen,
): Promise<ExitStatus> {
  const path = findStudy(name);
  const definition = readStudy(path);
  const changes = {
    ...sharedChoices(workloads, options, screen),
    quick: options.quick ?? false,
    only: options.experiment ?? [],
  };
  const plugins = await loadPlugins(options.plugin);
  const plans = await prepare(chooseExperiments(definition, changes), [path], plugins, options);
  if (options.shard) return runShard(definition.name, options.shard, plans, options, screen);
  const comparisons = await complete(plans, options, screen);
  if (comparisons === null) return ExitStatus.Cancelled;
  const result = concludeStudy(definition, changes, comparisons);
  const renderings = {
    text: () => studyLines(result),
    json: () => jsonPieces(result),
    csv: () => pointsCsv(comparisons),
    html: () => renderStudy(result),
    markdown: () => `${verdictTable([result]).join('\n')}\n`,
  };
  return deliverBatch(comparisons, renderings, options, screen);
}

function sharedChoices(
  workloads: string[],
  options: BatchOptions,
  screen: Screen,
): Omit<StudyChanges, 'quick' | 'only'> {
  return {
    ...withLengths({}, options),
    workloads: workloads.map((text): WorkloadChoice => ({ text, where: '', folder: '.' })),
    settings: commonSettings(options.set),
    variants: namedVariants(options.variant),
    seed: options.seed,
    cloudsuite: options.cloudsuite,
    files: guestFiles(options.file ?? [], (text) => screen.warn(text)),
    environment: environmentOf(options.env),
  };
}

/** Refuses all that it can before anything runs. */
async function prepare(
  experiments: Experiment[],
  inputs: string[],
  plugins: Plugins,
  options: BatchOptions,
): Promise<Plan[]> {
  const list = new WorkloadList(findWorkload);
  const plans: Plan[] = [];
  for (const experiment of experiments) plans.push(await planExperiment(experiment, list, plugins));
  const jobs = jobsOf(plans);
  requirePicked(plugins, jobs);
  const typed = experiments.flatMap(({ workloads }) => workloads.map(({ text }) => text));
  const read = new Set(jobs.flatMap(inputsOf));
  checkOutputs(options, [...inputs, ...(options.plugin ?? []), ...typed, ...read]);
  return plans;
}

function complete(plans: Plan[], options: BatchOptions, screen: Screen): Promise<Comparison[] | null> {
  return options.merge ? mergeShards(options.merge, plans) : runPlans(plans, options, screen);
}

function requirePicked(plugins: Plugins, jobs: Job[]): void {
  const used = jobs.flatMap(({ request }) => request.plugins ?? []);
  const idle = plugins.sources.find((source) => !used.includes(source));
  if (idle === undefined) return;
  const [{ kind, name, levels }] = plugins.definitionsOf(idle);
  const pick = `${levels.includes('l2') ? 'l2' : levels[0]}.${kind}=${name}`;
  throw new InputError(`no variant picks the plug-in ${name}; add --variant ${name}:${pick}`);
}

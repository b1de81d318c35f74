import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { findByName } from '../machine/loading/tree.js';
import { CACHE_LEVELS } from '../prefetch/prefetcher.js';
import { keyword, knownKeyword, type Item } from '../scenario/yaml/tree.js';
import { metricNamed } from './compare.js';
import {
  NO_PREFETCHING,
  withLengths,
  type Experiment,
  type Lengths,
  type Variant,
  type WorkloadChoice,
  type Written,
} from './experiment.js';
import { dottedEntries, readCount, settingValue, written } from './item-values.js';
import { readSlices } from './simpoints/reader.js';
import { readSweep } from './sweep/reader.js';

const LENGTH_KEYS = ['fastForward', 'warmup', 'instructions', 'cycles'] as const;
const QUICK_KEYS = [...LENGTH_KEYS, 'workloads', 'set', 'variants', 'sweep'] as const;
const CHOICE_KEYS = ['machine', 'baseline', 'alone', 'level', 'rankBy', 'columns', 'seed', 'quick'] as const;
export const EXPERIMENT_KEYS = [...QUICK_KEYS, ...CHOICE_KEYS] as const;

export type ExperimentItems = Partial<Record<(typeof EXPERIMENT_KEYS)[number], Item>>;

/** `layers` are the study's own keys and then the experiment's: settings add up, and the rest is replaced. */
export function readExperiment(
  name: string,
  place: Item,
  layers: ExperimentItems[],
): { full: Experiment; quick: Experiment | null } {
  const items = Object.assign({}, ...layers) as ExperimentItems;
  const sweep = readSweep(layers.map((layer) => layer.sweep));
  if (!items.variants && !sweep) place.fail('"variants" is missing here; give that or "sweep".');
  const variants = items.variants ? readVariants(items.variants) : [];
  const variantName = (item: Item): string => variantNamed(variants, item);
  const metric = (item: Item): string => item.blame(() => metricNamed(item.text()).name);
  const { machine, baseline, alone, level, rankBy, columns, seed } = items;
  const full = layers.map(readLengths).reduce<Experiment>(withLengths, {
    name,
    machine: machine && readMachine(machine),
    settings: layers.flatMap(({ set }) => readSettings(set)),
    workloads: readWorkloads(items.workloads ?? place.fail('"workloads" is missing here.')),
    variants,
    sweep,
    // Not the first variant, which in a sample is a matter of chance.
    baseline: baseline ? variantName(baseline) : sweep && NO_PREFETCHING,
    alone: alone && (keyword(alone.text(), ['false']) ? false : variantName(alone)),
    level: level?.blame(() => knownKeyword('level', level.text(), CACHE_LEVELS)),
    rankBy: rankBy && metric(rankBy),
    columns: columns?.list().map(metric),
    seed: seed && readCount(seed, 0),
  });
  const quicks = layers.flatMap(({ quick }) => (quick ? [quick.keys(QUICK_KEYS)] : []));
  if (quicks.length === 0) return { full, quick: null };
  const quickSweep = readSweep([...layers, ...quicks].map((layer) => layer.sweep));
  return { full, quick: quickForm({ ...full, sweep: quickSweep }, quicks) };
}

function quickForm(full: Experiment, layers: ExperimentItems[]): Experiment {
  const { workloads, variants } = Object.assign({}, ...layers) as ExperimentItems;
  const kept = variants?.list().map((item) => variantNamed(full.variants, item));
  const needed = [NO_PREFETCHING, full.baseline, full.alone];
  const chosen = full.variants.filter(({ name }) => !kept || kept.includes(name) || needed.includes(name));
  if (chosen.length === 0 && !full.sweep) variants?.fail('name at least one variant here.');
  return layers.map(readLengths).reduce<Experiment>(withLengths, {
    ...full,
    settings: [...full.settings, ...layers.flatMap(({ set }) => readSettings(set))],
    workloads: workloads ? readWorkloads(workloads) : full.workloads,
    variants: chosen,
  });
}

function variantNamed(variants: Variant[], item: Item): string {
  const known = [...variants, { name: NO_PREFETCHING }];
  const names = variants.map(({ name }) => name).join(', ') || NO_PREFETCHING;
  return (
    findByName(known, item.text())?.name ??
    item.fail(`there is no variant "${item.text()}"; use one of ${names}.`)
  );
}

function readMachine(item: Item): Written {
  const path = resolve(dirname(item.where.file), item.text());
  return written(item, /[./\\]/.test(item.text()) && existsSync(path) ? path : item.text());
}

function readLengths({ fastForward, warmup, instructions, cycles }: ExperimentItems): Lengths {
  if (instructions && cycles) cycles.fail('give "instructions" or "cycles", not both.');
  return {
    fastForward: fastForward && (keyword(fastForward.text(), ['roi'] as const) ?? readCount(fastForward, 0)),
    warmup: warmup && readCount(warmup, 0),
    instructions: instructions && readCount(instructions, 1),
    cycles: cycles && readCount(cycles, 1),
  };
}

function readSettings(item: Item | undefined): Written[] {
  return dottedEntries(item).map(({ key, item: value }) => written(value, `${key}=${settingValue(value)}`));
}

function readVariants(item: Item): Variant[] {
  const variants: Variant[] = [];
  for (const { key, item: settings } of item.entries()) {
    if (/[[\]@/]|^$/.test(key)) settings.fail('a variant needs a name without [ ] @ or /.');
    if (findByName(variants, key)) settings.fail(`"${key}" is given twice.`);
    variants.push({ name: keyword(key, [NO_PREFETCHING]) ?? key, settings: readSettings(settings) });
  }
  return variants.length > 0 ? variants : item.fail('give at least one variant, as "NAME: { KEY: VALUE }".');
}

function readWorkloads(item: Item): WorkloadChoice[] {
  const folder = dirname(item.where.file);
  const labelled = (label: string, value: Item): WorkloadChoice =>
    value.kind === 'map'
      ? { ...written(value, label), folder, label, slices: readSlices(value) }
      : { ...written(value), folder, label };
  const choices = item
    .list()
    .flatMap((each): WorkloadChoice[] =>
      each.kind === 'map'
        ? each.entries().map(({ key, item: value }) => labelled(key, value))
        : [{ ...written(each), folder }],
    );
  return choices.length > 0 ? choices : item.fail('give at least one workload.');
}

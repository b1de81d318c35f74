import { InputError } from '../kernel/errors.js';
import { findByName, fold } from '../machine/loading/tree.js';
import type { MachineConfig } from '../machine/schema.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, needsOf } from '../prefetch/prefetcher.js';
import { coresNeeded } from '../run/workloads/default-cores.js';
import { kindOf } from '../run/workloads/workload-kind.js';
import type { Experiment, Variant, Written } from './experiment.js';
import { machineWith } from './machines.js';
import type { Workload } from './workload-list.js';

/** A variant's machine for each number of cores that the workloads need, or why it cannot run. */
export type MachineTrial = (variant: Variant) => MachineConfig[] | string;

export function machineTrial(
  experiment: Experiment,
  workloads: Workload[],
  catalogue: Catalogue,
): MachineTrial {
  const coreCounts = [...new Set(workloads.map(({ files }) => coresNeeded(files) ?? undefined))];
  const hasTrace = workloads.some(({ files }) => files.some((file) => kindOf(file) === 'trace'));
  const members = Math.max(...workloads.map(({ files }) => files.length));
  return ({ settings }) => {
    try {
      const machines = coreCounts.map((defaultCores) =>
        machineWith(experiment, settings, { defaultCores }, catalogue),
      );
      const [machine] = machines;
      const picks = CACHE_LEVELS.flatMap((level) => machine[level].prefetcher);
      const needs = picks.flatMap(({ name, parameters }) => needsOf(catalogue.prefetcher(name), parameters));
      if (machine.l2.compression !== 'none') needs.push('data');
      if (hasTrace && needs.length > 0) return `a trace has no ${[...new Set(needs)].join(' or ')}`;
      return machines.some(({ cores }) => cores >= members) ? machines : `a mix needs ${members} cores`;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  };
}

/** Leaves out the optional variants that this machine or these workloads cannot run, and says why. */
export function usableVariants(
  experiment: Experiment,
  trial: MachineTrial,
): { variants: Variant[]; leftOut: string[] } {
  checkVariants(experiment);
  const obstacles = experiment.variants.map((variant) => {
    const outcome = variant.isOptional ? trial(variant) : null;
    return typeof outcome === 'string' ? outcome : null;
  });
  const variants = experiment.variants.filter((_, index) => obstacles[index] === null);
  if (variants.length === 0 && !experiment.sweep) throw new InputError(`no variant can run: ${obstacles[0]}`);
  const leftOut = experiment.variants.flatMap(({ name }, index) =>
    obstacles[index] === null ? [] : [`Left out: ${name} (${obstacles[index]}).`],
  );
  return { variants, leftOut };
}

function checkVariants({ variants, settings, sweep }: Experiment): void {
  const twin = variants.find((variant) => findByName(variants, variant.name) !== variant);
  if (twin !== undefined) throw new InputError(`two variants are named ${twin.name}; rename one`);
  const keyOf = ({ text }: Written): string => fold(text.split('=')[0]);
  const ownKeys = [
    ...variants.map((variant) => variant.settings.map(keyOf)),
    ...(sweep?.grids ?? []).map((grid) => grid.map(({ key }) => fold(key))),
  ];
  const idle = settings.find(
    (setting) => setting.where.startsWith('--set') && ownKeys.every((keys) => keys.includes(keyOf(setting))),
  );
  if (idle !== undefined)
    throw new InputError(`${idle.where}: every variant sets this key itself; leave it out`);
}

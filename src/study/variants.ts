import { InputError } from '../kernel/errors.js';
import { findByName, fold } from '../machine/loading/tree.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, needsOf } from '../prefetch/prefetcher.js';
import { coresNeeded } from '../run/default-cores.js';
import { kindOf } from '../run/workload-kind.js';
import type { Experiment, Variant, Written } from './experiment.js';
import { machineWith } from './machines.js';
import type { Workload } from './workload-list.js';

/** Leaves out the optional variants that this machine or these workloads cannot run, and says why. */
export function usableVariants(
  experiment: Experiment,
  workloads: Workload[],
  catalogue: Catalogue,
): { variants: Variant[]; leftOut: string[] } {
  checkVariants(experiment);
  const defaultCores = coresNeeded(workloads[0].files) ?? undefined;
  const hasTrace = workloads.some(({ files }) => files.some((file) => kindOf(file) === 'trace'));
  const obstacleTo = ({ settings }: Variant): string | null => {
    try {
      const machine = machineWith(experiment, settings, { defaultCores }, catalogue);
      const picks = CACHE_LEVELS.flatMap((level) => machine[level].prefetcher);
      const needs = picks.flatMap(({ name, parameters }) => needsOf(catalogue.prefetcher(name), parameters));
      if (machine.l2.compression !== 'none') needs.push('data');
      return hasTrace && needs.length > 0 ? `a trace has no ${[...new Set(needs)].join(' or ')}` : null;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  };
  const obstacles = experiment.variants.map((variant) => (variant.isOptional ? obstacleTo(variant) : null));
  const variants = experiment.variants.filter((_, index) => obstacles[index] === null);
  if (variants.length === 0) throw new InputError(`no variant can run: ${obstacles[0]}`);
  const leftOut = experiment.variants.flatMap(({ name }, index) =>
    obstacles[index] === null ? [] : [`Left out: ${name} (${obstacles[index]}).`],
  );
  return { variants, leftOut };
}

function checkVariants({ variants, settings }: Experiment): void {
  const twin = variants.find((variant) => findByName(variants, variant.name) !== variant);
  if (twin !== undefined) throw new InputError(`two variants are named ${twin.name}; rename one`);
  const keyOf = ({ text }: Written): string => fold(text.split('=')[0]);
  const idle = settings.find(
    (setting) =>
      setting.where.startsWith('--set') &&
      variants.every((variant) => variant.settings.map(keyOf).includes(keyOf(setting))),
  );
  if (idle !== undefined)
    throw new InputError(`${idle.where}: every variant sets this key itself; leave it out`);
}

import { isDefined, sum, type Figure } from '../analysis/metrics/figures.js';
import { InputError } from '../kernel/errors.js';
import { entryFromSetting } from '../machine/loading/tree.js';
import { loader, type MachineRequest } from '../machine/resolve.js';
import type { MachineConfig } from '../machine/schema.js';
import { storageOf } from '../machine/storage.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import { NO_PREFETCHING, type Experiment, type Variant, type Written } from './experiment.js';
import { canonicalJson } from './jobs/job-keys.js';
import { sweptStorage } from './sweep/storage.js';

/** Making one takes as long as resolving a machine, which a sweep does thousands of times. */
const loaders = new WeakMap<Catalogue, ReturnType<typeof loader>>();

/** The machines of an experiment, for workloads that need one number of cores. */
export class Machines {
  /** With the automatic baseline first, if there is one. */
  readonly variants: Variant[];
  readonly baseline: string;
  /** The levels whose prefetching varies; if none does, those that prefetch. */
  readonly studied: CacheLevel[];
  readonly warnings = new Set<string>();
  /** Before any variant's settings. */
  private readonly common: MachineConfig;
  private readonly byVariant = new Map<string, MachineConfig>();

  constructor(
    private readonly experiment: Experiment,
    private readonly defaultCores: number | undefined,
    private readonly catalogue: Catalogue,
  ) {
    const { variants } = experiment;
    for (const { name, settings } of variants) this.byVariant.set(name, this.resolve(settings));
    this.common = this.resolveCommon();
    const all = [this.common, ...this.byVariant.values()];
    const varied = CACHE_LEVELS.filter(
      (level) => new Set(all.map((each) => prefetchingAt(each, level))).size > 1,
    );
    this.studied =
      varied.length > 0 ? varied : CACHE_LEVELS.filter((level) => prefetches(this.common, level));
    const hasNone = this.byVariant.has(NO_PREFETCHING);
    this.baseline = experiment.baseline ?? (varied.length > 0 || hasNone ? NO_PREFETCHING : variants[0].name);
    const addsNone = !hasNone && (experiment.showsNone || this.baseline === NO_PREFETCHING);
    this.variants = addsNone ? [{ name: NO_PREFETCHING, settings: [] }, ...variants] : variants;
    if (!hasNone) this.byVariant.set(NO_PREFETCHING, this.stripped(this.common));
  }

  of(variant: string): MachineConfig {
    const machine = this.byVariant.get(variant);
    if (machine !== undefined) return machine;
    throw new InputError(
      `there is no variant "${variant}"; use one of ${[...this.byVariant.keys()].join(', ')}`,
    );
  }

  /** The level whose figures stand for a variant: the studied one nearest to the core at which it prefetches. */
  levelOf(variant: string): CacheLevel {
    const own = this.studied.find((level) => prefetches(this.of(variant), level));
    return this.experiment.level ?? own ?? this.studied.at(0) ?? 'llc';
  }

  /** Bits for each core of the prefetchers and throttles at the studied levels, and of what the core and a tree add. */
  storageOf(variant: string): Figure {
    const { sweep } = this.experiment;
    if (sweep) return sweptStorage(sweep, this.of(variant), this.catalogue);
    const { mechanisms } = storageOf(this.of(variant), this.catalogue);
    const bits = mechanisms
      .filter(({ level }) => level === 'core' || level === 'interconnect' || this.studied.includes(level))
      .map((each) => each.bitsPerCore);
    return bits.every(isDefined) ? sum(bits) : null;
  }

  /** The machine whose misses a variant's coverage is measured against. */
  unprefetched(variant: string): MachineConfig {
    const machine = this.of(variant);
    if (!this.studied.some((level) => prefetches(machine, level))) return machine;
    return { ...this.stripped(machine), memory: this.common.memory };
  }

  /** Keys that only serve prefetching go back to their common values, so that variants share one such run. */
  private stripped(machine: MachineConfig): MachineConfig {
    const result = { ...machine };
    for (const level of this.studied) {
      const served = Object.entries(this.common[level]).filter(([key]) =>
        /^(prefetch|countPollution|confirmationBit)/.test(key),
      );
      const real =
        level === 'l1i' ? { ideal: false, infinite: false } : level === 'l2' ? { perfect: false } : {};
      const cache = {
        ...machine[level],
        ...Object.fromEntries(served),
        ...real,
        prefetcher: [],
        throttle: [],
      };
      Object.assign(result, { [level]: cache });
    }
    return result;
  }

  /** The common settings may hold only with a variant's, as a degree does with a prefetcher. */
  private resolveCommon(): MachineConfig {
    try {
      return this.resolve([]);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return this.of(this.experiment.variants[0].name);
    }
  }

  private resolve(own: Written[]): MachineConfig {
    const request = { defaultCores: this.defaultCores, warn: (text: string) => void this.warnings.add(text) };
    return machineWith(this.experiment, own, request, this.catalogue);
  }
}

export function machineWith(
  { machine, settings: common }: Experiment,
  own: Written[],
  request: Pick<MachineRequest, 'defaultCores' | 'warn'>,
  catalogue: Catalogue,
): MachineConfig {
  const settings = [...common, ...own];
  const machines = loaders.get(catalogue) ?? loader(catalogue);
  loaders.set(catalogue, machines);
  try {
    return machines.resolve({
      ...request,
      machine: machine?.text,
      settings: settings.map(({ text }) => text),
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(relocated(error.message, settings, machine));
  }
}

/** The loader blames `--set` and `--machine`; the user may have written the setting elsewhere. */
function relocated(message: string, settings: Written[], machine: Written | undefined): string {
  const places = settings.map(({ text, where }) => [entryFromSetting(text).where, where]);
  if (machine !== undefined) places.unshift(['--machine', machine.where]);
  const place = places.findLast(([blamed]) => message.startsWith(`${blamed}: `));
  return place === undefined ? message : place[1] + message.slice(place[0].length);
}

/** An ideal or infinite L1I, or a perfect L2, stands in for a prefetcher. */
function boundAt({ l1i, l2 }: MachineConfig, level: CacheLevel): string {
  if (level === 'l2') return l2.perfect ? 'perfect' : '';
  return level !== 'l1i' ? '' : l1i.ideal ? 'ideal' : l1i.infinite ? 'infinite' : '';
}

function prefetches(machine: MachineConfig, level: CacheLevel): boolean {
  return machine[level].prefetcher.length > 0 || boundAt(machine, level) !== '';
}

function prefetchingAt(machine: MachineConfig, level: CacheLevel): string {
  return canonicalJson([machine[level].prefetcher, machine[level].throttle, boundAt(machine, level)]);
}

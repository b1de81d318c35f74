import type { Figure } from '../analysis/metrics/figures.js';
import { grouped } from '../analysis/report-text.js';
import { InputError } from '../kernel/errors.js';
import type { MachineConfig } from '../machine/schema.js';
import type { CacheLevel } from '../prefetch/prefetcher.js';
import type { Plugins } from '../run/plugins/plugins.js';
import { checkRequest } from '../run/request-check.js';
import { isSnapshotFile } from '../run/snapshot-file.js';
import { checkLoadSettings, clientsOf } from '../run/traffic/load-check.js';
import { coresNeeded } from '../run/workloads/default-cores.js';
import { readImage } from '../run/workloads/tenant.js';
import { isLoadFile, kindOf } from '../run/workloads/workload-kind.js';
import type { SweepCounts } from './comparison.js';
import { NO_PREFETCHING, type Experiment } from './experiment.js';
import type { Job } from './jobs/job.js';
import { Machines } from './machines.js';
import { selectVariants } from './sweep/selection.js';
import { machineTrial, usableVariants } from './variants.js';
import type { Member, Workload, WorkloadList } from './workload-list.js';

/** The results of all are held in memory at once. Each SimPoint counts. */
const MAX_POINTS = 20_000;

/** One run and its references. Many points name equal ones. */
export interface PointJobs {
  run: Job;
  baseline: Job;
  unprefetched: Job;
  /** One for each member of a mix; null if they are not wanted. */
  alone: (Job | null)[];
}

export interface PlannedPoint {
  workload: Workload;
  variant: string;
  level: CacheLevel;
  storageBits: Figure;
  /** One set of jobs, or one for each of the workload's SimPoints. */
  parts: PointJobs[];
}

export interface Plan {
  experiment: Experiment;
  workloads: Workload[];
  /** Those of the first workload; the others' differ in their cores at most. */
  machines: Machines;
  points: PlannedPoint[];
  /** Which optional or swept variants do not run, and why. */
  leftOut: string[];
  sweepCounts?: SweepCounts;
}

/** With repetitions, in an order that is the same on every host. */
export function jobsOf(plans: Plan[]): Job[] {
  return plans
    .flatMap(({ points }) => points.flatMap(({ parts }) => parts))
    .flatMap(({ run, baseline, unprefetched, alone }) => [run, baseline, unprefetched, ...alone])
    .filter((job) => job !== null);
}

/** Finds every workload and resolves every machine, so that bad input is refused before anything runs. */
export async function planExperiment(asked: Experiment, list: WorkloadList, plugins: Plugins): Promise<Plan> {
  const hasLimit = asked.instructions !== undefined || asked.cycles !== undefined;
  const workloads = await list.resolve(asked.workloads, hasLimit);
  checkUse(asked, workloads);
  const trial = machineTrial(asked, workloads, plugins.catalogue);
  const { variants, leftOut } = usableVariants(asked, trial);
  const swept = asked.sweep && selectVariants(asked.sweep, asked, trial, plugins.catalogue);
  const experiment = { ...asked, variants: [...variants, ...(swept?.variants ?? [])] };
  checkSize(experiment, workloads);
  const byCores = new Map<number | undefined, Machines>();
  const points = workloads.flatMap((workload) => {
    const cores = coresNeeded(workload.files) ?? undefined;
    const machines = byCores.get(cores) ?? new Machines(experiment, cores, plugins.catalogue);
    byCores.set(cores, machines);
    return pointsOf(experiment, workload, machines, plugins);
  });
  const [machines] = byCores.values();
  if (workloads.every(({ files }) => files.some(isLoadFile))) checkLoadOptions(experiment, machines);
  leftOut.push(...(swept?.notes ?? []));
  return { experiment, workloads, machines, points, leftOut, sweepCounts: swept?.counts };
}

function checkSize({ sweep, variants }: Experiment, workloads: Workload[]): void {
  const runs = workloads.flatMap(partsOf).length;
  if (!sweep || variants.length * runs <= MAX_POINTS) return;
  throw new InputError(
    `${sweep.where}: ${grouped(variants.length)} variants on ${runs} workloads are more than ${grouped(MAX_POINTS)} ` +
      `points; give "sample: ${Math.floor(MAX_POINTS / runs)}" or fewer workloads.`,
  );
}

function partsOf({ files, slices }: Workload): Member[][] {
  return slices?.map((slice) => slice.files) ?? [files];
}

/** A study file's own settings may be meant for its other experiments, so only options are checked. */
function checkLoadOptions({ settings, variants }: Experiment, machines: Machines): void {
  for (const variant of variants) {
    const typed = [...settings, ...variant.settings].filter(({ where }) => where.startsWith('--'));
    checkLoadSettings(
      typed.map(({ text }) => text),
      machines.of(variant.name),
    );
  }
}

function checkUse({ files = [], environment = [], cloudsuite }: Experiment, workloads: Workload[]): void {
  const members = workloads.flatMap(partsOf).flat();
  const snapshot = members.find(({ path }) => isSnapshotFile(path));
  if (snapshot !== undefined)
    throw new InputError(`${snapshot.name} is a snapshot, whose machine cannot vary; give its workload`);
  if (cloudsuite && !members.some((file) => kindOf(file) === 'trace'))
    throw new InputError('--cloudsuite is for traces, and there is none; leave it out');
  if (files.length + environment.length > 0 && !members.some((file) => kindOf(file) === 'program'))
    throw new InputError('--file and --env are for programs, and there is none; leave them out');
}

function pointsOf(
  experiment: Experiment,
  workload: Workload,
  machines: Machines,
  plugins: Plugins,
): PlannedPoint[] {
  const { files } = workload;
  const inMix = files.length > 1;
  const job = (members: Member[], machine: MachineConfig): Job => {
    try {
      const { request, ...rest } = jobOf(experiment, members, machine, inMix);
      return { ...rest, request: { ...request, plugins: plugins.usedBy(machine) } };
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${workload.name}: ${error.message}`) : error;
    }
  };
  const reference =
    !inMix || experiment.alone === false ? null : machines.of(experiment.alone ?? NO_PREFETCHING);
  const alone = inMix ? files.map((member) => reference && job([member], reference)) : [];
  const parts = partsOf(workload);
  const baselines = parts.map((members) => job(members, machines.of(machines.baseline)));
  return machines.variants.map(({ name }) => ({
    workload,
    variant: name,
    level: machines.levelOf(name),
    storageBits: machines.storageOf(name),
    parts: parts.map((members, index) => ({
      run: job(members, machines.of(name)),
      baseline: baselines[index],
      unprefetched: job(members, machines.unprefetched(name)),
      alone,
    })),
  }));
}

function jobOf(experiment: Experiment, members: Member[], machine: MachineConfig, inMix: boolean): Job {
  const { fastForward, warmup = 0, instructions = null, cycles = null, seed = 1 } = experiment;
  const kinds = members.map(kindOf);
  const hasProgram = kinds.includes('program');
  const hasTrace = kinds.includes('trace');
  const hasLoad = members.some(isLoadFile);
  if (kinds.includes('traffic') && !hasLoad && cycles !== null)
    throw new InputError('a traffic generator has its own length; write NAME:cycles=N');
  if (members.slice(1).some(({ standardInput }) => standardInput !== undefined))
    throw new InputError('in a mix, only the first member has a standard input');
  const request = {
    workloads: members.map(({ name, path, guestArguments }) =>
      members.length > 1 ? { name, path, guestArguments } : { name, path },
    ),
    machine,
    guestArguments: members.length > 1 ? [] : members[0].guestArguments,
    environment: (hasProgram && experiment.environment) || [],
    files: (hasProgram && experiment.files) || [],
    // A trace has no markers: all of it is the region.
    fastForward: (fastForward === 'roi' && hasTrace ? 0 : fastForward) || undefined,
    warmup,
    instructions,
    cycles: null,
    seed,
    functional: false,
    check: false,
    cloudsuite: (hasTrace && experiment.cloudsuite) || undefined,
    wrap: (hasTrace && (cycles !== null || (inMix && instructions !== null))) || undefined,
  };
  checkRequest({ ...request, cycles });
  if (hasLoad) clientsOf({ ...request, cycles }, readImage(members[0]));
  return { request, measuredCycles: cycles, standardInput: members[0].standardInput };
}

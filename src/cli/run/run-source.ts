import { InputError } from '../../kernel/errors.js';
import { loadPlugins } from '../../run/plugins/load.js';
import type { PluginSource } from '../../run/plugins/source.js';
import type { InputFile, MachineChange, RunRequest } from '../../run/request.js';
import { isSnapshotFile } from '../../run/snapshot-file.js';
import { changesOfSnapshot, pluginsOfSnapshot } from '../../run/snapshot.js';
import { checkLoadSettings } from '../../run/traffic/load-check.js';
import { buildEachOnce } from '../../run/workloads/bundled.js';
import { coresNeeded } from '../../run/workloads/default-cores.js';
import { identified, isLoadFile } from '../../run/workloads/workload-kind.js';
import { inOrder } from './change-option.js';
import { expandMixes, findKernels, findWorkload, type FoundWorkload } from '../find-workload.js';
import { guestFiles } from '../host-files.js';
import { chooseMachine, type DaemonChoice } from './machine-choice.js';
import { assignments, environmentOf } from '../option-values.js';
import {
  checkKeepsInputs,
  checkLoadOptions,
  checkSnapshotOptions,
  checkTrafficOptions,
  instructionCounts,
  type RunOptions,
} from './run-options.js';

export type RunSource =
  | { request: RunRequest; forDaemon?: DaemonChoice }
  | { snapshotPath: string; cycles: number | null; plugins?: PluginSource[]; changes?: MachineChange[] };

/** Turns the command line of `run` into what is to be simulated. */
export async function runSource(
  names: string[],
  guestArguments: string[],
  options: RunOptions,
  find = findWorkload,
): Promise<RunSource> {
  const found = await findAll(expandMixes(names), options, find);
  const cycles = options.cycles ?? null;
  if (found.some(({ path }) => isSnapshotFile(path))) {
    if (found.length > 1) throw new InputError('a snapshot cannot be part of a mix; run it alone');
    checkSnapshotOptions(options, guestArguments);
    const snapshotPath = found[0].path;
    const changes = options.change && inOrder([...changesOfSnapshot(snapshotPath), ...options.change]);
    return { snapshotPath, cycles, changes, plugins: await pluginsFor(snapshotPath, options) };
  }
  if (options.trustSnapshot) throw new InputError('--trust-snapshot has no effect unless a snapshot is run');
  const workloads = found.map(({ name, path }) => identified({ name, path }));
  const defaultCores = coresNeeded(workloads) ?? undefined;
  const hasLoad = workloads.some(isLoadFile);
  if (hasLoad) checkLoadOptions(options);
  else if (workloads.some(({ kind }) => kind === 'traffic')) checkTrafficOptions(options);
  const { machine, preset, plugins, warnings, forDaemon } = await chooseMachine(options, defaultCores);
  if (hasLoad) checkLoadSettings(options.set ?? [], machine);
  const request: RunRequest = {
    workloads: options.repeatWorkloads ? repeatedOver(machine.cores, workloads) : workloads,
    machine,
    changes: options.change,
    preset,
    ...(plugins.length > 0 ? { plugins } : {}),
    guestArguments: [...found[0].guestArguments, ...guestArguments],
    environment: environmentOf(options.env),
    files: guestFiles(options.file ?? [], (text) => warnings.push(text)),
    fastForward: options.fastForward,
    ...instructionCounts(options),
    cycles,
    seed: options.seed ?? 1,
    functional: options.functional ?? false,
    check: options.check ?? false,
    cloudsuite: options.cloudsuite,
    wrap: options.wrap,
    warnings,
  };
  checkKeepsInputs(options, names, request);
  return { request, forDaemon };
}

/** The code that a snapshot may run; undefined for its own. Opening a file must not run a stranger's unasked. */
async function pluginsFor(snapshotPath: string, options: RunOptions): Promise<PluginSource[] | undefined> {
  const { plugin, trustSnapshot, daemon } = options;
  const held = pluginsOfSnapshot(snapshotPath).map(({ modules }) => modules[0].name);
  if (held.length === 0 && (plugin ?? trustSnapshot)) {
    const flag = plugin ? '--plugin' : '--trust-snapshot';
    throw new InputError(`${flag} has no effect on a snapshot that was saved without a plug-in`);
  }
  if (plugin) return (await loadPlugins(plugin)).sources;
  if (held.length === 0 || trustSnapshot || daemon !== undefined) return undefined;
  throw new InputError(
    `the snapshot holds code that would run on this machine (${held.join(', ')}); ` +
      'give the same file with --plugin, or add --trust-snapshot',
  );
}

function repeatedOver(cores: number, workloads: InputFile[]): InputFile[] {
  if (cores <= workloads.length) {
    throw new InputError(
      `--repeat-workloads has no core left to fill; add --set cores=N, with N above ${workloads.length}`,
    );
  }
  return Array.from({ length: cores }, (_, core) => workloads[core % workloads.length]);
}

async function findAll(
  names: string[],
  options: RunOptions,
  find: typeof findWorkload,
): Promise<FoundWorkload[]> {
  const parameters = Object.fromEntries(assignments('--param', options.param));
  const kernels = findKernels(names, parameters, instructionCounts(options).instructions !== null);
  return kernels ?? buildEachOnce(names, parameters, (name) => find(name, parameters));
}

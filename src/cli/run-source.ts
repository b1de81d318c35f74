import { existsSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { InputError } from '../kernel/errors.js';
import { resolveMachine } from '../machine/resolve.js';
import { coresNeeded } from '../run/default-cores.js';
import type { InputFile, RunRequest } from '../run/request.js';
import { isSnapshotFile } from '../run/snapshot-file.js';
import { kindOf } from '../run/workload-kind.js';
import { bundledArguments, type BundledWorkload, listBundledWorkloads } from '../workload/bundled.js';
import { guestFiles, requireReadableFile } from './host-files.js';
import { nameAndValue } from './option-values.js';
import {
  checkSnapshotOptions,
  checkTrafficOptions,
  instructionCounts,
  type RunOptions,
} from './run-options.js';

export type RunSource = { request: RunRequest } | { snapshotPath: string; cycles: number | null };

interface FoundWorkload {
  path: string;
  bundled?: BundledWorkload;
}

/** Turns the command line of `run` into what is to be simulated. */
export async function runSource(
  names: string[],
  guestArguments: string[],
  options: RunOptions,
): Promise<RunSource> {
  const found = await Promise.all(names.map(findWorkload));
  const cycles = options.cycles ?? null;
  if (found.some(({ path }) => isSnapshotFile(path))) {
    if (found.length > 1) throw new InputError('a snapshot cannot be part of a mix; run it alone');
    checkSnapshotOptions(options, guestArguments);
    return { snapshotPath: found[0].path, cycles };
  }
  if (found.some(({ path }) => options.save !== undefined && path === resolve(options.save))) {
    throw new InputError(`--save would overwrite ${options.save}; choose another file`);
  }
  const workloads = found.map(({ path }) => ({ name: basename(path), path }));
  const defaultCores = coresNeeded(workloads) ?? undefined;
  if (workloads.some((file) => kindOf(file) === 'traffic')) checkTrafficOptions(options);
  const warnings: string[] = [];
  const warn = (text: string): void => void warnings.push(text);
  const machine = resolveMachine({ machine: options.machine, settings: options.set, defaultCores, warn });
  const request: RunRequest = {
    workloads: options.repeatWorkloads ? repeatedOver(machine.cores, workloads) : workloads,
    machine,
    guestArguments: [...parameterArguments(found, options.param ?? []), ...guestArguments],
    environment: [...assignments('--env', options.env ?? [])].map((pair) => pair.join('=')),
    files: guestFiles(options.file ?? []),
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
  return { request };
}

function repeatedOver(cores: number, workloads: InputFile[]): InputFile[] {
  if (cores <= workloads.length) {
    throw new InputError(
      `--repeat-workloads has no core left to fill; add --set cores=N, with N above ${workloads.length}`,
    );
  }
  return Array.from({ length: cores }, (_, core) => workloads[core % workloads.length]);
}

/** A file comes before a bundled workload of the same name; a folder does not. */
async function findWorkload(name: string): Promise<FoundWorkload> {
  if (!existsSync(name) || statSync(name).isDirectory()) {
    const all = listBundledWorkloads();
    const bundled = all.find((workload) => workload.name === name);
    if (bundled !== undefined) return { path: bundled.path, bundled };
    if (!existsSync(name) && !name.includes('/')) {
      const { nearest } = await import('../kernel/suggest.js');
      const near = nearest(
        name,
        all.map((workload) => workload.name),
      );
      const hint = near === undefined ? 'see `fetchline list workloads`' : `did you mean ${near}?`;
      throw new InputError(`there is no file or bundled workload "${name}"; ${hint}`);
    }
  }
  requireReadableFile(name);
  return { path: resolve(name) };
}

function parameterArguments(found: FoundWorkload[], parameters: string[]): string[] {
  if (parameters.length === 0) return [];
  const { bundled } = found[0];
  if (bundled === undefined) {
    throw new InputError("--param is for bundled workloads; put a program's own arguments after --");
  }
  if (found.some((other) => other.bundled?.name !== bundled.name)) {
    throw new InputError('--param cannot be used with a mix of different workloads');
  }
  return bundledArguments(bundled, Object.fromEntries(assignments('--param', parameters)));
}

/** The last value given for a name holds. */
function assignments(flag: string, texts: string[]): Map<string, string> {
  return new Map(texts.map((text) => nameAndValue(flag, text)));
}

import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import { nearest } from '../kernel/suggest.js';
import type { InputFile } from '../run/request.js';
import { buildBundledScenario, listBundledScenarios } from '../scenario/bundled.js';
import { encodeScenario } from '../scenario/encoding.js';
import { isScenarioSource, loadScenario } from '../scenario/load.js';
import { bundledLoadNames, bundledLoadPath } from '../scenario/loads/bundled.js';
import { isLoadSource } from '../scenario/loads/source.js';
import { bundledArguments, listBundledWorkloads, sharedArguments } from '../workload/bundled.js';
import {
  CODE_KERNELS,
  groupMembers,
  KERNELS,
  listCollections,
  mixMembers,
  PARALLEL_KERNELS,
  SYNC_KERNELS,
  UNENDING,
} from '../workload/collections.js';
import { requireReadableFile } from './host-files.js';

export interface FoundWorkload extends InputFile {
  /** What the parameters come to, if it is a bundled program. */
  guestArguments: string[];
}

type Parameters = Record<string, string>;

/** Replaces the name of a seeded mix by those of its programs. */
export function expandMixes(names: string[]): string[] {
  return names.flatMap((name) => (isFile(name) ? undefined : mixMembers(name)) ?? [name]);
}

/**
 * The workloads, if they are one kernel, or several for memory studies, which can share parameters.
 * Those that an instruction count will stop repeat until it does, unless told how often.
 */
export function findKernels(
  names: string[],
  parameters: Parameters,
  counted: boolean,
): FoundWorkload[] | undefined {
  const allowed =
    names.length === 1 ? [...KERNELS, ...PARALLEL_KERNELS, ...CODE_KERNELS, ...SYNC_KERNELS] : KERNELS;
  if (!names.every((name) => allowed.includes(name) && !isFile(name))) return undefined;
  const bundled = listBundledWorkloads();
  const kernels = names.flatMap((name) => bundled.filter((workload) => workload.name === name));
  const guestArguments = sharedArguments(kernels, { ...(counted ? UNENDING : {}), ...parameters });
  return kernels.map(({ path }) => ({ name: basename(path), path, guestArguments }));
}

function isFile(name: string): boolean {
  return existsSync(name) && !statSync(name).isDirectory();
}

/** A file comes before a bundled workload of the same name; a folder does not. */
export async function findWorkload(name: string, parameters: Parameters): Promise<FoundWorkload> {
  if (!existsSync(name) && !name.includes('/')) return findBundled(name, parameters);
  if (existsSync(name) && statSync(name).isDirectory() && bundledNames().includes(name)) {
    return findBundled(name, parameters);
  }
  requireReadableFile(name);
  if (isScenarioSource(name))
    return stage(basename(name), encodeScenario(await loadScenario(name, parameters)));
  if (isLoadSource(name)) return stageLoad(basename(name), name, parameters);
  if (Object.keys(parameters).length > 0) {
    throw new InputError(
      "--param is for scenarios and bundled workloads; put a program's own arguments after --",
    );
  }
  return { name: basename(name), path: resolve(name), guestArguments: [] };
}

export async function findBundled(name: string, parameters: Parameters): Promise<FoundWorkload> {
  const bundled = listBundledWorkloads().find((workload) => workload.name === name);
  if (bundled !== undefined) {
    const { path } = bundled;
    return { name: basename(path), path, guestArguments: bundledArguments(bundled, parameters) };
  }
  if (!bundledNames().includes(name)) refuseUnknown(name);
  if (bundledLoadNames().includes(name)) return stageLoad(name, bundledLoadPath(name), parameters);
  return stage(name, encodeScenario(await buildBundledScenario(name, parameters)));
}

async function stageLoad(name: string, path: string, parameters: Parameters): Promise<FoundWorkload> {
  const { buildLoad } = await import('../scenario/loads/load-file.js');
  return stage(name, buildLoad(path, parameters));
}

/** A study may stage hundreds, and Node warns of more than ten listeners. */
const staged: string[] = [];

function removeStaged(): void {
  for (const folder of staged) rmSync(folder, { recursive: true, force: true });
}

/** Scripts and YAML are read here, in the client. A run, here or on a daemon, gets only what they made. */
function stage(name: string, image: Uint8Array): FoundWorkload {
  return withFile(`write ${name} to a temporary folder`, () => {
    const folder = mkdtempSync(join(tmpdir(), 'fetchline-'));
    if (staged.push(folder) === 1) process.once('exit', removeStaged);
    const path = join(folder, 'program');
    writeFileSync(path, image);
    return { name, path, guestArguments: [] };
  });
}

function bundledNames(): string[] {
  return [...listBundledScenarios(), ...listBundledWorkloads()]
    .map(({ name }) => name)
    .concat(bundledLoadNames());
}

function refuseUnknown(name: string): never {
  if (groupMembers(name) !== undefined) {
    throw new InputError(`${name} is a group of separate runs; give it to \`fetchline compare\``);
  }
  const near = nearest(name, [...bundledNames(), ...listCollections().map((collection) => collection.name)]);
  const hint = near === undefined ? 'see `fetchline list workloads`' : `did you mean ${near}?`;
  throw new InputError(`there is no file or bundled workload "${name}"; ${hint}`);
}

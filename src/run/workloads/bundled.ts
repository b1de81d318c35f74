// Bundled workloads by name. Nothing here takes a name for a path.
import { basename } from 'node:path';
import { InputError } from '../../kernel/errors.js';
import { nearest } from '../../kernel/suggest.js';
import { buildBundledScenario, listBundledScenarios } from '../../scenario/bundled.js';
import { encodeScenario } from '../../scenario/encoding.js';
import { bundledLoadNames, bundledLoadPath } from '../../scenario/loads/bundled.js';
import { bundledArguments, listBundledWorkloads, sharedArguments } from '../../workload/bundled.js';
import {
  CODE_KERNELS,
  groupMembers,
  KERNELS,
  listCollections,
  mixMembers,
  PARALLEL_KERNELS,
  SYNC_KERNELS,
  UNENDING,
} from '../../workload/collections.js';

interface Named {
  name: string;
  /** What the parameters come to, if it is a bundled program. */
  guestArguments: string[];
}

export type BundledProgram = Named & { path: string };
export type BuiltWorkload = BundledProgram | (Named & { image: Uint8Array });

type Parameters = Record<string, string>;

export function bundledNames(): string[] {
  return [...listBundledScenarios(), ...listBundledWorkloads()]
    .map(({ name }) => name)
    .concat(bundledLoadNames());
}

/**
 * The workloads, if they are one kernel, or several for memory studies, which can share parameters.
 * Those that an instruction count will stop repeat until it does, unless told how often.
 */
export function bundledKernels(
  names: string[],
  parameters: Parameters,
  counted: boolean,
): BundledProgram[] | undefined {
  const allowed =
    names.length === 1 ? [...KERNELS, ...PARALLEL_KERNELS, ...CODE_KERNELS, ...SYNC_KERNELS] : KERNELS;
  if (!names.every((name) => allowed.includes(name))) return undefined;
  const bundled = listBundledWorkloads();
  const kernels = names.flatMap((name) => bundled.filter((workload) => workload.name === name));
  const guestArguments = sharedArguments(kernels, { ...(counted ? UNENDING : {}), ...parameters });
  return kernels.map(({ path }) => ({ name: basename(path), path, guestArguments }));
}

export async function buildBundled(name: string, parameters: Parameters): Promise<BuiltWorkload> {
  const bundled = listBundledWorkloads().find((workload) => workload.name === name);
  if (bundled !== undefined) {
    const { path } = bundled;
    return { name: basename(path), path, guestArguments: bundledArguments(bundled, parameters) };
  }
  if (!bundledNames().includes(name)) refuseUnknown(name);
  const image = bundledLoadNames().includes(name)
    ? (await import('../../scenario/loads/load-file.js')).buildLoad(bundledLoadPath(name), parameters)
    : encodeScenario(await buildBundledScenario(name, parameters));
  return { name, image, guestArguments: [] };
}

/** The workloads of one run, in which a seeded mix stands for its programs. */
export async function buildAllBundled(
  given: string[],
  parameters: Parameters,
  counted: boolean,
): Promise<BuiltWorkload[]> {
  const names = given.flatMap((name) => mixMembers(name) ?? [name]);
  return (
    bundledKernels(names, parameters, counted) ??
    buildEachOnce(names, parameters, (name) => buildBundled(name, parameters))
  );
}

/** A workload that a mix names several times is built once. */
export async function buildEachOnce<Workload>(
  names: string[],
  parameters: Parameters,
  build: (name: string) => Promise<Workload>,
): Promise<Workload[]> {
  const distinct = [...new Set(names)];
  if (Object.keys(parameters).length > 0 && distinct.length > 1) {
    throw new InputError('--param cannot be used with a mix of different workloads');
  }
  const built: Workload[] = [];
  for (const name of distinct) built.push(await build(name));
  return names.map((name) => built[distinct.indexOf(name)]);
}

function refuseUnknown(name: string): never {
  if (groupMembers(name) !== undefined) {
    throw new InputError(`${name} is a group of separate runs; give it to \`fetchline compare\``);
  }
  const near = nearest(name, [...bundledNames(), ...listCollections().map((collection) => collection.name)]);
  const hint = near === undefined ? 'see `fetchline list workloads`' : `did you mean ${near}?`;
  throw new InputError(`there is no file or bundled workload "${name}"; ${hint}`);
}

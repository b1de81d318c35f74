import { existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import type { InputFile } from '../run/request.js';
import { buildBundled, bundledKernels, bundledNames } from '../run/workloads/bundled.js';
import { encodeScenario } from '../scenario/encoding.js';
import { isScenarioSource, loadScenario } from '../scenario/load.js';
import { isLoadSource } from '../scenario/loads/source.js';
import { mixMembers } from '../workload/collections.js';
import { requireReadableFile } from './host-files.js';
import { refuseOtherYaml, tidyTrafficFile } from './typed-workload.js';

export interface FoundWorkload extends InputFile {
  /** What the parameters come to, if it is a bundled program. */
  guestArguments: string[];
}

type Parameters = Record<string, string>;

/** Replaces the name of a seeded mix by those of its programs. */
export function expandMixes(names: string[]): string[] {
  return names.flatMap((name) => (isFile(name) ? undefined : mixMembers(name)) ?? [name]);
}

/** As `bundledKernels`, unless a file has one of the names. */
export function findKernels(
  names: string[],
  parameters: Parameters,
  counted: boolean,
): FoundWorkload[] | undefined {
  return names.some(isFile) ? undefined : bundledKernels(names, parameters, counted);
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
  const traffic = tidyTrafficFile(name);
  if (traffic === null) refuseOtherYaml(name);
  if (Object.keys(parameters).length > 0) {
    throw new InputError(
      "--param is for scenarios and bundled workloads; put a program's own arguments after --",
    );
  }
  if (traffic !== null) return stage(basename(name), traffic);
  return { name: basename(name), path: resolve(name), guestArguments: [] };
}

export async function findBundled(name: string, parameters: Parameters): Promise<FoundWorkload> {
  const built = await buildBundled(name, parameters);
  return 'image' in built ? stage(name, built.image) : built;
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

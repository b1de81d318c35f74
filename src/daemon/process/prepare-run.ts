import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CreateRequest, NamedUpload, RunRecipe } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import { listPresets } from '../../machine/presets.js';
import { resolveMachine, validateMachine } from '../../machine/resolve.js';
import type { MachineConfig } from '../../machine/schema.js';
import { Plugins } from '../../run/plugins/plugins.js';
import { readSnapshotFile } from '../../run/snapshot-file.js';
import { checkLoadSettings } from '../../run/traffic/load-check.js';
import { buildAllBundled, type BuiltWorkload } from '../../run/workloads/bundled.js';
import { coresNeeded } from '../../run/workloads/default-cores.js';
import { identified, isLoadFile } from '../../run/workloads/workload-kind.js';
import { OWNER_ONLY_FILE } from '../store/files.js';
import { RunFolder } from '../store/run-folder.js';
import type { Answer, Surroundings } from './run-messages.js';
import { buildYamlWorkload } from './yaml-workload.js';

/** Turns what a client asked for into an origin that means the same in every release. */
export async function prepareRun(create: CreateRequest, where: Surroundings): Promise<Answer<'prepare'>> {
  const input = create.inputSha256 === '' ? [] : [create.inputSha256];
  if (create.source === 'snapshot') {
    const { sha256 } = create.snapshot;
    const { cycle, recipe } = readSnapshotFile(join(where.uploadsFolder, sha256)).header;
    const traces = [...recipe.workloads, ...recipe.files].flatMap((file) =>
      'sha256' in file ? [file.sha256] : [],
    );
    return { origin: { create, firstCycle: cycle }, uploads: [sha256, ...traces, ...input] };
  }
  if (create.source !== 'recipe') throw new InputError('a run needs a recipe or a snapshot');
  const recipe = withMachine(await withWorkloads(create.recipe, where), where);
  const named = [...recipe.workloads, ...recipe.files].map(({ sha256 }) => sha256);
  return {
    origin: { create: { ...create, recipe }, firstCycle: 0 },
    uploads: [...new Set([...named, ...input])],
  };
}

async function withWorkloads(recipe: RunRecipe, where: Surroundings): Promise<RunRecipe> {
  if (recipe.workloads.length > 0) return recipe;
  const parameters = Object.fromEntries(
    recipe.parameters.map((text) => [
      text.slice(0, text.indexOf('=')).trim(),
      text.slice(text.indexOf('=') + 1),
    ]),
  );
  const built =
    recipe.yaml === null
      ? await buildAllBundled(recipe.bundled, parameters, recipe.instructions !== undefined)
      : [await buildYamlWorkload(recipe.yaml, parameters, new RunFolder(where.runFolder).file('scratch'))];
  return {
    ...recipe,
    workloads: built.map((workload) => store(workload, where.uploadsFolder)),
    guestArguments: [...built[0].guestArguments, ...recipe.guestArguments],
    bundled: [],
    yaml: null,
    parameters: [],
  };
}

function store(workload: BuiltWorkload, uploadsFolder: string): NamedUpload {
  const bytes = 'image' in workload ? workload.image : readFileSync(workload.path);
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  const path = join(uploadsFolder, sha256);
  if (!existsSync(path)) {
    const partial = `${path}.${process.pid}.partial`;
    writeFileSync(partial, bytes, { mode: OWNER_ONLY_FILE });
    renameSync(partial, path);
  }
  return { name: workload.name, sha256 };
}

function withMachine(recipe: RunRecipe, { uploadsFolder, plugins }: Surroundings): RunRecipe {
  const { catalogue } = new Plugins(plugins);
  const presets = listPresets().map(({ name }) => name);
  // resolveMachine would take any other name for a path.
  if (recipe.preset !== '' && !presets.includes(recipe.preset)) {
    throw new InputError(`there is no preset "${recipe.preset}"; use one of: ${presets.join(', ')}`);
  }
  const warnings = [...recipe.warnings];
  const resolve = (): MachineConfig => {
    const { settings } = recipe;
    const files = recipe.workloads.map(({ name, sha256 }) =>
      identified({ name, path: join(uploadsFolder, sha256) }),
    );
    const defaultCores = coresNeeded(files) ?? undefined;
    const warn = (text: string): void => void (warnings.includes(text) || warnings.push(text));
    const machine = resolveMachine(
      { machine: recipe.preset || 'default', settings, defaultCores, warn },
      catalogue,
    );
    if (files.some(isLoadFile)) checkLoadSettings(settings, machine);
    return machine;
  };
  const machine =
    recipe.machineJson === '' ? resolve() : validateMachine(parseMachine(recipe.machineJson), catalogue);
  return { ...recipe, machineJson: JSON.stringify(machine), settings: [], warnings };
}

function parseMachine(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new InputError('machineJson is not valid JSON');
  }
}

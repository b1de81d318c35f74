import { DaemonError } from '../../clients/typescript/errors.js';
import type { CreateRequest, NamedUpload, RunRecipe } from '../../clients/typescript/index.js';
import type { InputFile } from '../run/request.js';
import type { MachineChoice, RunPlan } from './run-messages.js';
import type { UploadStore } from './upload-store.js';

const MAX_NAME_LENGTH = 4096;

export function requireValid(condition: boolean, message: string): asserts condition {
  if (!condition) throw new DaemonError('INVALID', message);
}

export function count(name: string, value: number, min: number): number {
  requireValid(Number.isSafeInteger(value) && value >= min, `${name} must be from ${min} to 2^53 - 1`);
  return value;
}

/** Checks a client's request, and turns its hashes into paths in the store. */
export function planRun(create: CreateRequest, uploads: UploadStore): Omit<RunPlan, 'runFolder' | 'plugins'> {
  requireValid(create.source !== undefined, 'a run needs a recipe or a snapshot');
  requireValid(!create.saveSnapshot || create.cycles !== undefined, 'saveSnapshot needs a limit in cycles');
  return {
    source:
      create.source === 'recipe'
        ? planRecipe(create.recipe, uploads)
        : { snapshotPath: uploads.use(create.snapshot.sha256), uploadsFolder: uploads.folder },
    cycles: create.cycles === undefined ? null : count('cycles', create.cycles, 1),
    saveSnapshot: create.saveSnapshot,
    inputPath: create.inputSha256 === '' ? null : uploads.use(create.inputSha256),
  };
}

function planRecipe(recipe: RunRecipe, uploads: UploadStore): RunPlan['source'] {
  const { guestArguments, environment, instructions, functional, check, cloudsuite, wrap, warnings } = recipe;
  const inputFile = ({ name, sha256 }: NamedUpload): InputFile => {
    requireValid(name !== '' && name.length <= MAX_NAME_LENGTH, 'each file needs a name of sensible length');
    return { name, path: uploads.use(sha256) };
  };
  requireValid(recipe.workloads.length > 0, 'a run needs at least one workload');
  requireValid(
    environment.every((entry) => entry.indexOf('=') > 0),
    'the environment consists of NAME=VALUE strings',
  );
  const request = {
    workloads: recipe.workloads.map(inputFile),
    files: recipe.files.map(inputFile),
    warmup: count('warmup', recipe.warmup, 0),
    instructions: instructions === undefined ? null : count('instructions', instructions, 1),
    seed: count('seed', recipe.seed ?? 1, 0),
    guestArguments,
    environment,
    functional,
    check,
    fastForward: fastForwardGoal(recipe),
    cloudsuite,
    wrap,
    warnings,
  };
  return { request, machine: machineChoice(recipe) };
}

function fastForwardGoal({ fastForward, fastForwardToRegion }: RunRecipe): number | 'roi' {
  requireValid(!fastForwardToRegion || fastForward === 0, 'fastForwardToRegion excludes fastForward');
  return fastForwardToRegion ? 'roi' : count('fastForward', fastForward, 0);
}

function machineChoice({ machineJson, preset, settings }: RunRecipe): MachineChoice {
  if (machineJson === '') return { preset: preset || 'default', settings };
  requireValid(preset === '' && settings.length === 0, 'machineJson excludes preset and settings');
  return { json: machineJson };
}

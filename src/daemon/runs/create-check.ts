import type { CreateRequest, RunRecipe } from '../../../clients/typescript/index.js';
import { formatBytes } from '../../kernel/quantities.js';
import { count, requireRoom, requireValid } from '../failures.js';
import type { UploadStore } from '../store/upload-store.js';
import { checkPace } from './run-controls.js';
import type { RunServices } from './run-services.js';

const MAX_FILE_NAME_LENGTH = 4096;
const MAX_RUN_NAME_LENGTH = 200;
const MAX_WORKLOADS = 256;
const MIN_SAMPLE_CYCLES = 100;

/** Refuses what can be refused without starting a process. */
export function checkCreate(create: CreateRequest, { uploads, limits }: RunServices): void {
  requireValid(create.source !== undefined, 'a run needs a recipe or a snapshot');
  requireValid(!create.saveSnapshot || create.cycles !== undefined, 'saveSnapshot needs a limit in cycles');
  if (create.source === 'recipe') checkRecipe(create.recipe, uploads);
  else {
    uploads.use(create.snapshot.sha256);
    requireValid(!create.timeline, 'a snapshot has a timeline only if it was saved with one; leave it out');
  }
  if (create.cycles !== undefined) count('cycles', create.cycles, 1);
  if (create.sampleCycles !== 0) count('sampleCycles', create.sampleCycles, MIN_SAMPLE_CYCLES);
  if (create.inputSha256 !== '') uploads.use(create.inputSha256);
  checkName(create.name);
  checkPace(create.cyclesPerSecond);
  requireRoom(
    create.memoryBytes <= limits.memoryBytes,
    `this daemon gives a run at most ${formatBytes(limits.memoryBytes)} of memory; see its --run-memory`,
  );
}

export function checkName(name: string): void {
  requireValid(
    name.length <= MAX_RUN_NAME_LENGTH,
    `a run's name has at most ${MAX_RUN_NAME_LENGTH} characters`,
  );
}

function checkRecipe(recipe: RunRecipe, uploads: UploadStore): void {
  const { workloads, bundled, yaml, parameters } = recipe;
  const sources = [workloads.length > 0, bundled.length > 0, yaml !== null].filter(Boolean).length;
  requireValid(sources > 0, 'a run needs at least one workload');
  requireValid(sources === 1, 'give only one of workloads, bundled and yaml');
  requireValid(
    workloads.length + bundled.length <= MAX_WORKLOADS,
    `a mix has at most ${MAX_WORKLOADS} workloads`,
  );
  requireValid(
    workloads.length === 0 || parameters.length === 0,
    'parameters are for bundled and yaml workloads',
  );
  for (const { name, sha256 } of [...workloads, ...recipe.files]) {
    requireValid(
      name !== '' && name.length <= MAX_FILE_NAME_LENGTH,
      'each file needs a name of sensible length',
    );
    uploads.use(sha256);
  }
  const arePairs = (texts: string[]): boolean => texts.every((text) => text.indexOf('=') > 0);
  requireValid(arePairs(recipe.environment), 'the environment consists of NAME=VALUE strings');
  requireValid(arePairs(parameters), 'parameters are NAME=VALUE strings');
  count('warmup', recipe.warmup, 0);
  count('seed', recipe.seed ?? 1, 0);
  count('fastForward', recipe.fastForward, 0);
  if (recipe.instructions !== undefined) count('instructions', recipe.instructions, 1);
  requireValid(
    !recipe.fastForwardToRegion || recipe.fastForward === 0,
    'fastForwardToRegion excludes fastForward',
  );
  requireValid(recipe.machineJson === '' || recipe.settings.length === 0, 'machineJson excludes settings');
}

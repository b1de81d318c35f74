import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { NamedUpload, RunRecipe } from '../../../clients/typescript/index.js';
import { validateMachine } from '../../machine/resolve.js';
import { Plugins } from '../../run/plugins/plugins.js';
import type { InputFile, RunRequest } from '../../run/request.js';
import { Simulation } from '../../run/simulation.js';
import { DamagedSnapshot } from '../../run/snapshot-file.js';
import { identified } from '../../run/workloads/workload-kind.js';
import { RunFolder } from '../store/run-folder.js';
import type { DaemonLink } from './daemon-link.js';
import type { RunPlan } from './run-messages.js';

/** Opens the latest checkpoint that can be read, or else the origin, and sets the link's offsets to match. */
export function openRun(plan: RunPlan, link: DaemonLink): Simulation {
  const { create, uploadsFolder, plugins } = plan;
  const asked = create.source === 'snapshot' ? create.snapshot.changes : [];
  const options = {
    cycles: create.cycles ?? null,
    traceFolder: uploadsFolder,
    plugins,
    changes: plan.changes ?? (asked.length > 0 ? asked : undefined),
  };
  for (const { file, outputOffset, inputOffset } of plan.checkpoints.toReversed()) {
    const path = new RunFolder(plan.runFolder).checkpoint(file);
    try {
      if (!existsSync(path)) continue;
      const simulation = Simulation.resume(path, link, options);
      Object.assign(link, { outputOffset, inputOffset });
      return simulation;
    } catch (error) {
      if (!(error instanceof DamagedSnapshot)) throw error;
    }
  }
  if (create.source === 'recipe')
    return Simulation.start(requestOf(create.recipe, plan), link, { timeline: create.timeline });
  if (create.source !== 'snapshot') throw new Error('the run has no origin');
  return Simulation.resume(join(uploadsFolder, create.snapshot.sha256), link, options);
}

function requestOf(recipe: RunRecipe, plan: RunPlan): RunRequest {
  const { guestArguments, environment, warmup, functional, check, cloudsuite, wrap, warnings } = recipe;
  const file = ({ name, sha256 }: NamedUpload): InputFile => ({
    name,
    path: join(plan.uploadsFolder, sha256),
  });
  const machine = validateMachine(JSON.parse(recipe.machineJson), new Plugins(plan.plugins).catalogue);
  return {
    workloads: recipe.workloads.map(file).map(identified),
    files: recipe.files.map(file),
    machine,
    preset: recipe.preset || undefined,
    plugins: plan.plugins,
    changes: plan.changes ?? recipe.changes,
    instructions: recipe.instructions ?? null,
    cycles: plan.create.cycles ?? null,
    seed: recipe.seed ?? 1,
    fastForward: recipe.fastForwardToRegion ? 'roi' : recipe.fastForward,
    guestArguments,
    environment,
    warmup,
    functional,
    check,
    cloudsuite,
    wrap,
    warnings,
  };
}

import { rmSync, writeFileSync } from 'node:fs';
import { InputError } from '../kernel/errors.js';
import { listPresets } from '../machine/presets.js';
import { resolveMachine, validateMachine } from '../machine/resolve.js';
import type { MachineConfig } from '../machine/schema.js';
import type { Catalogue } from '../prefetch/catalogue.js';
import { coresNeeded } from '../run/default-cores.js';
import { Plugins } from '../run/plugins/plugins.js';
import type { InputFile } from '../run/request.js';
import { Simulation } from '../run/simulation.js';
import { identified } from '../run/workload-kind.js';
import { InputInterrupted } from './blocking-io.js';
import { tuneCompilerFor } from './compiler-hints.js';
import type { DaemonLink } from './daemon-link.js';
import { RunFolder } from './run-folder.js';
import type { Commands, MachineChoice, RunPlan } from './run-messages.js';
import { Slicer } from './slicer.js';

type Answer<Name extends keyof Commands> = ReturnType<Commands[Name]>;

interface Started {
  plan: RunPlan;
  folder: RunFolder;
  simulation: Simulation;
  slicer: Slicer;
}

/** Carries out the daemon's commands inside a run's process. */
export class RunCommands implements Commands {
  private started: Started | null = null;

  constructor(private readonly link: DaemonLink) {}

  start(plan: RunPlan): Answer<'start'> {
    if (plan.inputPath !== null) this.link.startInputWith(plan.inputPath);
    const simulation = this.load(plan);
    tuneCompilerFor(simulation);
    this.started = {
      plan,
      folder: new RunFolder(plan.runFolder),
      simulation,
      slicer: new Slicer(simulation),
    };
    const { workloads, machine, functional } = simulation.request;
    return {
      workloads: workloads.map(({ name }) => name),
      cores: machine.cores,
      functional,
      progress: simulation.progress(),
    };
  }

  advance(maxCycles: number): Answer<'advance'> {
    const { simulation, slicer } = this.run;
    const start = performance.now();
    let cycles = 0;
    try {
      cycles = slicer.runSlice(maxCycles);
    } catch (error) {
      if (!(error instanceof InputInterrupted)) throw error;
    }
    const seconds = (performance.now() - start) / 1000;
    return { cycles, seconds, progress: simulation.progress(), finished: simulation.finished };
  }

  statistics(): Answer<'statistics'> {
    return this.run.simulation.statistics();
  }

  save(): null {
    const { simulation, folder } = this.run;
    simulation.save(folder.snapshot);
    return null;
  }

  finish(): Answer<'finish'> {
    const { simulation, plan, folder } = this.run;
    if (!simulation.finished) simulation.cancel();
    const result = simulation.result();
    const progress = simulation.progress();
    if (plan.saveSnapshot) {
      if (result.status === 'limit' && progress.cycle === plan.cycles) this.save();
      else rmSync(folder.snapshot, { force: true });
    }
    const writtenFiles = simulation.writtenFiles().map(({ name, bytes }, index) => {
      writeFileSync(folder.writtenFile(index), bytes);
      return { name, size: bytes.length };
    });
    return { result, progress, writtenFiles };
  }

  close(): void {
    this.started?.simulation.close();
  }

  private get run(): Started {
    if (this.started === null) throw new Error('the run has not been started');
    return this.started;
  }

  private load({ source, cycles, plugins }: RunPlan): Simulation {
    if ('snapshotPath' in source) {
      return Simulation.resume(source.snapshotPath, this.link, {
        cycles,
        traceFolder: source.uploadsFolder,
        plugins,
      });
    }
    const loaded = new Plugins(plugins);
    const workloads = source.request.workloads.map(identified);
    const machine = chooseMachine(source.machine, workloads, loaded.catalogue);
    return Simulation.start(
      { ...source.request, workloads, machine, cycles, plugins: loaded.usedBy(machine) },
      this.link,
    );
  }
}

function chooseMachine(choice: MachineChoice, workloads: InputFile[], catalogue: Catalogue): MachineConfig {
  if ('json' in choice) return validateMachine(parseMachine(choice.json), catalogue);
  const presets = listPresets().map(({ name }) => name);
  // resolveMachine would take any other name for a path.
  if (!presets.includes(choice.preset)) {
    throw new InputError(`there is no preset "${choice.preset}"; use one of: ${presets.join(', ')}`);
  }
  const defaultCores = coresNeeded(workloads) ?? undefined;
  return resolveMachine({ machine: choice.preset, settings: choice.settings, defaultCores }, catalogue);
}

function parseMachine(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new InputError('machineJson is not valid JSON');
  }
}

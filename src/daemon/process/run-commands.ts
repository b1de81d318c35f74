import { randomBytes } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import type { CreateRequest, InspectRequest } from '../../../clients/typescript/index.js';
import { InputError } from '../../kernel/errors.js';
import { formatBytes } from '../../kernel/quantities.js';
import { inspect } from '../../run/live/inspect.js';
import { view, VIEW_NAMES } from '../../run/live/views.js';
import { type Goal, WatchedRun } from '../../run/live/watched-run.js';
import type { Simulation } from '../../run/simulation.js';
import { InputInterrupted } from '../blocking-io.js';
import { tuneCompilerFor } from '../compiler-hints.js';
import { requireRoom } from '../failures.js';
import { Slicer } from '../slicer.js';
import { RunFolder } from '../store/run-folder.js';
import type { DaemonLink } from './daemon-link.js';
import { openRun } from './open-run.js';
import { prepareRun } from './prepare-run.js';
import type { Answer, Commands, Position, RunPlan, Surroundings, Watches } from './run-messages.js';
import { SampledRun } from './sampled-run.js';
import { Sampler } from './sampler.js';

/** Taking a snapshot needs up to so many times the run's own memory. */
const CHECKPOINT_MEMORY_FACTOR = 3;

/** A client's command waits for the end of a slice. */
const SLICE_MS = 12;

interface OpenRun {
  plan: RunPlan;
  folder: RunFolder;
  simulation: Simulation;
  watched: WatchedRun;
  sampler: Sampler;
  slicer: Slicer;
}

/** Carries out the daemon's commands inside a run's process. */
export class RunCommands implements Commands {
  private opened: OpenRun | null = null;

  constructor(private readonly link: DaemonLink) {}

  prepare({ create, ...where }: Surroundings & { create: CreateRequest }): Promise<Answer<'prepare'>> {
    return prepareRun(create, where);
  }

  start(plan: RunPlan): Answer<'start'> {
    const simulation = openRun(plan, this.link);
    if (plan.create.timeline && !simulation.runsPrograms) {
      throw new InputError('a timeline needs a program or a scenario, which have threads; leave it out');
    }
    tuneCompilerFor(simulation);
    const watched = new WatchedRun(simulation);
    const sampler = new Sampler(simulation, plan.create.sampleCycles, plan.sampleNames, plan.lastSampleCycle);
    const slicer = new Slicer(new SampledRun(watched, sampler), undefined, SLICE_MS);
    this.opened = { plan, folder: new RunFolder(plan.runFolder), simulation, watched, sampler, slicer };
    this.checkMemory();
    const { workloads, machine, functional } = simulation.request;
    return {
      ...this.position,
      workloads: workloads.map(({ name }) => name),
      cores: machine.cores,
      functional,
      changes: [...simulation.changes],
    };
  }

  advance(maxCycles: number): Answer<'advance'> {
    const { watched, sampler, slicer } = this.run;
    const start = performance.now();
    let cycles = 0;
    try {
      cycles = slicer.runSlice(maxCycles);
    } catch (error) {
      if (!(error instanceof InputInterrupted)) throw error;
    }
    const seconds = (performance.now() - start) / 1000;
    this.checkMemory();
    const seen = { samples: sampler.drain(), events: watched.takeEvents(), stop: watched.takeStop() };
    return { ...this.position, ...seen, cycles, seconds };
  }

  statistics(): Answer<'statistics'> {
    return this.run.simulation.statistics();
  }

  watch({ breakpoints, added, filters }: Watches): null {
    this.run.watched.setBreakpoints(breakpoints, (id) => id === added);
    this.run.watched.setFilters(filters);
    return null;
  }

  aim(goal: Goal | null): null {
    this.run.watched.setGoal(goal);
    return null;
  }

  hops(): Answer<'hops'> {
    return this.run.watched.takeHops();
  }

  inspect(request: InspectRequest): Answer<'inspect'> {
    return inspect(this.run.simulation, request);
  }

  view(name: string): string {
    return JSON.stringify(view(this.run.simulation, name));
  }

  change(settings: string[]): Answer<'change'> {
    this.run.simulation.change(settings);
    return [...this.run.simulation.changes];
  }

  checkpoint(): Answer<'checkpoint'> {
    const { simulation, folder, plan } = this.run;
    if (simulation.finished || simulation.hasUsedPlugins) return null;
    if (process.memoryUsage.rss() * CHECKPOINT_MEMORY_FACTOR > plan.memoryBytes) return null;
    const { cycle } = simulation.progress();
    const file = `checkpoint-${cycle}-${randomBytes(4).toString('hex')}`;
    simulation.save(folder.checkpoint(file), { hashFolder: plan.uploadsFolder });
    const { outputOffset, inputOffset } = this.link;
    return { file, cycle, changes: simulation.appliedChanges, outputOffset, inputOffset };
  }

  save(): null {
    const { simulation, folder } = this.run;
    simulation.save(folder.file('snapshot'));
    return null;
  }

  finish(): Answer<'finish'> {
    const { simulation, plan, folder, sampler } = this.run;
    if (!simulation.finished) simulation.cancel();
    sampler.take();
    const result = simulation.result();
    const { position } = this;
    if (plan.create.saveSnapshot) {
      if (result.status === 'limit' && position.progress.cycle === plan.create.cycles) this.save();
      else rmSync(folder.file('snapshot'), { force: true });
    }
    const writtenFiles = simulation.writtenFiles().map(({ name, bytes }, index) => {
      writeFileSync(folder.writtenFile(index), bytes);
      return { name, size: bytes.length };
    });
    for (const name of VIEW_NAMES) writeFileSync(folder.view(name), this.view(name));
    return { ...position, result, writtenFiles, samples: sampler.drain() };
  }

  close(): void {
    this.opened?.simulation.close();
  }

  private get run(): OpenRun {
    if (this.opened === null) throw new Error('the run has not been started');
    return this.opened;
  }

  private get position(): Position {
    const { simulation } = this.run;
    return {
      progress: simulation.progress(),
      finished: simulation.finished,
      outputOffset: this.link.outputOffset,
    };
  }

  private checkMemory(): void {
    const { memoryBytes } = this.run.plan;
    requireRoom(
      process.memoryUsage.rss() <= memoryBytes,
      `the run needs more than its ${formatBytes(memoryBytes)} of memory; ` +
        'make the workload smaller, or raise --memory of the run or --run-memory of the daemon',
    );
  }
}

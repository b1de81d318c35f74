import { ProgramNames } from '../../../src/analysis/names/program-names.js';
import { SyncProfiler } from '../../../src/analysis/sync/sync-profiler.js';
import type { Core } from '../../../src/core/core.js';
import { FunctionalCore } from '../../../src/core/functional-core.js';
import { captureState, surveyState } from '../../../src/kernel/state-capture.js';
import { restoreState } from '../../../src/kernel/state-restore.js';
import { Machine } from '../../../src/machine/machine.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { Context } from '../../../src/ports/context.js';
import { LinuxProcess } from '../../../src/workload/linux/process.js';

export interface Recipe {
  image: Uint8Array;
  args?: string[];
  cores?: number;
  set?: string[];
  seed?: number;
  functional?: boolean;
  timeline?: boolean;
  profiled?: boolean;
}

/** A process on real cores, with a profiler that measures the program's regions. */
export class Rig {
  readonly context: Context;
  readonly process: LinuxProcess;
  readonly profiler: SyncProfiler;
  readonly machine: Machine | null;
  readonly cores: Core[];
  readonly #recipe: Recipe;
  readonly #survey;

  constructor(recipe: Recipe) {
    const { image, args = [], cores = 4, set = [], seed = 1, functional = false, timeline = false } = recipe;
    const config = resolveMachine({ settings: [`cores=${cores}`, ...set] });
    const context = (this.context = new Context({ seed }));
    this.process = new LinuxProcess(context, {
      name: 'program',
      image,
      cores,
      guestArguments: args,
      environment: [],
      files: [],
      settings: config.os,
      console: { read: () => new Uint8Array(), write: () => {} },
      listener: {
        regionBegins: () => this.profiler.setMeasuring(true),
        regionEnds: () => this.profiler.setMeasuring(false),
        workloadEnded: () => context.bus.interrupt(),
      },
      statisticsPrefix: 'os',
    });
    const names = new ProgramNames('program', image);
    this.profiler = new SyncProfiler(context, this.process, { names, timeline, timed: !functional });
    this.profiler.setMeasuring(!this.process.marksRegion);
    let taps = this.process.sources.flatMap((_, source) => this.profiler.observerFor(source) ?? []);
    if (recipe.profiled === false)
      [this.process.kernel.observer, this.process.kernel.nextReview, taps] = [null, Infinity, []];
    this.machine = functional
      ? null
      : new Machine(context, config, [this.process], (core) => taps.slice(core, core + 1));
    this.cores = this.machine?.cores[0] ?? FunctionalCore.forWorkload(context, 0, this.process);
    for (const core of this.cores) core.retireUpTo(Infinity);
    this.#recipe = recipe;
    this.#survey = surveyState(this);
  }

  get outcome() {
    return this.process.outcome;
  }

  get stats() {
    return this.context.statistics.read();
  }

  lock(name: string) {
    return this.profiler.report().locks.find((lock) => lock.name === name);
  }

  run(limit = 5_000_000) {
    const { bus } = this.context;
    while (this.outcome === null && bus.now < limit && bus.runUntil(limit));
    return this;
  }

  restored() {
    const copy = new Rig(this.#recipe);
    restoreState(copy, captureState(this, this.#survey), copy.context.factories);
    return copy;
  }
}

import { BoundMonitor } from '../analysis/realtime/bound-monitor.js';
import type { PathAnalysis } from '../analysis/realtime/wcet/path-analysis.js';
import type { Core } from '../core/core.js';
import { FunctionalCore } from '../core/functional-core.js';
import { platformTree } from '../interconnect/settings.js';
import { InputError, InvariantError } from '../kernel/errors.js';
import {
  captureState,
  surveyStage,
  surveyState,
  type SavedNode,
  type Survey,
} from '../kernel/state-capture.js';
import { restoreState } from '../kernel/state-restore.js';
import { Machine } from '../machine/machine.js';
import type { MachineConfig } from '../machine/schema.js';
import { TreeMachine } from '../machine/tree/tree-machine.js';
import type { TreeSystem } from '../machine/tree/tree-system.js';
import type { InstructionObserver } from '../ports/cache.js';
import { Context } from '../ports/context.js';
import type { GuestConsole, Outcome } from '../ports/workload.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { isLoad } from '../workload/traffic/client-load.js';
import { ChangeSchedule } from './change-schedule.js';
import { FastForward } from './measurement/fast-forward.js';
import { Measurement } from './measurement/measurement.js';
import { ProgramProfiler } from './observers/program-profiler.js';
import { TraceExport } from './observers/trace-export.js';
import { Plugins } from './plugins/plugins.js';
import type { PluginSource } from './plugins/source.js';
import { checkRequest } from './request-check.js';
import type { RunRequest } from './request.js';
import type { RunStatus } from './result.js';
import { LoadRun } from './traffic/load-run.js';
import { TrafficRun } from './traffic/traffic-run.js';
import { openWorkloads, readImage, type Tenant } from './workloads/tenant.js';

export interface Ending extends Omit<Outcome, 'status'> {
  status: RunStatus;
}

export interface StartOptions {
  /** Where to write the measured instructions as a ChampSim trace. With several cores, each has a file. */
  exportTrace?: string;
  /** Whether to record what each thread does when. */
  timeline?: boolean;
  /** Follows the first core of a memory tree, for a WCET estimate. */
  path?: PathAnalysis;
}

export type RunParts = Readonly<
  Omit<RunState, 'runUntil' | 'close' | 'change' | 'applyDueChanges' | 'restore'>
>;

/** The root of all that a snapshot holds. */
export class RunState {
  readonly context: Context;
  /** None in a traffic run. */
  readonly tenants: Tenant[];
  /** Null in a functional run and in a traffic run. */
  readonly machine: Machine | TreeMachine | null;
  readonly cores: Core[][];
  readonly profilers: ProgramProfiler[];
  readonly fastForward: FastForward | null;
  readonly measurement: Measurement | TrafficRun | LoadRun;
  /** Null unless the run has a memory tree. */
  readonly monitor: BoundMonitor | null;
  readonly recordsTimeline: boolean;
  ending: Ending | null = null;
  readonly #schedule: ChangeSchedule;
  readonly #export: TraceExport | null;
  readonly #path: PathAnalysis | undefined;
  readonly #plugins: Plugins;
  readonly #survey: Survey;
  /** To be closed, whatever a faulty snapshot has made of the fields. */
  readonly #workloads: readonly Tenant['workload'][];

  constructor(
    request: RunRequest,
    console: GuestConsole,
    { exportTrace, timeline = false, path }: StartOptions = {},
  ) {
    const { machine, seed, check, functional, fastForward } = request;
    const isTraffic = checkRequest(request).includes('traffic');
    const context = new Context({ seed, check, clockMHz: machine.clockMHz, lineSize: machine.lineSize });
    this.#plugins = new Plugins(request.plugins);
    context.hostService(Catalogue).add(this.#plugins.mechanisms);
    const tenants = isTraffic ? [] : openWorkloads(context, request, console);
    this.context = context;
    this.#path = path;
    this.tenants = tenants;
    this.#workloads = tenants.map(({ workload }) => workload);
    this.recordsTimeline = timeline;
    try {
      const workloads = tenants.map(({ workload }) => workload);
      this.#export = exportTrace === undefined ? null : new TraceExport(exportTrace, request, tenants);
      this.profilers = tenants.flatMap((tenant) => {
        const { process, image, scenario } = tenant;
        if (process === null || image === null) return [];
        const options = { timeline, timed: !functional };
        return [new ProgramProfiler(context, tenant, process, scenario?.executable ?? image, options)];
      });
      this.machine = functional || isTraffic ? null : this.buildMachine(machine);
      this.cores =
        this.machine?.cores ??
        workloads.map((workload, first) => FunctionalCore.forWorkload(context, first, workload));
      this.fastForward = fastForward ? new FastForward(context, tenants, fastForward) : null;
      this.measurement = isTraffic
        ? openTraffic(context, request)
        : new Measurement(context, tenants, this.cores, request);
      this.monitor = this.treeSystem && new BoundMonitor(context, this.treeSystem.tree);
      if (path !== undefined) this.monitor?.logTo(path);
      const sources = workloads.map(({ sources }) => sources[0]);
      this.#schedule = new ChangeSchedule(request, sources, this.obstacleToChanges(isTraffic));
      this.review();
    } catch (error) {
      this.close();
      throw error;
    }
    this.#survey = surveyState(this);
  }

  get schedule(): Readonly<Pick<ChangeSchedule, 'list' | 'applied' | 'machines'>> {
    return this.#schedule;
  }

  /** Whether the run has had a mechanism of a plug-in so far. */
  get hasUsedPlugins(): boolean {
    return this.#schedule.machines.some((machine) => this.#plugins.usedBy(machine).length > 0);
  }

  /** Those that the run has used or is going to. */
  get neededPlugins(): PluginSource[] {
    return [...new Set(this.#schedule.plannedMachines.flatMap((machine) => this.#plugins.usedBy(machine)))];
  }

  get traceExport(): TraceExport | null {
    return this.#export;
  }

  get treeSystem(): TreeSystem | null {
    const { machine, measurement } = this;
    if (measurement instanceof LoadRun) return measurement.system;
    return machine instanceof TreeMachine ? machine.system : (machine?.memorySystem.tree ?? null);
  }

  get isFastForwarding(): boolean {
    return this.fastForward?.isOver === false;
  }

  /** The bytes of a workload as they were when the run began; null for a trace. */
  imageOf(workload: number): Uint8Array | null {
    return (this.measurement instanceof Measurement ? this.tenants[workload] : this.measurement).image;
  }

  capture(): SavedNode[] {
    return captureState(this, this.#survey);
  }

  /** Writes captured state, of a run that had `applied` changes, over this fresh one. */
  restore(nodes: readonly SavedNode[], applied: number): void {
    const rewireUpTo = (stage: number): void => {
      while (this.#schedule.applied < stage) this.applyNextChange();
    };
    restoreState(this, nodes, this.context.factories, rewireUpTo);
    if (this.#schedule.applied !== applied) throw new InvariantError('the saved state has other changes');
  }

  /** Applies a change now, in place of any that were still to come. */
  change(settings: string[]): void {
    if (this.ending !== null) throw new InputError('the run has ended, so nothing can change');
    this.#schedule.replacePending([{ cycle: this.context.bus.now, settings }]);
    this.applyDueChanges();
  }

  applyDueChanges(): void {
    while (this.ending === null && this.#schedule.nextCycle <= this.context.bus.now) this.applyNextChange();
  }

  /** Simulates the cycles before `limit`, or fewer if the run ends. */
  runUntil(limit: number, stopAtHandOver = false, mustStop?: () => boolean): void {
    const { bus } = this.context;
    const mayHandOver = stopAtHandOver && this.isFastForwarding;
    while (this.ending === null && bus.now < limit) {
      if (!this.runBusUntil(Math.min(limit, this.#schedule.nextCycle), mustStop))
        throw new InvariantError(`the machine stopped with work left, at cycle ${bus.now}`);
      this.review();
      this.ending = this.findEnding();
      this.applyDueChanges();
      if (mustStop?.() || (mayHandOver && !this.isFastForwarding)) return;
    }
  }

  close(): void {
    for (const workload of this.#workloads) workload.close();
    if (this.measurement instanceof Measurement) this.measurement.release();
  }

  private applyNextChange(): void {
    const { machine, levels } = this.#schedule.takeNext();
    surveyStage(this.#survey, this.#schedule.applied, () =>
      (this.machine as Machine).restart(machine, levels),
    );
  }

  private obstacleToChanges(isTraffic: boolean): string | null {
    if (this.machine instanceof Machine) return null;
    if (isTraffic) return 'traffic passes through no cache, so it has no prefetcher or throttle to change';
    if (this.machine === null)
      return 'a functional run has no prefetcher or throttle to change; leave out --functional';
    return 'a memory tree cannot change in mid-run, as its bounds hold for one machine; use --set';
  }

  private runBusUntil(limit: number, mustStop?: () => boolean): boolean {
    const { bus } = this.context;
    try {
      return mustStop === undefined ? bus.runUntil(limit) : bus.runWatched(limit, mustStop);
    } catch (error) {
      throw this.#plugins.explain(error, bus.now);
    }
  }

  private buildMachine(config: MachineConfig): Machine | TreeMachine {
    const workloads = this.tenants.map(({ workload }) => workload);
    const observersOf = (core: number): InstructionObserver[] => [
      ...(this.#export?.taps.slice(core, core + 1) ?? []),
      ...(core === 0 && this.#path !== undefined ? [this.#path] : []),
      ...this.profilers.flatMap((profiler) => profiler.observersOf(core)),
    ];
    if (platformTree(config.interconnect) !== null)
      return new TreeMachine(this.context, config, workloads, observersOf);
    const machine = new Machine(this.context, config, workloads, observersOf);
    for (const profiler of this.profilers) profiler.watch(machine);
    return machine;
  }

  private review(): void {
    const { measurement } = this;
    this.fastForward?.review();
    if (this.isFastForwarding) return;
    measurement.review();
    if (!(measurement instanceof Measurement)) return;
    this.#export?.follow((tenant) => measurement.covers(tenant));
    this.#path?.setMeasuring(measurement.covers(this.tenants[0]));
    for (const profiler of this.profilers) profiler.setMeasuring(measurement.covers(profiler.tenant));
  }

  private findEnding(): Ending | null {
    const violation = this.monitor?.violation ?? null;
    if (violation !== null) return { status: 'failed', exitCode: 1, message: violation };
    for (const { name, workload } of this.tenants) {
      const { outcome } = workload;
      if (outcome === null || outcome.status === 'completed') continue;
      return this.tenants.length === 1 ? outcome : { ...outcome, message: `${name}: ${outcome.message}` };
    }
    const { reachedLimit } = this.measurement;
    const allEnded = this.isFastForwarding ? this.fastForward?.allEnded : this.measurement.allEnded;
    if (!reachedLimit && !allEnded) return null;
    const failures = this.tenants.flatMap(({ scenario, process }) =>
      scenario !== null && process?.outcome?.exitCode === 0
        ? scenario.failures(process, this.measurement.statistics())
        : [],
    );
    if (failures.length > 0) return { status: 'failed', exitCode: 1, message: failures.join('\n') };
    const outcomes = this.tenants.map(({ workload }) => workload.outcome);
    const unsuccessful = outcomes.find((outcome) => outcome !== null && outcome.exitCode !== 0);
    if (
      this.tenants.some(({ scenario, workload }) => scenario !== null && workload.outcome === unsuccessful)
    ) {
      return { status: 'failed', exitCode: 1, message: 'an assertion of the scenario failed' };
    }
    return { exitCode: 0, ...unsuccessful, status: reachedLimit ? 'limit' : 'completed' };
  }
}

function openTraffic(context: Context, request: RunRequest): TrafficRun | LoadRun {
  const image = readImage(request.workloads[0]);
  return isLoad(image) ? new LoadRun(context, request, image) : new TrafficRun(context, request);
}

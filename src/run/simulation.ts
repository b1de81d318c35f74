import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { perfettoChunks } from '../analysis/sync/perfetto.js';
import { InputError } from '../kernel/errors.js';
import type { MachineConfig } from '../machine/schema.js';
import type { Bus } from '../ports/context.js';
import type { GuestConsole } from '../ports/workload.js';
import type { WrittenFile } from '../workload/linux/process.js';
import { TraceWorkload } from '../workload/trace/trace-workload.js';
import { Measurement } from './measurement/measurement.js';
import { RequestLog } from './observers/request-log.js';
import type { ExportedTrace } from './observers/trace-export.js';
import type { MachineChange, RunRequest } from './request.js';
import { RESULT_FORMAT, type Progress, type RunResult } from './result.js';
import { RunState, type Ending, type RunParts, type StartOptions } from './run-state.js';
import { openSnapshot, saveSnapshot, type ResumeOptions, type SaveOptions } from './snapshot.js';

export type { StartOptions };

export interface AdvanceOptions {
  stopAtHandOver?: boolean;
  mustStop?: () => boolean;
}

/** One run. Every call is synchronous, and how `advance` slices it never changes the outcome. */
export class Simulation {
  private cancelled = false;
  private requestLog: RequestLog | null = null;

  private constructor(
    readonly request: RunRequest,
    private readonly state: RunState,
    private readonly scratchFolder: string | null,
  ) {
    state.applyDueChanges();
  }

  static start(request: RunRequest, console: GuestConsole, options: StartOptions = {}): Simulation {
    return new Simulation(request, new RunState(request, console, options), null);
  }

  static resume(snapshotPath: string, console: GuestConsole, options: ResumeOptions): Simulation {
    const { request, state, folder } = openSnapshot(snapshotPath, console, options);
    return new Simulation(request, state, folder);
  }

  /** For observers: `bus.ports` carry every message between components. */
  get bus(): Pick<Bus, 'now' | 'ports'> {
    return this.state.context.bus;
  }

  /** For `live/`, which looks at them and changes none. */
  get parts(): RunParts {
    return this.state;
  }

  /** The configuration now in force. */
  get machine(): MachineConfig {
    return this.state.schedule.machines[this.appliedChanges];
  }

  /** Those applied, then those scheduled. */
  get changes(): readonly MachineChange[] {
    return this.state.schedule.list;
  }

  get appliedChanges(): number {
    return this.state.schedule.applied;
  }

  /** If so, its snapshots are opened by simulating again from the start. */
  get hasUsedPlugins(): boolean {
    return this.state.hasUsedPlugins;
  }

  get runsPrograms(): boolean {
    return this.state.tenants.some(({ process }) => process !== null);
  }

  /** Also before the measured region. */
  get hasStartedThreads(): boolean {
    return this.state.tenants.some(({ process }) => process?.hasStartedThreads);
  }

  get finished(): boolean {
    return this.ending !== null;
  }

  /**
   * Simulates at most `cycles` more; if asked, no further than the end of a fast-forward. `mustStop` is
   * asked at least once after each cycle in which something has happened.
   */
  advance(cycles: number, { stopAtHandOver = false, mustStop }: AdvanceOptions = {}): void {
    const limit = Math.min(this.bus.now + cycles, this.request.cycles ?? Infinity);
    if (!this.cancelled) this.state.runUntil(limit, stopAtHandOver, mustStop);
  }

  /** Changes prefetchers or throttles at the present cycle, and drops later changes. A refusal has no effect. */
  change(settings: string[]): void {
    if (this.cancelled) throw new InputError('the run was cancelled, so nothing can change');
    this.state.change(settings);
  }

  cancel(): void {
    this.cancelled = !this.finished || this.cancelled;
  }

  progress(): Progress {
    const { fastForward, measurement } = this.state;
    const instructions = this.retired + (fastForward?.instructions ?? 0);
    return { cycle: this.bus.now, instructions, phase: measurement.phase, fraction: this.fraction() };
  }

  /** The figures of the measured region so far: all, or those of a section such as `core0` or `llc`. */
  statistics(section = ''): Record<string, number> {
    return this.state.measurement.statistics(section);
  }

  result(): RunResult {
    const { request, ending } = this;
    if (ending === null) throw new Error('the run has not finished: advance it to its end, or cancel it');
    const stats = this.statistics();
    const cycles = request.functional ? 0 : this.state.measurement.cycles;
    let instructions = 0;
    for (let core = 0; core < request.machine.cores; core++)
      instructions += stats[`core${core}.instructions`] ?? 0;
    const outputs = this.state.tenants.map(({ workload }) => workload.outputHash());
    const outcome = [
      ending.status,
      ending.exitCode,
      this.bus.now,
      cycles,
      outputs,
      Object.entries(stats).sort(),
    ];
    const usage = process.resourceUsage();
    return {
      format: RESULT_FORMAT,
      status: ending.status,
      exitCode: ending.exitCode,
      ...(ending.message === undefined ? {} : { message: ending.message }),
      workloads: request.workloads.map(({ name }) => name),
      functional: request.functional,
      cycles,
      instructions,
      fastForwarded: this.state.fastForward?.instructions ?? 0,
      digest: createHash('sha256').update(JSON.stringify(outcome)).digest('hex'),
      machine: request.machine,
      ...(this.appliedChanges === 0 ? {} : { changes: this.changes.slice(0, this.appliedChanges) }),
      warnings: this.warnings(ending),
      stats,
      profiles: this.state.profilers.map((profiler) => profiler.report()),
      host: {
        cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
        peakRssBytes: usage.maxRSS * 1024,
        simulatedInstructions: this.retired,
      },
    };
  }

  save(path: string, options: SaveOptions = {}): void {
    if (this.state.traceExport !== null) throw new InputError('a run that exports a trace cannot be saved');
    saveSnapshot(path, this.request, this.state, options);
  }

  /** Completes the files of `exportTrace`, once the run has finished, and lists them. Else `close` drops them. */
  finishExport(): ExportedTrace[] {
    if (!this.finished) throw new Error('the run has not finished: advance it to its end, or cancel it');
    return this.state.traceExport?.close() ?? [];
  }

  /** Writes each request that the memory tree answers from now on to a CSV file, which `finish` completes. */
  logRequests(path: string): Pick<RequestLog, 'finish'> {
    const { monitor } = this.state;
    if (monitor === null)
      throw new InputError(
        '--requests needs a memory tree; use --machine bluetree, or set interconnect.memoryTree',
      );
    this.requestLog = new RequestLog(path, monitor.leaves);
    monitor.logTo(this.requestLog);
    return this.requestLog;
  }

  /** The threads' timeline as Perfetto opens it, in pieces. Empty of threads unless `timeline` was asked for. */
  timeline(): Iterable<string> {
    return perfettoChunks(this.state.profilers.flatMap((profiler) => profiler.timelines()));
  }

  /** The files that the guest has created or changed. In a mix, each core's are in a folder of its own. */
  writtenFiles(): WrittenFile[] {
    const { tenants } = this.state;
    return tenants.flatMap(({ process, index }) =>
      (process?.writtenFiles() ?? []).map(({ name, bytes }) => ({
        name: tenants.length === 1 ? name : `core${index}/${name}`,
        bytes,
      })),
    );
  }

  close(): void {
    this.state.close();
    if (this.scratchFolder !== null) rmSync(this.scratchFolder, { recursive: true, force: true });
    this.state.traceExport?.discard();
    this.requestLog?.close();
  }

  private get retired(): number {
    return this.state.cores.flat().reduce((sum, core) => sum + core.retired, 0);
  }

  private get ending(): Ending | null {
    if (this.state.ending !== null) return this.state.ending;
    if (this.cancelled) return { status: 'cancelled', exitCode: 0 };
    return this.bus.now >= (this.request.cycles ?? Infinity) ? { status: 'limit', exitCode: 0 } : null;
  }

  private warnings({ status }: Ending): string[] {
    const { context, measurement } = this.state;
    const warnings = [...(this.request.warnings ?? []), ...context.warnings];
    if (status !== 'completed' && status !== 'limit') return warnings;
    const missed = this.changes.at(this.appliedChanges);
    if (missed !== undefined) warnings.push(`The run stopped before the change at cycle ${missed.cycle}.`);
    if (this.state.isFastForwarding) {
      warnings.push('The run stopped during its fast-forward, so nothing was measured.');
    } else if (!measurement.hasBegun) {
      const covered = `all that ran${this.state.fastForward === null ? '' : ' after the fast-forward'}`;
      warnings.push(`The run stopped before its measured region began, so the figures cover ${covered}.`);
    } else {
      for (const { name } of measurement.endedEarly) {
        warnings.push(`${name} ended before ${this.request.instructions} instructions were measured.`);
      }
    }
    return warnings;
  }

  private fraction(): number | null {
    const { cycles } = this.request;
    const ofWork = this.fractionOfWork();
    if (cycles === null) return ofWork === null ? null : Math.min(1, ofWork);
    return Math.min(1, Math.max(ofWork ?? 0, this.bus.now / cycles));
  }

  private fractionOfWork(): number | null {
    const { warmup, instructions, wrap } = this.request;
    if (!(this.state.measurement instanceof Measurement)) return this.state.measurement.fraction;
    if (this.state.isFastForwarding) return null;
    const shares = this.state.tenants.map(({ workload, process }, index) => {
      const retired = Math.max(...this.state.cores[index].map((core) => core.retired));
      const ofLimit =
        instructions === null || process?.marksRegion ? null : retired / (warmup + instructions);
      return ofLimit ?? (workload instanceof TraceWorkload && !wrap ? workload.fraction() : null);
    });
    return shares.every((share) => share !== null) ? Math.min(...shares) : null;
  }
}

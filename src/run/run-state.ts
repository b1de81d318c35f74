import type { Core } from '../core/core.js';
import { FunctionalCore } from '../core/functional-core.js';
import { InvariantError } from '../kernel/errors.js';
import { captureState, surveyState, type SavedNode, type Survey } from '../kernel/state-capture.js';
import { Machine } from '../machine/machine.js';
import { Context } from '../ports/context.js';
import type { GuestConsole, Outcome } from '../ports/workload.js';
import { FastForward } from './fast-forward.js';
import { Measurement } from './measurement.js';
import type { RunRequest } from './request.js';
import { checkRequest } from './request-check.js';
import type { RunStatus } from './result.js';
import { TraceExport } from './trace-export.js';
import { TrafficRun } from './traffic-run.js';
import { openWorkloads, type Tenant } from './workloads.js';

export interface Ending extends Omit<Outcome, 'status'> {
  status: RunStatus;
}

/** The root of all that a snapshot holds. */
export class RunState {
  readonly context: Context;
  /** None in a traffic run. */
  readonly tenants: Tenant[];
  /** Null in a functional run and in a traffic run. */
  readonly machine: Machine | null;
  readonly cores: Core[][];
  readonly fastForward: FastForward | null;
  readonly measurement: Measurement | TrafficRun;
  ending: Ending | null = null;
  readonly #export: TraceExport | null;
  readonly #survey: Survey;

  constructor(request: RunRequest, console: GuestConsole, exportPath?: string) {
    const { machine, seed, check, functional, fastForward } = request;
    const isTraffic = checkRequest(request).includes('traffic');
    const context = new Context({ seed, check, clockMHz: machine.clockMHz, lineSize: machine.lineSize });
    const tenants = isTraffic ? [] : openWorkloads(context, request, console);
    this.context = context;
    this.tenants = tenants;
    try {
      const workloads = tenants.map(({ workload }) => workload);
      this.#export = exportPath === undefined ? null : new TraceExport(exportPath, request, tenants);
      this.machine =
        functional || isTraffic ? null : new Machine(context, machine, workloads, this.#export?.taps);
      this.cores =
        this.machine?.cores ??
        workloads.map((workload, first) => FunctionalCore.forWorkload(context, first, workload));
      this.fastForward = fastForward ? new FastForward(context, tenants, fastForward) : null;
      this.measurement = isTraffic
        ? new TrafficRun(context, request)
        : new Measurement(context, tenants, this.cores, request);
      this.review();
    } catch (error) {
      this.close();
      throw error;
    }
    this.#survey = surveyState(this);
  }

  get traceExport(): TraceExport | null {
    return this.#export;
  }

  get isFastForwarding(): boolean {
    return this.fastForward?.isOver === false;
  }

  /** The bytes of a workload as they were when the run began; null for a trace. */
  imageOf(workload: number): Uint8Array | null {
    return (this.measurement instanceof TrafficRun ? this.measurement : this.tenants[workload]).image;
  }

  capture(): SavedNode[] {
    return captureState(this, this.#survey);
  }

  /** Simulates the cycles before `limit`, or fewer if the run ends. */
  runUntil(limit: number, stopAtHandOver = false): void {
    const { bus } = this.context;
    const mayHandOver = stopAtHandOver && this.isFastForwarding;
    while (this.ending === null && bus.now < limit) {
      if (!bus.runUntil(limit))
        throw new InvariantError(`the machine stopped with work left, at cycle ${bus.now}`);
      this.review();
      this.ending = this.findEnding();
      if (mayHandOver && !this.isFastForwarding) return;
    }
  }

  close(): void {
    for (const { workload } of this.tenants) workload.close();
    if (this.measurement instanceof Measurement) this.measurement.release();
  }

  private review(): void {
    const { measurement } = this;
    this.fastForward?.review();
    if (this.isFastForwarding) return;
    measurement.review();
    if (measurement instanceof Measurement) this.#export?.follow((tenant) => measurement.covers(tenant));
  }

  private findEnding(): Ending | null {
    for (const { name, workload } of this.tenants) {
      const { outcome } = workload;
      if (outcome === null || outcome.status === 'completed') continue;
      return this.tenants.length === 1 ? outcome : { ...outcome, message: `${name}: ${outcome.message}` };
    }
    const { reachedLimit } = this.measurement;
    const allEnded = this.isFastForwarding ? this.fastForward?.allEnded : this.measurement.allEnded;
    if (!reachedLimit && !allEnded) return null;
    const outcomes = this.tenants.map(({ workload }) => workload.outcome);
    const unsuccessful = outcomes.find((outcome) => outcome !== null && outcome.exitCode !== 0);
    return { exitCode: 0, ...unsuccessful, status: reachedLimit ? 'limit' : 'completed' };
  }
}

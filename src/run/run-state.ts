import type { Core } from '../core/core.js';
import { FunctionalCore } from '../core/functional-core.js';
import { InvariantError } from '../kernel/errors.js';
import { captureState, surveyState, type SavedNode, type Survey } from '../kernel/state-capture.js';
import { Machine } from '../machine/machine.js';
import { Context } from '../ports/context.js';
import type { GuestConsole, Outcome } from '../ports/workload.js';
import { Measurement } from './measurement.js';
import type { RunRequest } from './request.js';
import type { RunStatus } from './result.js';
import { openWorkloads, type Tenant } from './workloads.js';

export interface Ending extends Omit<Outcome, 'status'> {
  status: RunStatus;
}

/** The root of all that a snapshot holds. */
export class RunState {
  readonly context: Context;
  readonly tenants: Tenant[];
  /** Null in a functional run. */
  readonly machine: Machine | null;
  readonly cores: Core[][];
  readonly measurement: Measurement;
  ending: Ending | null = null;
  readonly #survey: Survey;

  constructor(request: RunRequest, console: GuestConsole) {
    const { machine, seed, check } = request;
    const context = new Context({ seed, check, clockMHz: machine.clockMHz, lineSize: machine.lineSize });
    this.context = context;
    this.tenants = openWorkloads(context, request, console);
    try {
      const workloads = this.tenants.map(({ workload }) => workload);
      this.machine = request.functional ? null : new Machine(context, machine, workloads);
      this.cores =
        this.machine?.cores ??
        workloads.map((workload, first) =>
          workload.sources.map((_, source) => new FunctionalCore(context, first + source, workload, source)),
        );
      this.measurement = new Measurement(context, this.tenants, this.cores, request);
    } catch (error) {
      this.close();
      throw error;
    }
    this.#survey = surveyState(this);
  }

  capture(): SavedNode[] {
    return captureState(this, this.#survey);
  }

  /** Simulates the cycles before `limit`, or fewer if the run ends. */
  runUntil(limit: number): void {
    const { bus } = this.context;
    while (this.ending === null && bus.now < limit) {
      if (!bus.runUntil(limit))
        throw new InvariantError(`the machine stopped with work left, at cycle ${bus.now}`);
      this.measurement.review();
      this.ending = this.findEnding();
    }
  }

  close(): void {
    for (const { workload } of this.tenants) workload.close();
  }

  private findEnding(): Ending | null {
    for (const { name, workload } of this.tenants) {
      const { outcome } = workload;
      if (outcome === null || outcome.status === 'completed') continue;
      return this.tenants.length === 1 ? outcome : { ...outcome, message: `${name}: ${outcome.message}` };
    }
    const { reachedLimit, allEnded } = this.measurement;
    if (!reachedLimit && !allEnded) return null;
    const outcomes = this.tenants.map(({ workload }) => workload.outcome);
    const unsuccessful = outcomes.find((outcome) => outcome !== null && outcome.exitCode !== 0);
    return { exitCode: 0, ...unsuccessful, status: reachedLimit ? 'limit' : 'completed' };
  }
}

import { InputError } from '../kernel/errors.js';
import { ChangePlanner, type PlannedChange, type PlannerOptions } from '../machine/change-planner.js';
import type { MachineConfig } from '../machine/schema.js';
import { Plugins } from './plugins/plugins.js';
import type { MachineChange, RunRequest } from './request.js';

const MAX_CHANGES = 64;
const MAX_SETTINGS = 256;

/** A run's changes, applied and still to come. Each is known to be possible before it joins the list. */
export class ChangeSchedule {
  list: readonly MachineChange[] = [];
  applied = 0;
  private plans: readonly PlannedChange[] = [];

  /** `obstacle` says why the run can take no change at all. */
  constructor(
    private readonly request: RunRequest,
    private readonly sources: PlannerOptions['sources'],
    private readonly obstacle: string | null,
  ) {
    this.replacePending(request.changes ?? []);
  }

  /** The one at the start, and the one after each applied change. */
  get machines(): MachineConfig[] {
    return [this.request.machine, ...this.plans.slice(0, this.applied).map(({ machine }) => machine)];
  }

  /** As `machines`, with those still to come. */
  get plannedMachines(): MachineConfig[] {
    return [this.request.machine, ...this.plans.map(({ machine }) => machine)];
  }

  get nextCycle(): number {
    return this.list.at(this.applied)?.cycle ?? Infinity;
  }

  takeNext(): PlannedChange {
    return this.plans[this.applied++];
  }

  /** Replaces those still to come. If it refuses any, nothing is replaced. */
  replacePending(pending: readonly MachineChange[]): void {
    const copies = pending.map(({ cycle, settings }) => ({ cycle, settings: [...settings] }));
    const list = [...this.list.slice(0, this.applied), ...copies];
    checkList(list);
    const done = this.plans.slice(0, this.applied);
    this.plans = copies.length === 0 ? done : [...done, ...this.plan(copies, done)];
    this.list = list;
  }

  private plan(changes: readonly MachineChange[], done: readonly PlannedChange[]): PlannedChange[] {
    if (this.obstacle !== null) throw new InputError(this.obstacle);
    const { machine: start, preset, plugins } = this.request;
    // Evaluated afresh, so that the trial leaves no trace in the variables of the run's own plug-ins.
    const { mechanisms } = new Plugins(plugins);
    const planner = new ChangePlanner({ start, preset, mechanisms, sources: this.sources }, done);
    return changes.map(({ cycle, settings }) => {
      try {
        return planner.plan(settings);
      } catch (error) {
        if (error instanceof InputError) error.message = `the change at cycle ${cycle}: ${error.message}`;
        throw error;
      }
    });
  }
}

function checkList(changes: readonly MachineChange[]): void {
  if (changes.length > MAX_CHANGES)
    throw new InputError(`a run takes at most ${MAX_CHANGES} changes; one change may hold several settings`);
  changes.forEach(({ cycle, settings }, index) => {
    if (!Number.isSafeInteger(cycle) || cycle < 0)
      throw new InputError(`the cycle of a change must be a whole number from 0 up, not ${cycle}`);
    if (index > 0 && cycle < changes[index - 1].cycle) {
      throw new InputError(
        `the change at cycle ${cycle} follows one at cycle ${changes[index - 1].cycle}; put them in order`,
      );
    }
    if (settings.length === 0 || settings.length > MAX_SETTINGS) {
      throw new InputError(
        `the change at cycle ${cycle} needs 1 to ${MAX_SETTINGS} settings, such as l2.prefetcher=stride`,
      );
    }
  });
}

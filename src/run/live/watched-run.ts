import type {
  Breakpoint,
  BusEvent,
  BusEvents,
  EventFilter,
  FollowRequest,
} from '../../../clients/typescript/generated/messages.js';
import { InputError } from '../../kernel/errors.js';
import type { Progress } from '../result.js';
import type { Simulation } from '../simulation.js';

export type Goal =
  | { instructions?: number; core?: number; events?: number; filter?: EventFilter | null }
  | { miss: Pick<FollowRequest, 'core' | 'address' | 'physical'> };

export interface Stop {
  /** 0 for the goal. */
  breakpoint: number;
  reason: string;
}

/** Advances a simulation up to its breakpoints. Nothing here is part of the run's state. */
export class WatchedRun {
  private cycles: { id: number; cycle: number }[] = [];
  private stop: Stop | null = null;

  constructor(private readonly simulation: Simulation) {}

  get finished(): boolean {
    return this.simulation.finished;
  }

  get stopped(): boolean {
    return this.stop !== null;
  }

  progress(): Progress {
    return this.simulation.progress();
  }

  advance(cycles: number, options: { stopAtHandOver?: boolean } = {}): void {
    if (this.stopped) return;
    const { bus } = this.simulation;
    const next = this.cycles.find(({ cycle }) => cycle > bus.now);
    this.simulation.advance(Math.min(cycles, (next?.cycle ?? Infinity) - bus.now), options);
    if (next?.cycle === bus.now) this.stop = { breakpoint: next.id, reason: `reached cycle ${next.cycle}` };
  }

  takeStop(): Stop | null {
    const { stop } = this;
    this.stop = null;
    return stop;
  }

  setBreakpoints(list: Breakpoint[]): void {
    this.cycles = list
      .map((breakpoint) => {
        if (breakpoint.condition === 'cycle') return breakpoint;
        throw new InputError('a breakpoint can only be a cycle');
      })
      .sort((a, b) => a.cycle - b.cycle);
  }

  setGoal(goal: Goal | null): void {
    if (goal !== null) throw new InputError('a run can only be stepped by cycles');
  }

  takeHops(): { hops: BusEvent[]; complete: boolean } {
    return { hops: [], complete: false };
  }

  setFilters(filters: Map<number, EventFilter>): void {
    if (filters.size > 0) throw new InputError('bus events cannot be subscribed to');
  }

  takeEvents(): Map<number, BusEvents> {
    return new Map();
  }

  close(): void {
    this.cycles = [];
  }
}

import { Subscription } from 'rxjs';
import type {
  Breakpoint,
  BusEvent,
  BusEvents,
  EventFilter,
  FollowRequest,
} from '../../../clients/typescript/generated/messages.js';
import type { Progress } from '../result.js';
import type { Simulation } from '../simulation.js';
import { watchFor } from './breakpoints.js';
import { prepareListeners } from './events/event-filter.js';
import { MissFollower } from './events/miss-follower.js';
import { RecentEvents } from './events/recent-events.js';
import { countWatches, type CountGoal } from './goals.js';
import { Retirements } from './retirements.js';
import type { Watch } from './watch.js';

export type Goal = CountGoal | { miss: Pick<FollowRequest, 'core' | 'address' | 'physical'> };

export interface Stop {
  /** 0 for the goal. */
  breakpoint: number;
  reason: string;
}

interface Armed {
  id: number;
  /** Tells a breakpoint that has been set again unchanged. */
  key: string;
  watch: Watch;
}

/**
 * Advances a simulation up to its breakpoints and its goal, and collects its events. None of this is part of
 * the run's state. A call that is refused changes nothing.
 */
export class WatchedRun {
  private readonly retirements: Retirements;
  private breakpoints: Armed[] = [];
  private goal: Watch[] = [];
  private follower: MissFollower | null = null;
  private events = new Map<number, RecentEvents>();
  private filtering = new Subscription();
  private stop: Stop | null = null;
  /** Of its breakpoint in the list. */
  private placeOfStop = 0;

  constructor(private readonly simulation: Simulation) {
    this.retirements = new Retirements(simulation);
  }

  get finished(): boolean {
    return this.simulation.finished;
  }

  get stopped(): boolean {
    return this.stop !== null;
  }

  progress(): Progress {
    return this.simulation.progress();
  }

  /** Returns early at the end of the cycle in which a breakpoint or the goal is met, until `takeStop`. */
  advance(cycles: number, { stopAtHandOver = false }: { stopAtHandOver?: boolean } = {}): void {
    const { simulation } = this;
    const { bus, parts } = simulation;
    const end = bus.now + cycles;
    const mayHandOver = stopAtHandOver && parts.isFastForwarding;
    const watches = [...this.breakpoints.map(({ watch }) => watch), ...this.goal];
    const mustStop = watches.some((watch) => !watch.nextCycle) ? () => this.check(false) : undefined;
    while (!this.stopped && !simulation.finished && bus.now < end) {
      const until = watches.reduce(
        (soonest, watch) => Math.min(soonest, watch.nextCycle?.(bus.now) ?? end),
        end,
      );
      simulation.advance(until - bus.now, { stopAtHandOver, mustStop });
      this.check(true);
      if (mayHandOver && !parts.isFastForwarding) return;
    }
  }

  takeStop(): Stop | null {
    const { stop } = this;
    this.stop = null;
    return stop;
  }

  /**
   * Replaces all. One that was there before goes on as it was. One that is not new was accepted at another cycle of
   * this run, and is not refused for what the run lacks at this one.
   */
  setBreakpoints(list: Breakpoint[], isNew: (id: number) => boolean = () => true): void {
    const leaving = new Set(this.breakpoints);
    const arriving: Watch[] = [];
    const armed = list.map((breakpoint) => {
      const key = JSON.stringify(breakpoint);
      const same = [...leaving].find((earlier) => earlier.key === key);
      if (same !== undefined && leaving.delete(same)) return same;
      const watch = watchFor(breakpoint, this.simulation, this.retirements, isNew(breakpoint.id));
      arriving.push(watch);
      return { id: breakpoint.id, key, watch };
    });
    for (const { watch } of leaving) watch.close?.();
    for (const watch of arriving) watch.start?.();
    this.breakpoints = armed;
  }

  /** Counted from now. It lasts until it is met or replaced. */
  setGoal(goal: Goal | null): void {
    const { simulation } = this;
    const follower = goal !== null && 'miss' in goal ? new MissFollower(simulation, goal.miss) : null;
    const counts = goal === null || 'miss' in goal ? [] : countWatches(simulation, goal);
    this.dropGoal();
    // Giving a goal up leaves the hops so far to be taken.
    if (goal !== null) this.follower = follower;
    this.goal = follower === null ? counts : [follower];
    for (const watch of this.goal) watch.start?.();
  }

  /** The hops of the followed miss that have not been taken yet. */
  takeHops(): { hops: BusEvent[]; complete: boolean } {
    return this.follower?.takeHops() ?? { hops: [], complete: false };
  }

  /** Replaces all. Events that wait under a key which stays are kept. */
  setFilters(filters: Map<number, EventFilter>): void {
    const events = new Map<number, RecentEvents>();
    const listeners = [...filters].map(([key, filter]) => {
      const recent = this.events.get(key) ?? new RecentEvents();
      events.set(key, recent);
      return { filter, see: recent.add };
    });
    const subscribe = prepareListeners(this.simulation, listeners);
    this.filtering.unsubscribe();
    this.filtering = subscribe();
    this.events = events;
  }

  /** Those since the last call, under the key of each filter that any has passed. */
  takeEvents(): Map<number, BusEvents> {
    const taken = [...this.events].map(([key, recent]) => [key, recent.take()] as const);
    return new Map(taken.filter(([, { events }]) => events.length > 0));
  }

  /** Stops watching. The simulation stays open. */
  close(): void {
    this.setBreakpoints([]);
    this.setFilters(new Map());
    this.dropGoal();
  }

  /** Asks every watch even after one is met, so that none fires later for this cycle. The first one wins. */
  private check(isBetweenSlices: boolean): boolean {
    this.retirements.catchUp();
    for (const [place, { id, watch }] of this.breakpoints.entries()) {
      const reason = watch.nextCycle && !isBetweenSlices ? null : watch.check();
      if (reason !== null) this.stopFor(place, { breakpoint: id, reason });
    }
    for (const watch of this.goal) {
      const reason = watch.check();
      if (reason === null) continue;
      this.stopFor(Infinity, { breakpoint: 0, reason });
      this.dropGoal();
    }
    return this.stopped;
  }

  private stopFor(place: number, stop: Stop): void {
    if (this.stop === null || place < this.placeOfStop) [this.stop, this.placeOfStop] = [stop, place];
  }

  private dropGoal(): void {
    for (const watch of this.goal) watch.close?.();
    this.goal = [];
  }
}

import type { Schedule } from './schedule.js';

export const enum Grant {
  None = -1,
}

/** Decides who gets each interval. It is not asked about intervals in which no leaf waits. */
export interface Policy {
  /** `waiting` is 1 for each leaf with a request; `skipped` counts the intervals since the last call. */
  decide(interval: number, waiting: Uint8Array, skipped: number): number;
}

export function policyFor(schedule: Schedule): Policy {
  const policies = { tdm: Tdm, 'static-priority': StaticPriority, fbsp: Fbsp, ccsp: Ccsp };
  return new policies[schedule.policy](schedule);
}

function firstWaiting(order: readonly number[], waiting: Uint8Array): number {
  for (let rank = 0; rank < order.length; rank++) if (waiting[order[rank]] === 1) return order[rank];
  return Grant.None;
}

class StaticPriority implements Policy {
  constructor(private readonly schedule: Schedule) {}

  decide(_interval: number, waiting: Uint8Array): number {
    return firstWaiting(this.schedule.order, waiting);
  }
}

/** A borrowed slot does not move the pointer. */
class Tdm implements Policy {
  constructor(private readonly schedule: Schedule) {}

  decide(interval: number, waiting: Uint8Array): number {
    const { slots, workConserving } = this.schedule;
    for (let ahead = 0; ahead < (workConserving ? slots.length : 1); ahead++) {
      const leaf = slots[(interval + ahead) % slots.length];
      if (waiting[leaf] === 1) return leaf;
    }
    return Grant.None;
  }
}

/** Frame-based static priority. */
class Fbsp implements Policy {
  private readonly left: Int32Array;
  private frame = -1;

  constructor(private readonly schedule: Schedule) {
    this.left = new Int32Array(schedule.budgets.length);
  }

  decide(interval: number, waiting: Uint8Array): number {
    const { left, schedule } = this;
    const frame = Math.floor(interval / schedule.frame);
    if (frame !== this.frame) left.set(schedule.budgets);
    this.frame = frame;
    for (const leaf of schedule.order) {
      if (waiting[leaf] === 0 || left[leaf] === 0) continue;
      left[leaf]--;
      return leaf;
    }
    return schedule.workConserving ? firstWaiting(schedule.order, waiting) : Grant.None;
  }
}

/** Credit-controlled static priority. A leaf earns its budget in each interval, and a grant costs a frame. */
class Ccsp implements Policy {
  private readonly credits: Float64Array;

  constructor(private readonly schedule: Schedule) {
    this.credits = Float64Array.from(schedule.bursts, (burst) => burst * schedule.frame);
  }

  decide(_interval: number, waiting: Uint8Array, skipped: number): number {
    const { credits } = this;
    const { order, budgets, bursts, frame, workConserving } = this.schedule;
    let winner: number = Grant.None;
    for (const leaf of order) {
      const cap = bursts[leaf] * frame;
      if (skipped > 0) credits[leaf] = Math.min(cap, credits[leaf] + skipped * budgets[leaf]);
      credits[leaf] += budgets[leaf];
      if (waiting[leaf] === 0) credits[leaf] = Math.min(cap, credits[leaf]);
      else if (winner === Grant.None && budgets[leaf] > 0 && credits[leaf] >= frame) winner = leaf;
    }
    if (winner === Grant.None) return workConserving ? firstWaiting(order, waiting) : winner;
    credits[winner] -= frame;
    return winner;
  }
}

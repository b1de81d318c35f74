import type { Schedule } from '../../interconnect/tree/schedule.js';

/** What an arbiter promises one leaf. Times are in intervals. */
export interface Service {
  /** The share of all intervals. */
  rate: number;
  /** The latency of a latency-rate server: after it, a backlog is served at least at `rate`. */
  delay: number;
  /** That latency as Garside prints it, where it differs and is not safe. */
  printedDelay?: number;
  /** The most decisions up to the grant of a request that is `place` in its leaf's queue, from 1. */
  decisions(place: number): number;
}

/** Null if the leaf is promised nothing. */
export function serviceOf(schedule: Schedule, leaf: number): Service | null {
  const { policy, order, budgets, frame, bursts } = schedule;
  if (policy === 'tdm') return tdmService(schedule.slots, leaf);
  const higher = order.slice(0, order.indexOf(leaf));
  if (policy === 'static-priority')
    return higher.length > 0 ? null : { rate: 1, delay: 0, decisions: (place) => place };
  const own = budgets[leaf];
  if (own === 0) return null;
  const rate = own / frame;
  const above = higher.reduce((sum, other) => sum + budgets[other], 0);
  if (policy === 'fbsp') {
    // At worst it has just spent its budget, and waits out the frame and then the budgets above it.
    const decisions = (place: number): number =>
      frame - own + Math.floor((place - 1) / own) * frame + above + ((place - 1) % own) + 1;
    return { rate, delay: 2 * above, printedDelay: above, decisions };
  }
  const delay =
    (frame * higher.reduce((sum, other) => sum + (budgets[other] > 0 ? bursts[other] : 0), 0)) /
    (frame - above);
  return { rate, delay, decisions: (place) => Math.ceil(delay) + Math.ceil((place * frame) / own) };
}

function tdmService(slots: readonly number[], leaf: number): Service | null {
  const own = slots.flatMap((owner, slot) => (owner === leaf ? [slot] : []));
  if (own.length === 0) return null;
  const slotOf = (turn: number): number =>
    own[turn % own.length] + Math.floor(turn / own.length) * slots.length;
  const decisions = (place: number): number =>
    Math.max(...own.map((slot, turn) => slotOf(turn + place) - slot));
  const rate = own.length / slots.length;
  // Over all windows of the table, how far service can fall behind the rate.
  const lags = own.map((slot, turn) => slot - turn / rate);
  return { rate, delay: Math.max(...lags) - Math.min(...lags) + 1 / rate - 1, decisions };
}

import { Grant, type Policy } from './policies.js';
import type { Schedule } from './schedule.js';

/** The registers of one leaf, which make it a TDM, FBSP or CCSP requester. */
interface Leaf {
  credit: number;
  /** The credit at the start of each frame; null for none. */
  reload: number | null;
  gain: number;
  cost: number;
  /** It may inject while its credit lies within these. */
  lower: number;
  upper: number;
  /** The most that it keeps while it has no request. */
  idleCap: number;
  rank: number;
}

/**
 * The globally scheduled memory tree. Eligible leaves inject together, each node forwards the higher priority and drops
 * the other, and the losers try again. No leaf knows of any other.
 */
export class Gsmt implements Policy {
  private readonly leaves: Leaf[];
  private readonly frameLength: number;
  private readonly workConserving: boolean;
  /** The priority that reaches each node in an interval, laid out as a heap; lower is higher. */
  private readonly nodes: Float64Array;
  private readonly order: readonly number[];

  constructor(schedule: Schedule, depth: number) {
    this.leaves = schedule.budgets.map((_, leaf) => programme(schedule, leaf));
    this.frameLength = schedule.policy === 'tdm' ? schedule.slots.length : schedule.frame;
    this.workConserving = schedule.workConserving;
    this.nodes = new Float64Array(2 ** (depth + 1)).fill(Infinity);
    this.order = schedule.order;
  }

  decide(interval: number, waiting: Uint8Array, skipped: number): number {
    const { leaves, nodes } = this;
    const first = nodes.length / 2;
    const intoFrame = interval % this.frameLength;
    for (let index = 0; index < leaves.length; index++) {
      const leaf = leaves[index];
      if (leaf.reload !== null && intoFrame <= skipped) leaf.credit = leaf.reload + intoFrame * leaf.gain;
      else if (skipped > 0) leaf.credit = Math.min(leaf.idleCap, leaf.credit + skipped * leaf.gain);
      leaf.credit += leaf.gain;
      if (waiting[index] === 0) leaf.credit = Math.min(leaf.idleCap, leaf.credit);
      const isEligible = leaf.credit >= leaf.lower && leaf.credit <= leaf.upper;
      const injects = waiting[index] === 1 && (isEligible || this.workConserving);
      nodes[first + index] = injects ? leaf.rank + (isEligible ? 0 : leaves.length) : Infinity;
    }
    for (let node = first - 1; node >= 1; node--)
      nodes[node] = Math.min(nodes[2 * node], nodes[2 * node + 1]);
    if (nodes[1] === Infinity) return Grant.None;
    const winner = this.order[nodes[1] % leaves.length];
    if (nodes[1] < leaves.length) leaves[winner].credit -= leaves[winner].cost;
    return winner;
  }
}

function programme({ policy, slots, order, budgets, frame, bursts }: Schedule, leaf: number): Leaf {
  const always: Leaf = {
    credit: 0,
    reload: null,
    gain: 0,
    cost: 0,
    lower: 0,
    upper: Infinity,
    idleCap: Infinity,
    rank: order.indexOf(leaf),
  };
  switch (policy) {
    case 'static-priority':
      return always;
    case 'tdm':
      return {
        ...always,
        reload: 0,
        gain: 1,
        lower: slots.indexOf(leaf) + 1,
        upper: slots.lastIndexOf(leaf) + 1,
      };
    case 'fbsp':
      return { ...always, reload: budgets[leaf], cost: 1, lower: 1 };
    case 'ccsp': {
      const credit = bursts[leaf] * frame;
      const lower = budgets[leaf] > 0 ? frame : Infinity;
      return { ...always, credit, gain: budgets[leaf], cost: frame, lower, idleCap: credit };
    }
  }
}

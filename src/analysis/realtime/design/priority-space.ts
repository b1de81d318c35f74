import type { Random } from '../../../kernel/random.js';
import {
  byUrgency,
  judgeAsItIs,
  nudged,
  swapped,
  type Design,
  type DesignSpace,
  type Problem,
} from './space.js';

const MAX_BUDGET = 4096;

/** Only the highest priority has a bound, so there is one design worth trying. */
export function prioritySpace(problem: Problem): DesignSpace {
  return {
    starts: () => [{ priorities: urgentLeaves(problem) }],
    vary: null,
    judge: (design) => judgeAsItIs(problem, design),
  };
}

/** The priorities and budgets of FBSP or CCSP. A longer frame than the budgets fill, or a burst, lowers no bound. */
export function budgetSpace(problem: Problem): DesignSpace {
  const { layout, clients, deadlines } = problem;
  const leaves = urgentLeaves(problem);
  const fixed: Design = { frame: 0, ...(layout.settings.bursts.length > 0 ? { bursts: [1] } : {}) };
  const rates = new Map(
    clients.map(({ leaf, limit }, client) => [
      leaf,
      Math.min(limit, layout.settings.queue) / deadlines[client],
    ]),
  );
  const highest = Math.max(...rates.values());

  /** Budgets in proportion to the rates that the deadlines ask for, ever more finely. */
  function* starts(): Generator<Design> {
    for (let most = 1; most <= MAX_BUDGET; most = Math.ceil(most * 1.25)) {
      const budgets = Array.from({ length: layout.leaves }, (_, leaf) =>
        leaves.includes(leaf) ? Math.max(1, Math.round((most * (rates.get(leaf) ?? 0)) / highest)) : 0,
      );
      yield { ...fixed, priorities: leaves, budgets };
    }
  }

  function vary(design: Design, random: Random): Design {
    const { priorities = leaves, budgets = [] } = design;
    const rank = random.below(leaves.length);
    if (random.below(3) === 0)
      return { ...design, priorities: swapped(priorities, rank, random.below(leaves.length)) };
    return {
      ...design,
      budgets: budgets.with(leaves[rank], nudged(budgets[leaves[rank]], MAX_BUDGET, random)),
    };
  }

  return { starts, vary, judge: (design) => judgeAsItIs(problem, design) };
}

function urgentLeaves(problem: Problem): number[] {
  return byUrgency(problem).map((client) => problem.clients[client].leaf);
}

import type { Random } from '../../../kernel/random.js';
import { byUrgency, judgeAsItIs, swapped, type Design, type DesignSpace, type Problem } from './space.js';

const MAX_SLOTS = 4096;

/** A leaf that needs a slot at least once in every `period`. */
interface Need {
  leaf: number;
  period: number;
}

/** The table of a TDM arbiter. Round robin is the table with one slot each, so it may turn into any other. */
export function slotSpace(problem: Problem): DesignSpace {
  const { kind } = problem.layout;
  const needs = needsOf(problem);
  const leaves = needs.map(({ leaf }) => leaf);
  const designOf = (slots: number[]): Design => ({
    ...(kind === 'tdm-tree' ? {} : { policy: 'tdm' }),
    // GSMT keeps each leaf's slots together.
    slots: kind === 'gsmt' ? slots.toSorted((a, b) => a - b) : slots,
  });

  function* starts(): Generator<Design> {
    yield designOf(leaves);
    const shortest = Math.min(MAX_SLOTS, needs[0].period);
    for (let longest = shortest; longest < 2 * MAX_SLOTS; longest *= 2) {
      for (let base = shortest; base > shortest / 2; base -= Math.ceil(shortest / 16)) {
        const slots = harmonicTable(needs, base, Math.min(longest, MAX_SLOTS));
        if (slots !== null) yield designOf(slots);
      }
    }
  }

  function vary({ slots = leaves }: Design, random: Random): Design {
    const at = random.below(slots.length);
    const leaf = leaves[random.below(leaves.length)];
    const isSpare = slots.indexOf(slots[at]) !== slots.lastIndexOf(slots[at]);
    const move = random.below(4);
    if (move === 0 && slots.length < MAX_SLOTS) return designOf(slots.toSpliced(at, 0, leaf));
    if (move === 1 && isSpare) return designOf(slots.toSpliced(at, 1));
    if (move === 2 && isSpare) return designOf(slots.with(at, leaf));
    return designOf(swapped(slots, at, random.below(slots.length)));
  }

  return { starts, vary, judge: (design) => judgeAsItIs(problem, design) };
}

/** From the shortest period on. They only suggest tables; the bounds judge those. */
function needsOf(problem: Problem): Need[] {
  const { layout, clients, deadlines } = problem;
  const { up, down, memories, settings, schedule } = layout;
  return byUrgency(problem)
    .map((client) => {
      const { leaf, limit } = clients[client];
      const intervals = (deadlines[client] + 1 - up - memories[0].latency - down) / (schedule?.interval ?? 1);
      return { leaf, period: Math.max(1, Math.floor(intervals / Math.min(limit, settings.queue))) };
    })
    .sort((a, b) => (a.period === b.period ? 0 : a.period - b.period));
}

/** Rounds each period down to `base` times a power of two. Such periods fit together whenever their rates do. */
function harmonicTable(needs: readonly Need[], base: number, longest: number): number[] | null {
  const periods = needs.map(
    ({ period }) => base * 2 ** Math.floor(Math.log2(Math.min(period, longest) / base)),
  );
  const slots = new Array<number>(Math.max(...periods)).fill(-1);
  for (const [index, period] of periods.entries()) {
    const first = slots.indexOf(-1);
    if (first < 0) return null;
    for (let slot = first; slot < slots.length; slot += period) slots[slot] = needs[index].leaf;
  }
  return slots.filter((leaf) => leaf >= 0);
}

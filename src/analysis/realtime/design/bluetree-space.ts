import type { Random } from '../../../kernel/random.js';
import { byUrgency, latenciesUnder, missOf, nudged, swapped } from './space.js';
import type { Design, DesignSpace, Judged, Problem } from './space.js';

const MAX_ALPHA = 64;

/**
 * The blocking factor of each multiplexer. A leaf's bound is the same whoever sits there, so the placement needs no
 * search: the earliest deadline takes the best leaf, and so on.
 */
export function bluetreeSpace(problem: Problem): DesignSpace {
  const { layout, clients, deadlines } = problem;
  const given = layout.alphas.slice(1);
  const limits = new Map(clients.map(({ leaf, limit }) => [leaf, limit]));
  const seats = Array.from({ length: layout.leaves }, (_, leaf) => ({
    leaf,
    limit: limits.get(leaf) ?? 0,
  })).filter(({ leaf }) => !layout.settings.unconnected.includes(leaf));
  const order = [...new Set([...byUrgency(problem), ...clients.keys()])].filter(
    (client) => client < layout.placement.length,
  );

  function judge({ alphas }: Design): Judged {
    const bySeat = latenciesUnder(problem, { alphas }, seats).map((latency) => latency ?? Infinity);
    const ranked = [...seats.keys()].sort((a, b) => bySeat[a] - bySeat[b]);
    const placement = [...layout.placement];
    const latencies: number[] = [];
    order.forEach((client, rank) => {
      placement[client] = seats[ranked[rank]].leaf;
      latencies[client] = bySeat[ranked[rank]];
    });
    return { design: { placement, alphas }, miss: missOf(latencies, deadlines) };
  }

  function* starts(): Generator<Design> {
    yield { alphas: given };
    for (const alpha of [1, 2, 3, 4, 6, 8, 16, MAX_ALPHA]) {
      yield { alphas: given.map(() => alpha) };
      if (alpha === 1) continue;
      // A fast lane for one subtree, and fairness elsewhere.
      for (let levels = 1; levels <= layout.depth; levels++)
        yield { alphas: given.map((_, index) => (isOnHighEdge(index + 1, levels) ? alpha : 1)) };
    }
  }

  function vary({ alphas = given }: Design, random: Random): Design {
    // Levels are drawn evenly, since one multiplexer near the root matters as much as many near the leaves.
    const width = 2 ** random.below(layout.depth);
    const draw = (): number =>
      random.below(2) === 0 ? width - 1 + random.below(width) : random.below(alphas.length);
    const index = draw();
    const alpha = nudged(alphas[index], MAX_ALPHA, random);
    const move = random.below(8);
    if (move === 0) return { alphas: [...alphas].fill(alpha, width - 1, 2 * width - 1) };
    if (move === 1) return { alphas: swapped(alphas, index, draw()) };
    const next = { alphas: alphas.with(index, alpha) };
    return move === 2 ? vary(next, random) : next;
  }

  return { starts, vary, judge };
}

function isOnHighEdge(node: number, levels: number): boolean {
  return node < 2 ** levels && (node & (node - 1)) === 0;
}

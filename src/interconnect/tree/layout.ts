import { bitsFor, isPowerOfTwo } from '../../kernel/bits.js';
import { InputError } from '../../kernel/errors.js';
import type { MemoryFigures } from '../../ports/memory-tree.js';
import type { TreePrefetching } from '../../prefetch/realtime/registry.js';
import { prefetchingOf } from './prefetch-rules.js';
import { scheduleOf, type Schedule } from './schedule.js';
import type { TreeKind, TreeSettings } from './settings.js';

export const enum Router {
  /** Requests in each router's buffer. */
  Depth = 2,
}

/** A tree with every default worked out and checked: what both the simulator and the analysis go by. */
export interface TreeLayout {
  readonly kind: TreeKind;
  readonly settings: TreeSettings;
  readonly leaves: number;
  /** Levels of multiplexers. A Bluetree is padded with idle leaves to a power of two. */
  readonly depth: number;
  /** The leaf of each client. */
  readonly placement: readonly number[];
  /** By multiplexer: the root is 1, and the two below n are 2n, its high side, and 2n + 1. */
  readonly alphas: readonly number[];
  /** Of the buffer above each multiplexer. */
  readonly bufferDepths: readonly number[];
  readonly memories: readonly MemoryFigures[];
  /** Null for a Bluetree. */
  readonly schedule: Schedule | null;
  /** Cycles from a grant to memory, where no packet can block another; and from memory to the leaf. */
  readonly up: number;
  readonly down: number;
  readonly prefetching: TreePrefetching | null;
}

export function layoutOf(
  kind: TreeKind,
  settings: TreeSettings,
  clients: number,
  memories: readonly MemoryFigures[],
): TreeLayout {
  const leaves = settings.leaves || clients;
  refuseIf(
    leaves < clients,
    `interconnect.leaves is ${leaves}, too few for ${clients} cores; raise it, or set it to 0`,
  );
  checkMemories(settings);
  refuseIf(
    settings.dummies !== 'none' && settings.rootQueue === 0,
    'interconnect.dummies need a queue to fill; set interconnect.rootQueue',
  );
  const depth = Math.max(1, bitsFor(leaves));
  const multiplexers = 2 ** depth - 1;
  const byMultiplexer = (key: 'alphas' | 'bufferDepths', usual: number): number[] => {
    const given = settings[key];
    refuseIf(
      given.length > multiplexers,
      `interconnect.${key} lists more than the tree's ${multiplexers} multiplexers`,
    );
    return [0, ...Array.from({ length: multiplexers }, (_, index) => given[index] ?? usual)];
  };
  const atInputs = settings.buffering === 'input';
  const bufferDepths = byMultiplexer('bufferDepths', settings.bufferDepth || (atInputs ? 1 : 2));
  if (atInputs && settings.bufferDepths.length === 0) bufferDepths[1] = 0;
  const path = kind === 'arbiter' ? 1 : depth;
  return {
    kind,
    settings,
    leaves,
    depth,
    placement: placementOf(settings, clients, leaves),
    alphas: byMultiplexer('alphas', settings.alpha),
    bufferDepths,
    memories,
    schedule: kind === 'bluetree' ? null : scheduleOf(kind, settings, leaves, depth, memories[0].gap),
    up: path,
    down: path,
    prefetching: prefetchingOf(kind, settings, leaves),
  };
}

/** The leaves that have neither one of the first `clients` clients nor are left unconnected. */
export function freeLeaves({ leaves, placement, settings }: TreeLayout, clients: number): number[] {
  const taken = new Set([...placement.slice(0, clients), ...settings.unconnected]);
  return Array.from({ length: leaves }, (_, leaf) => leaf).filter((leaf) => !taken.has(leaf));
}

function placementOf(
  { placement, unconnected, neighbours }: TreeSettings,
  clients: number,
  leaves: number,
): number[] {
  for (const [key, listed] of Object.entries({ placement, unconnected })) {
    const beyond = listed.find((leaf) => leaf >= leaves);
    refuseIf(
      beyond !== undefined,
      `interconnect.${key} names leaf ${beyond}, but the leaves are 0 to ${leaves - 1}`,
    );
  }
  refuseIf(
    placement.length > clients,
    `interconnect.placement lists more leaves than the ${clients} clients`,
  );
  refuseIf(
    unconnected.length > 0 && neighbours === 'none',
    'interconnect.unconnected has no effect without interconnect.neighbours',
  );
  const taken = new Set([...placement, ...unconnected]);
  refuseIf(
    taken.size < placement.length + unconnected.length,
    'interconnect.placement and interconnect.unconnected name a leaf twice',
  );
  const rest = Array.from({ length: leaves }, (_, leaf) => leaf).filter((leaf) => !taken.has(leaf));
  refuseIf(
    placement.length + rest.length < clients,
    `interconnect.unconnected leaves too few leaves for ${clients} cores; raise interconnect.leaves`,
  );
  return [...placement, ...rest].slice(0, clients);
}

function checkMemories({ memories, memoryLatencies, memoryMap, responseArbiter }: TreeSettings): void {
  refuseIf(!isPowerOfTwo(memories), `interconnect.memories must be a power of two, not ${memories}`);
  refuseIf(
    memoryLatencies.length > memories,
    `interconnect.memoryLatencies lists more than the ${memories} of interconnect.memories`,
  );
  const idle =
    memoryMap !== 'line' ? 'memoryMap' : responseArbiter !== 'round-robin' ? 'responseArbiter' : null;
  refuseIf(
    memories === 1 && idle !== null,
    `interconnect.${idle} has no effect with one memory; set interconnect.memories`,
  );
}

function refuseIf(condition: boolean, message: string): void {
  if (condition) throw new InputError(message);
}

import { platformTree } from '../../interconnect/settings.js';
import type { TreeLayout } from '../../interconnect/tree/layout.js';
import type { TreeKind } from '../../interconnect/tree/settings.js';
import { InputError } from '../../kernel/errors.js';
import type { MachineConfig } from '../../machine/schema.js';
import { neighbourLeaves, treeLayoutOf } from '../../machine/tree/tree-system.js';
import type { MemoryFigures } from '../../ports/memory-tree.js';
import { LOAD_LIMITS } from '../../workload/traffic/client-load.js';
import { ANALYSES, boundsOf, type Analysis, type ClientBound, type Requester } from './bounds.js';
import { costOf, type TreeCost } from './tree-cost.js';

const BOUNDS_FORMAT = 1;

export interface BoundsOptions {
  analysis?: Analysis;
  /** The most requests that each core has outstanding, or one figure for all. Null stands for unlimited. */
  outstanding?: readonly (number | null)[];
}

export interface TreeRequester extends Requester {
  role: 'core' | 'bank' | 'neighbour';
}

export interface ReportedBound extends ClientBound {
  client: number;
  role: TreeRequester['role'];
  outstanding: number | null;
  /** `bandwidth` in whole lines at the machine's clock. */
  bytesPerSecond: number;
}

/** Wang's rule for a root queue that serves all requests in the order of their arrival. */
export interface QueuedService {
  /** Of all clients together. */
  outstanding: number;
  /** The shortest queue that gives it. */
  rootQueue: number;
  /** His bound with such a queue, which a burst into an idle tree exceeds. */
  printedLatency: number;
}

export interface MachineBounds {
  format: typeof BOUNDS_FORMAT;
  analysis: Analysis;
  tree: {
    kind: TreeKind;
    policy: string | null;
    leaves: number;
    depth: number;
    memories: MemoryFigures[];
    prefetcher: string | null;
  };
  /** Numbered as a run numbers them: the cores or banks, and then the neighbours. */
  clients: ReportedBound[];
  queuedService: QueuedService | null;
  cost: TreeCost;
}

/** What a machine's memory tree promises each client, and what it costs. Nothing is simulated. */
export function machineBounds(machine: MachineConfig, options: BoundsOptions = {}): MachineBounds {
  const { analysis = 'machine', outstanding } = options;
  if (!ANALYSES.includes(analysis))
    throw new InputError(`there is no analysis "${analysis}"; choose one of ${ANALYSES.join(', ')}`);
  const layout = treeLayoutOf(machine);
  const { kind, leaves, depth, memories, schedule } = layout;
  const requesters = requestersOf(machine, layout, outstanding);
  const bounds = boundsOf(layout, requesters, analysis);
  return {
    format: BOUNDS_FORMAT,
    analysis,
    tree: {
      kind,
      policy: schedule?.policy ?? null,
      leaves,
      depth,
      memories: memories.map(({ latency, gap }) => ({ latency, gap })),
      prefetcher: layout.prefetching?.name ?? null,
    },
    clients: requesters.map(({ role, limit }, client) => ({
      client,
      role,
      outstanding: limit === Infinity ? null : limit,
      ...bounds[client],
      bytesPerSecond: bounds[client].bandwidth * machine.lineSize * machine.clockMHz * 1e6,
    })),
    queuedService: analysis === 'garside' ? null : queuedServiceOf(layout, requesters),
    cost: costOf(layout),
  };
}

/** All that a run with a workload on every core attaches to the tree, in the same order. */
export function requestersOf(
  machine: MachineConfig,
  layout: TreeLayout,
  outstanding?: BoundsOptions['outstanding'],
): TreeRequester[] {
  const { placement } = layout;
  if (platformTree(machine.interconnect) === null) {
    if (outstanding !== undefined)
      throw new InputError("--outstanding is for cores on a tree; this tree's clients are the LLC's banks");
    return placement.map((leaf) => ({ role: 'bank', leaf, limit: Infinity }));
  }
  const limits = limitsOf(outstanding ?? [1], placement.length);
  const free = neighbourLeaves(layout, placement.length);
  return [
    ...placement.map((leaf, core): TreeRequester => ({ role: 'core', leaf, limit: limits[core] })),
    ...free.map((leaf): TreeRequester => ({ role: 'neighbour', leaf, limit: Infinity })),
  ];
}

/** Spreads a single figure over all clients. */
export function oneForEach<Value>(flag: string, values: readonly Value[], clients: number): Value[] {
  if (values.length !== 1 && values.length !== clients)
    throw new InputError(
      `${flag} lists ${values.length} figures for ${clients} clients; give one for each, or one for all`,
    );
  return Array.from({ length: clients }, (_, client) => values[client % values.length]);
}

/** Of a search among designs or loads. */
export function checkBudget(budget: number): void {
  if (!Number.isInteger(budget) || budget < 1)
    throw new InputError('--budget must be a whole number from 1 up');
}

function limitsOf(outstanding: readonly (number | null)[], cores: number): number[] {
  const most = LOAD_LIMITS.outstanding;
  if (
    outstanding.some((limit) => limit !== null && !(Number.isInteger(limit) && limit >= 0 && limit <= most))
  )
    throw new InputError(`--outstanding takes whole numbers from 0 to ${most}, or unlimited`);
  const limits = oneForEach('--outstanding', outstanding, cores).map((limit) => limit ?? Infinity);
  if (limits.every((limit) => limit === 0))
    throw new InputError('--outstanding lets no client make a request; give one a limit above 0');
  return limits;
}

function queuedServiceOf(
  { kind, memories, prefetching }: TreeLayout,
  clients: readonly Requester[],
): QueuedService | null {
  const outstanding = clients.reduce((sum, { limit }) => sum + limit, 0);
  if (kind !== 'bluetree' || memories.length > 1 || prefetching !== null || outstanding === Infinity)
    return null;
  // The memory, the root's buffer and one buffer below it keep the order too.
  return {
    outstanding,
    rootQueue: Math.max(0, outstanding - 3),
    printedLatency: outstanding * memories[0].gap,
  };
}

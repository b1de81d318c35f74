import { shareOf, stagesOf } from '../../analysis/realtime/bluetree-bounds.js';
import {
  type BoundsOptions,
  checkBudget,
  machineBounds,
  type MachineBounds,
} from '../../analysis/realtime/machine-bounds.js';
import { platformTree } from '../../interconnect/settings.js';
import type { TreeLayout } from '../../interconnect/tree/layout.js';
import { isServed } from '../../interconnect/tree/schedule.js';
import { InputError, InvariantError } from '../../kernel/errors.js';
import { Random } from '../../kernel/random.js';
import type { MachineConfig } from '../../machine/schema.js';
import { treeLayoutOf, TreeSystem } from '../../machine/tree/tree-system.js';
import { Context } from '../../ports/context.js';
import { ClientGenerator } from '../../workload/traffic/client-generator.js';
import { clientLoad, type ClientLoad } from '../../workload/traffic/client-load.js';
import { LoadVariation } from './load-variation.js';

export interface TrafficOptions extends BoundsOptions {
  /** The core whose latency is to be raised. */
  client: number;
  /** The most requests to simulate, over all loads. */
  budget?: number;
  seed?: number;
}

export interface TrafficSearch {
  client: number;
  bound: number;
  /** The highest that one of the client's requests took under `load`. */
  latency: number;
  /** Of the bound; above 1 if that does not hold. */
  share: number;
  /** The highest under the first load tried, in which every client sends as fast as it may. */
  floodLatency: number;
  seed: number;
  budget: number;
  /** Those simulated to their end. */
  loads: number;
  /** For each core. A run of it, with the default seed, shows `latency` again. */
  load: ClientLoad[];
}

const DEFAULT_BUDGET = 100_000;
/** After so many loads that bring nothing, the climb starts again from the flood. */
const PATIENCE = 250;

/** Climbs from a flood towards the load under which one client waits longest. It spends its whole budget. */
export function searchTraffic(
  machine: MachineConfig,
  options: TrafficOptions,
): MachineBounds & { trafficSearch: TrafficSearch } {
  const { client, budget = DEFAULT_BUDGET, seed = 1 } = options;
  const bounds = machineBounds(machine, options);
  const bound = boundToReach(machine, bounds, client);
  checkBudget(budget);
  const flood = floodOf(treeLayoutOf(machine), bounds, client);
  const variation = new LoadVariation(machine, client, bound, new Random(seed, 'traffic'));
  const bench = new Bench(machine, client, budget);

  const floodLatency = bench.worstUnder(flood);
  if (floodLatency === null)
    throw new InputError(`the first load alone needs more than ${budget} requests; raise --budget`);
  const start = { load: flood, latency: floodLatency };
  let [best, current, stale] = [start, start, 0];
  for (;;) {
    const load = variation.near(current.load);
    const latency = bench.worstUnder(load);
    if (latency === null) break;
    stale = latency > current.latency ? 0 : stale + 1;
    // Taking an equal load lets the climb cross a plateau.
    if (latency >= current.latency) current = { load, latency };
    if (latency > best.latency) best = current;
    if (stale === PATIENCE) [current, stale] = [start, 0];
  }
  const { latency, load } = best;
  const figures = { client, bound, latency, share: latency / bound, floodLatency };
  return { ...bounds, trafficSearch: { ...figures, seed, budget, loads: bench.loads, load } };
}

function boundToReach(machine: MachineConfig, { clients }: MachineBounds, client: number): number {
  if (platformTree(machine.interconnect) === null)
    throw new InputError(
      "--stress puts generators in place of cores, but this tree's clients are the LLC's banks",
    );
  if (!Number.isInteger(client) || client < 0 || client >= machine.cores)
    throw new InputError(`--stress names client ${client}, but the cores are 0 to ${machine.cores - 1}`);
  const { latency, outstanding } = clients[client];
  if (outstanding === 0)
    throw new InputError(`--outstanding lets client ${client} make no request; stress another`);
  if (latency === null)
    throw new InputError(`client ${client} has no bound to come close to; stress another`);
  return latency;
}

/** The others never end, so a load lasts as long as the client's own requests do. */
function floodOf(layout: TreeLayout, { clients }: MachineBounds, target: number): ClientLoad[] {
  const { schedule, kind, placement } = layout;
  const memories = layout.memories.map(({ gap }) => gap);
  const slowest = memories.indexOf(Math.max(...memories));
  return placement.map((leaf, client) => {
    const outstanding = schedule === null || isServed(schedule, leaf, kind) ? clients[client].outstanding : 0;
    return clientLoad({
      outstanding,
      requests: client === target ? 2 * Math.min(outstanding ?? Infinity, roomFor(layout, leaf)) + 4 : null,
      memories: memories.length === 1 ? 'map' : memories.map((_, memory) => Number(memory === slowest)),
    });
  });
}

/** About how many requests of one leaf a flooded tree holds. */
function roomFor(layout: TreeLayout, leaf: number): number {
  const { schedule, settings, memories } = layout;
  if (schedule !== null) return settings.queue;
  const stages = stagesOf(layout, leaf);
  const inRouters = 2 * Math.log2(memories.length);
  return stages.reduce(
    (sum, { depth }) => sum + depth,
    1 + inRouters + Math.ceil(settings.rootQueue * shareOf(stages)),
  );
}

/** Simulates loads as a run would, until a budget of requests is spent. */
class Bench {
  loads = 0;

  constructor(
    private readonly machine: MachineConfig,
    private readonly client: number,
    private left: number,
  ) {}

  /** The client's highest latency; null if the budget ran out first. */
  worstUnder(load: readonly ClientLoad[]): number | null {
    const { clockMHz, lineSize } = this.machine;
    const context = new Context({ clockMHz, lineSize });
    const generators = load.map((each, index) => new ClientGenerator(each, index, context));
    const target = generators[this.client];
    let worst = 0;
    new TreeSystem(context, this.machine, generators).tree.observer = {
      completed: ({ client, releasedAt }, now) => {
        if (client === this.client) worst = Math.max(worst, now - releasedAt);
        if (--this.left === 0) context.bus.interrupt();
      },
    };
    while (target.answered < target.total) {
      if (this.left <= 0) return null;
      if (!context.bus.runUntil(Infinity)) throw new InvariantError('the tree stopped with requests left');
    }
    this.loads++;
    return worst;
  }
}

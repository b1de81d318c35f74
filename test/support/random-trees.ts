import { Random } from '../../src/kernel/random.js';
import type { Packet } from '../../src/ports/memory-tree.js';
import type { ClientLoad } from '../../src/workload/traffic/client-load.js';
import { FLOOD, runTree, type RigLoads, type RigSettings } from './tree-rig.js';

export interface TreeCase {
  settings: RigSettings;
  loads: RigLoads;
  cycles: number;
}

class Dice extends Random {
  between(from: number, to: number) {
    return from + this.below(to - from + 1);
  }
  chance(share: number) {
    return this.fraction() < share;
  }
  pick<const T>(...options: T[]): T {
    return options[this.below(options.length)];
  }
  list<T>(length: number, make: (index: number) => T): T[] {
    return Array.from({ length }, (_, index) => make(index));
  }
  shuffled(count: number) {
    const order = this.list(count, (index) => index);
    for (let last = count - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [order[last], order[other]] = [order[other], order[last]];
    }
    return order;
  }
}

/** A legal tree and a load for it. `services` is about how many requests a memory has time for. */
export function randomCase(seed: number, services: number): TreeCase {
  const dice = new Dice(seed, 'trees');
  const leaves = dice.pick(1, 2, 2, 3, 4, 4, 5, 6, 7, 8, 8, 11, 16);
  const hasNeighbours = leaves > 1 && dice.chance(0.15);
  const clients = hasNeighbours || dice.chance(0.1) ? dice.between(1, Math.max(1, leaves - 1)) : leaves;
  const { memory, pace } = randomMemory(dice);
  const kind = dice.pick(
    'bluetree',
    'bluetree',
    'bluetree',
    'bluetree',
    'tdm-tree',
    'arbiter',
    'arbiter',
    'gsmt',
  );
  const memories = kind === 'bluetree' && dice.chance(0.3) ? dice.pick(2, 2, 4, 8) : 1;
  const style = dice.pick('floods', 'limited', 'bursts', 'ambush', 'mixed');
  const loads =
    style === 'ambush'
      ? randomAmbush(dice, clients, pace)
      : dice.list(clients, () => randomLoad(dice, style, pace, memories));
  const settings: RigSettings = {
    kind,
    memory,
    leaves,
    neighbours: hasNeighbours ? dice.pick('sequential', 'strided') : 'none',
    placement: dice.chance(0.5) ? dice.shuffled(leaves).slice(0, clients) : [],
    ...(kind === 'bluetree' ? randomBluetree(dice, leaves, loads) : randomSchedule(dice, kind, leaves)),
    ...(memories > 1 ? randomMesh(dice, memories) : {}),
  };
  if (kind !== 'bluetree' && memory.kind === 'fixed' && dice.chance(0.3))
    settings.interval = Math.max(pace, 8) + dice.below(5);
  // Neighbours that could starve a client are refused.
  if (settings.policy === 'static-priority' || settings.budgets?.includes(0)) settings.neighbours = 'none';
  const isSlotted = kind !== 'bluetree' && memory.kind === 'dram';
  const step = settings.interval ?? Math.max(isSlotted ? 8 * pace : pace, kind === 'gsmt' ? 6 : 2);
  return { settings, loads, cycles: services * Math.max(step, ...(settings.memoryLatencies ?? [])) };
}

/** `pace` is the usual time between two requests. */
function randomMemory(dice: Dice): { memory: NonNullable<RigSettings['memory']>; pace: number } {
  if (dice.chance(0.2)) {
    const refresh = dice.chance(0.7);
    const memory = {
      kind: 'dram',
      standard: dice.pick('DDR3-1600', 'DDR4-3200'),
      controllerLatency: dice.pick(0, 3, 20),
      refresh,
      ...(dice.chance(0.5) ? { dataRate: 400, bankGroups: 1, banksPerGroup: dice.pick(1, 2) } : {}),
      ...(refresh ? { tRFC: dice.pick(10, 60), tREFI: dice.pick(400, 1500) } : {}),
    } as const;
    return { memory, pace: 'dataRate' in memory ? 30 : 5 };
  }
  const latency = dice.pick(1, 2, 3, 5, 8, 20, 20, 50);
  const interval = dice.chance(0.3) ? dice.between(1, latency + 3) : 0;
  return { memory: { kind: 'fixed', latency, interval }, pace: interval || latency };
}

function randomLoad(dice: Dice, style: string, pace: number, memories: number): Partial<ClientLoad> | null {
  if (dice.chance(0.08)) return null;
  const weights = dice.list(memories, () => dice.pick(0, 1, 1, 50, 1000));
  weights[dice.below(memories)] += 1;
  const common = {
    requests: null,
    stride: dice.pick(0, 1, 2),
    writes: dice.pick(0, 0.3, 1),
    memories: dice.pick<ClientLoad['memories']>('map', 'rotate', weights, weights),
  };
  if (dice.chance({ floods: 0.8, mixed: 0.3 }[style] ?? 0)) return { ...common, ...FLOOD };
  const outstanding = dice.pick(1, 1, 2, 3, 6);
  if (style === 'bursts') {
    const pause = () => dice.pick(1, 1, 1, dice.between(1, 2 * pace), dice.between(1, 30 * pace));
    return {
      ...common,
      outstanding,
      start: dice.pick(0, pace, pace) + dice.below(4),
      interval: dice.list(9, pause),
    };
  }
  return {
    ...common,
    outstanding: style === 'mixed' && dice.chance(0.2) ? null : outstanding,
    start: dice.below(3 * pace),
    interval: { from: 1, to: dice.pick(1, 3, pace, 10 * pace) },
  };
}

/** All release at once, while one has a request in memory and is about to come round again. */
function randomAmbush(dice: Dice, clients: number, pace: number): RigLoads {
  const [early, start] = [dice.below(clients), dice.between(1, pace)];
  return dice.list(clients, (client) => {
    const outstanding = client === early ? 1 : dice.between(1, 4);
    return { outstanding, requests: outstanding + 1, start: client === early ? 0 : start, interval: [1] };
  });
}

function randomBluetree(dice: Dice, leaves: number, loads: RigLoads): RigSettings {
  const multiplexers = 2 ** Math.max(1, Math.ceil(Math.log2(leaves))) - 1;
  const perMultiplexer = (most: number) =>
    dice.chance(0.3) ? dice.list(dice.between(1, multiplexers), () => dice.between(1, most)) : [];
  const outstanding = loads.reduce((sum, load) => sum + (load?.outstanding ?? 0), 0);
  // Around the size from which the queue keeps arrival order, and the bound changes its form.
  const sized = Math.max(1, outstanding + dice.pick(-4, -3, -3, -2, 0, 6));
  const rootQueue = dice.pick(0, 0, dice.between(1, 12), sized, sized);
  return {
    alpha: dice.pick(1, 1, 2, 3, 7),
    alphas: perMultiplexer(5),
    buffering: dice.pick('output', 'input'),
    bufferDepth: dice.pick(0, 0, 1, 2, 3, 5),
    bufferDepths: perMultiplexer(4),
    rootQueue,
    dummies: rootQueue > 0 ? dice.pick('none', 'none', 'youngest', 'oldest') : 'none',
  };
}

function randomMesh(dice: Dice, memories: number): RigSettings {
  return {
    memories,
    memoryLatencies: dice.chance(0.5) ? dice.list(memories, () => dice.pick(0, 1, 1, 2, 4, 9, 25)) : [],
    memoryMap: dice.pick('line', 'client', 'side'),
    responseArbiter: dice.pick('round-robin', 'static-priority'),
  };
}

function randomSchedule(dice: Dice, kind: string, leaves: number): RigSettings {
  const queue = dice.pick(1, 2, 5, 16);
  const policy =
    kind === 'tdm-tree'
      ? 'tdm'
      : dice.pick('round-robin', 'tdm', 'static-priority', 'fbsp', 'fbsp', 'ccsp', 'ccsp');
  const priorities = dice.shuffled(leaves).slice(0, dice.between(0, leaves));
  if (policy === 'static-priority') return { queue, policy, priorities };
  const common = kind === 'tdm-tree' ? { queue } : { queue, policy, workConserving: dice.chance(0.5) };
  if (policy === 'round-robin') return common;
  if (policy === 'tdm') {
    const runs = dice.shuffled(leaves).flatMap((leaf) => dice.list(dice.pick(1, 1, 2, 4), () => leaf));
    return {
      ...common,
      slots: kind === 'gsmt' ? runs : dice.shuffled(runs.length).map((slot) => runs[slot]),
    };
  }
  const budgets = dice.list(leaves, () => dice.pick(1, 1, 2, 3, 7, common.workConserving ? 0 : 1));
  const frame = budgets.reduce((sum, budget) => sum + budget) + dice.pick(0, 0, 1, 5);
  const bursts = policy === 'ccsp' ? dice.list(leaves, () => dice.pick(1, 1, 2, 6)) : [];
  return { ...common, priorities, budgets, frame, bursts };
}

/** Runs a case, and says which promises it broke and how many it put to the test. */
export function checkCase(seed: number, { settings, loads, cycles }: TreeCase) {
  const packets = new Set<Packet>();
  const { log, monitor, bounds, of } = runTree(settings, loads, {
    seed,
    cycles,
    prepare({ tree }) {
      const newPacket = tree.newPacket.bind(tree);
      tree.newPacket = (kind) => {
        const packet = newPacket(kind);
        packets.add(packet);
        return packet;
      };
    },
  });
  const broken = monitor.violation === null ? [] : [monitor.violation];
  // The monitor sees responses only, so it would miss a request that never gets one.
  for (const { client, serial, releasedAt } of packets) {
    const isOverdue = releasedAt + (bounds[client].latency ?? Infinity) < cycles;
    if (isOverdue && !log.some((request) => request.client === client && request.serial === serial))
      broken.push(`request ${serial} of client ${client} is unanswered beyond its bound`);
  }
  let closest = 0;
  for (const { client, latency } of log)
    closest = Math.max(closest, latency / (bounds[client].latency ?? Infinity));
  let saturated = 0;
  bounds.forEach(({ latency, bandwidth, gap }, client) => {
    // Those beyond the loads are neighbours.
    const isFlood =
      client >= loads.length || (loads[client] !== null && loads[client].interval === undefined);
    if (!isFlood || latency === null || monitor.violation !== null) return;
    const served = of(client).sort((a, b) => a.serial - b.serial);
    const promised = Math.floor(bandwidth * (cycles - latency));
    if (promised > 0) saturated++;
    if (served.length < promised)
      broken.push(`client ${client} got ${served.length} of ${promised} requests`);
    const late = served.find(
      ({ serial, accepted }, index) =>
        served[index - 1]?.serial === serial - 1 && accepted - served[index - 1].accepted > (gap ?? Infinity),
    );
    if (late) broken.push(`client ${client} was granted at ${late.accepted}, beyond its gap of ${gap}`);
  });
  return { broken, requests: log.length, closest, saturated };
}

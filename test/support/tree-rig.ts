import { BoundMonitor } from '../../src/analysis/realtime/bound-monitor.js';
import { boundsOf } from '../../src/analysis/realtime/bounds.js';
import { resolveMachine } from '../../src/machine/resolve.js';
import type { MachineConfig } from '../../src/machine/schema.js';
import { TreeSystem } from '../../src/machine/tree/tree-system.js';
import { Context } from '../../src/ports/context.js';
import { ClientGenerator } from '../../src/workload/traffic/client-generator.js';
import { clientLoad, type ClientLoad } from '../../src/workload/traffic/client-load.js';

/** Keys of `interconnect`, and under `memory` those of that section. The rest is the `bluetree` preset. */
export type RigSettings = Partial<MachineConfig['interconnect']> & {
  memory?: Partial<MachineConfig['memory']>;
};

/** One client to a core; null is a silent one. */
export type RigLoads = readonly (Partial<ClientLoad> | null)[];

export interface RigOptions {
  seed?: number;
  /** Where to stop. Without it, the run ends with the last response to a client of finitely many requests. */
  cycles?: number;
  /** May tamper with the system before it runs. */
  prepare?(system: TreeSystem): void;
}

export interface LoggedRequest {
  client: number;
  serial: number;
  memory: number;
  released: number;
  accepted: number;
  completed: number;
  latency: number;
}

const PRESET = resolveMachine({ machine: 'bluetree' });
const USUAL_LOAD = clientLoad({});

/** Merges without parsing, which would take longer than most runs; the layout still makes its own checks. */
export function rigMachine({ memory, ...interconnect }: RigSettings, cores: number): MachineConfig {
  return {
    ...PRESET,
    cores,
    interconnect: { ...PRESET.interconnect, ...interconnect },
    memory: { ...PRESET.memory, ...memory },
  };
}

/** Runs generators on a tree, until they finish or the monitor objects. The log is in order of completion. */
export function runTree(settings: RigSettings, loads: RigLoads, { seed, cycles, prepare }: RigOptions = {}) {
  const machine = rigMachine(settings, loads.length);
  const context = new Context({ seed, clockMHz: machine.clockMHz, lineSize: machine.lineSize });
  const generators = loads.map(
    (load, index) => new ClientGenerator({ ...USUAL_LOAD, ...(load ?? { outstanding: 0 }) }, index, context),
  );
  const system = new TreeSystem(context, machine, generators);
  const { layout, connections } = system.tree;
  const monitor = new BoundMonitor(context, system.tree);
  const log: LoggedRequest[] = [];
  monitor.logTo({
    completed({ client, serial, memory, releasedAt: released, acceptedAt: accepted }, completed) {
      log.push({ client, serial, memory, released, accepted, completed, latency: completed - released });
    },
  });
  prepare?.(system);

  const finite = generators.filter(({ total }) => total < Infinity);
  const isDone = () => cycles === undefined && finite.every(({ answered, total }) => answered === total);
  const limit = cycles ?? 100_000_000;
  while (!isDone() && monitor.violation === null && context.bus.now < limit)
    if (!context.bus.runUntil(limit)) break;
  if (cycles === undefined && !isDone() && monitor.violation === null)
    throw new Error(`requests are still unanswered at cycle ${context.bus.now}`);

  const requesters = connections.map(({ leaf, client }) => ({ leaf, limit: client.limit }));
  const of = (client: number) => log.filter((request) => request.client === client);
  return {
    log,
    monitor,
    layout,
    context,
    requesters,
    /** By client, and then by neighbour. */
    bounds: boundsOf(layout, requesters),
    lastResponse: log.at(-1)?.completed ?? 0,
    of,
    latencies: (client: number) => of(client).map(({ latency }) => latency),
  };
}

/** A client that only back-pressure holds. */
export const FLOOD: Partial<ClientLoad> = { outstanding: null, requests: null };

/** A client that releases a request in each of these cycles, given room. */
export function releasing(...cycles: number[]): Partial<ClientLoad> {
  const gaps = cycles.slice(1).map((cycle, index) => cycle - cycles[index]);
  return { outstanding: cycles.length, requests: cycles.length, start: cycles[0], interval: [...gaps, 1] };
}

/** `count` clients, silent but for those given by number. */
export function only(count: number, active: Record<number, Partial<ClientLoad>>): RigLoads {
  return Array.from({ length: count }, (_, client) => active[client] ?? null);
}

export function everyone(count: number, load: Partial<ClientLoad>): RigLoads {
  return Array.from({ length: count }, () => load);
}

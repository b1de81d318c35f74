import { platformTree } from '../../interconnect/settings.js';
import { starverOf } from '../../interconnect/tree/schedule.js';
import { InputError } from '../../kernel/errors.js';
import { fold } from '../../machine/loading/tree.js';
import type { MachineConfig } from '../../machine/schema.js';
import { treeLayoutOf } from '../../machine/tree/tree-system.js';
import { decodeLoad, type ClientLoad, type Load } from '../../workload/traffic/client-load.js';
import type { RunRequest } from '../request.js';

/** Refuses a load that the machine cannot take, or that gives the run nothing to do or no end. */
export function clientsOf(
  { workloads: [{ name }], machine, cycles }: RunRequest,
  image: Uint8Array,
): ClientLoad[] {
  const loads = loadsFor(name, decodeLoad(name, image), machine);
  const active = loads.filter(({ outstanding, requests }) => outstanding !== 0 && requests !== 0);
  if (active.length === 0)
    throw new InputError(`no client of ${name} makes a request; give one an outstanding limit and requests`);
  if (cycles === null && active.every(({ requests }) => requests === null))
    throw new InputError(`${name} never ends; limit the requests of a client, or the run with --cycles`);
  if (cycles === null) refuseStarvation(name, loads, machine);
  refuseDataAlone(name, active, machine);
  return loads;
}

/** The run would wait for a client that an endless one may never let through. */
function refuseStarvation(name: string, loads: readonly ClientLoad[], machine: MachineConfig): void {
  const { schedule, placement } = treeLayoutOf(machine);
  if (schedule === null) return;
  const leavesOf = (isEndless: boolean): number[] =>
    loads.flatMap(({ outstanding, requests }, client) =>
      outstanding !== 0 && requests !== 0 && (requests === null) === isEndless ? [placement[client]] : [],
    );
  const endless = leavesOf(true);
  const starved = leavesOf(false).find((leaf) => starverOf(schedule, leaf, endless) !== undefined);
  if (starved !== undefined)
    throw new InputError(
      `${name} may never end, because an endless client ranks above leaf ${starved}, which is promised nothing; ` +
        'change interconnect.priorities, or limit the run with --cycles',
    );
}

function refuseDataAlone(name: string, active: readonly ClientLoad[], machine: MachineConfig): void {
  const { prefetching } = treeLayoutOf(machine);
  if (
    !prefetching?.parameters.active ||
    prefetching.fetchesData ||
    active.some(({ side }) => side !== 'data')
  )
    return;
  throw new InputError(
    `${prefetching.name} fetches code, but ${name} reads only data; give a client "side: instruction", ` +
      'or set interconnect.prefetcher.data=true',
  );
}

/** Refuses a `KEY=VALUE` for a part that a load leaves out. */
export function checkLoadSettings(settings: readonly string[], machine: MachineConfig): void {
  const idle = settings.find((setting) => !actsOnLoad(setting, machine));
  if (idle !== undefined)
    throw new InputError(
      `${idle} has no effect on a load, which uses only the tree and its memory; leave it out`,
    );
}

function actsOnLoad(setting: string, { memory }: MachineConfig): boolean {
  const key = fold(setting.split('=')[0]);
  if (key === 'clockmhz' || key === 'linesize') return memory.kind !== 'fixed';
  return !/^(core|l1[id]|l2|llc|coherence|translation|interconnect\.caches)(\.|$)/.test(key);
}

function loadsFor(
  name: string,
  { clients, others }: Load,
  { cores, interconnect }: MachineConfig,
): ClientLoad[] {
  if (platformTree(interconnect) === null)
    throw new InputError(`${name} is a load for the leaves of a memory tree; add --machine bluetree`);
  if (clients.length > cores)
    throw new InputError(
      `${name} has ${clients.length} clients, but the machine ${cores} cores; add --set cores=${clients.length}`,
    );
  return others === null ? clients : Array.from({ length: cores }, (_, index) => clients[index] ?? others);
}

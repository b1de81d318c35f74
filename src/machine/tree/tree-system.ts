import { bankCount } from '../../cache/settings.js';
import { platformTree } from '../../interconnect/settings.js';
import { freeLeaves, layoutOf, type TreeLayout } from '../../interconnect/tree/layout.js';
import { MemoryTree } from '../../interconnect/tree/memory-tree.js';
import { starverOf } from '../../interconnect/tree/schedule.js';
import { InputError } from '../../kernel/errors.js';
import { capacityOf, createInOrderMemory } from '../../memory/in-order-memory.js';
import { TreeBackedMemory } from '../../memory/tree-backed-memory.js';
import type { Context } from '../../ports/context.js';
import type { InOrderMemory, TreeClient, TreePort } from '../../ports/memory-tree.js';
import { ClientGenerator } from '../../workload/traffic/client-generator.js';
import { clientLoad } from '../../workload/traffic/client-load.js';
import type { MachineConfig } from '../schema.js';

/** The machine's tree. Its clients are the cores, or on a coherent machine the LLC's banks. */
export function treeLayoutOf(machine: MachineConfig, memories = memoriesOf(machine)): TreeLayout {
  const { interconnect, cores, llc } = machine;
  const kind = platformTree(interconnect);
  if (kind !== null) return layoutOf(kind, interconnect, cores, memories);
  if (interconnect.memoryTree === 'none')
    throw new InputError(
      'this machine has no memory tree; use --machine bluetree, or set interconnect.memoryTree',
    );
  return layoutOf(interconnect.memoryTree, interconnect, bankCount(llc, cores), memories);
}

function memoriesOf(machine: MachineConfig): InOrderMemory[] {
  const { memories, memoryLatencies } = machine.interconnect;
  return Array.from({ length: memories }, (_, index) =>
    createInOrderMemory(machine.memory, machine, memoryLatencies[index]),
  );
}

/** Where generators sit beside so many clients. */
export function neighbourLeaves(layout: TreeLayout, clients: number): number[] {
  if (layout.settings.neighbours === 'none') return [];
  const leaves = freeLeaves(layout, clients);
  if (leaves.length > 0) return leaves;
  throw new InputError('interconnect.neighbours finds no free leaf; lower cores and set interconnect.leaves');
}

/** A tree with its memories, its clients and their neighbours. */
export class TreeSystem {
  readonly tree: MemoryTree;
  /** Those of `clients`. */
  readonly ports: TreePort[];

  constructor(context: Context, machine: MachineConfig, clients: readonly TreeClient[]) {
    const memories = memoriesOf(machine);
    const layout = treeLayoutOf(machine, memories);
    const tree = (this.tree = new MemoryTree(context, layout, memories, machine.l1d.size / machine.lineSize));
    this.ports = clients.map((client, index) => tree.attach(client, layout.placement[index]));
    const leaves = neighbourLeaves(layout, clients.length);
    if (leaves.length > 0) this.addNeighbours(context, leaves);
  }

  private addNeighbours(context: Context, leaves: readonly number[]): void {
    const { tree } = this;
    const { schedule } = tree.layout;
    for (const { client, leaf } of tree.connections) {
      const starver = schedule !== null && client.limit > 0 ? starverOf(schedule, leaf, leaves) : undefined;
      if (starver !== undefined)
        throw new InputError(
          `leaf ${leaf} would never be served, because the neighbour at leaf ${starver} ranks higher and always ` +
            `has a request; put ${leaf} first in interconnect.priorities`,
        );
    }
    const stride = tree.layout.settings.neighbours === 'sequential' ? 1 : 2;
    const flood = clientLoad({ outstanding: null, requests: null, stride });
    for (const leaf of leaves)
      tree.attach(new ClientGenerator(flood, tree.connections.length, context), leaf);
  }
}

/** Main memory for the banks of a coherent machine's LLC. */
export function memoryBehindTree(
  context: Context,
  machine: MachineConfig,
  banks: number,
): { memory: TreeBackedMemory; system: TreeSystem } {
  const [{ gap }] = memoriesOf(machine);
  const memory = new TreeBackedMemory(context, banks, capacityOf(machine.memory, machine.lineSize), gap);
  const system = new TreeSystem(context, machine, memory.banks);
  memory.leaves = system.ports;
  return { memory, system };
}

import type { MemoryTree } from '../../interconnect/tree/memory-tree.js';
import type { TreeBuffer } from '../../interconnect/tree/packet-queue.js';
import { PacketKind, type Packet } from '../../ports/memory-tree.js';
import type { Simulation } from '../simulation.js';
import { memorySystemOf } from './hardware.js';

/** A memory tree under the names by which its parts are watched, inspected and drawn. */
export class TreeMap {
  private constructor(
    readonly tree: MemoryTree,
    private readonly simulation: Simulation,
  ) {}

  static of(simulation: Simulation): TreeMap | null {
    const system = simulation.parts.treeSystem;
    return system && new TreeMap(system.tree, simulation);
  }

  get memories(): number {
    return this.tree.layout.memories.length;
  }

  /** Before each memory. A central arbiter counts as one. */
  get multiplexers(): number {
    const { kind, depth } = this.tree.layout;
    return kind === 'arbiter' ? 1 : 2 ** depth - 1;
  }

  /** With `node`, one of the client's routers. */
  clientName(client: number, node = ''): string {
    return `tree.client${client}${node && '.'}${node}`;
  }

  /** With `node`, a multiplexer or the queue before the memory. */
  memoryName(memory: number, node = ''): string {
    if (node === '') return `tree.memory${memory}`;
    const own = node === 'mux1' && this.tree.layout.kind === 'arbiter' ? 'arbiter' : node;
    return this.memories === 1 ? `tree.${own}` : `tree.memory${memory}.${own}`;
  }

  /** What stands between the root multiplexer and a memory, in order. */
  get afterRoot(): ('queue' | 'prefetcher')[] {
    const { settings, prefetching } = this.tree.layout;
    return [
      ...(settings.rootQueue > 0 ? (['queue'] as const) : []),
      ...(prefetching ? (['prefetcher'] as const) : []),
    ];
  }

  /** The last node before a memory. */
  rootName(memory: number): string {
    return this.memoryName(memory, this.afterRoot.at(-1) ?? 'mux1');
  }

  /** Named in full. */
  buffersOfClient(client: number): TreeBuffer[] {
    const buffers = this.tree.buffersAtLeaf(this.tree.connections[client].leaf);
    return buffers.map((buffer) => ({ ...buffer, node: this.clientName(client, buffer.node) }));
  }

  buffersOfMemory(memory: number): TreeBuffer[] {
    const buffers = this.tree.buffersOfMemory(memory);
    return buffers.map((buffer) => ({ ...buffer, node: this.memoryName(memory, buffer.node) }));
  }

  /** The core that a client is, or stands in for; -1 for a bank, and for a neighbour that only makes load. */
  coreOf(client: number): number {
    return !this.isNeighbour(client) && memorySystemOf(this.simulation) === null ? client : -1;
  }

  /** The components that send their requests through a client: a bank, a core's two L1s, or none. */
  usersOf(client: number): string[] {
    if (this.isNeighbour(client) || this.simulation.parts.machine === null) return [];
    return this.coreOf(client) < 0 ? [`llc.bank${client}`] : [`core${client}.l1i`, `core${client}.l1d`];
  }

  /** A core's packet has its side as its tag. */
  userOf({ client, tag }: Readonly<Packet>): string {
    const users = this.usersOf(client);
    return users.at(users.length > 1 ? tag : 0) ?? '';
  }

  private isNeighbour(client: number): boolean {
    return client >= (this.simulation.parts.treeSystem?.ports.length ?? 0);
  }
}

const KIND_NAMES = {
  [PacketKind.Read]: 'TreeRead',
  [PacketKind.Write]: 'TreeWrite',
  [PacketKind.Prefetch]: 'TreePrefetch',
  [PacketKind.Answered]: 'TreeRead',
  [PacketKind.Hit]: 'Hit',
  [PacketKind.Slot]: 'Slot',
  [PacketKind.Dummy]: 'Dummy',
} satisfies Record<PacketKind, string>;

export function packetKindName({ kind }: Readonly<Packet>): string {
  return KIND_NAMES[kind];
}

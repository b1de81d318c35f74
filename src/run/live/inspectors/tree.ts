import type { Table } from '../../../../clients/typescript/generated/messages.js';
import type { TreeBuffer } from '../../../interconnect/tree/packet-queue.js';
import { PacketKind, type Packet } from '../../../ports/memory-tree.js';
import type { Simulation } from '../../simulation.js';
import { packetKindName, TreeMap } from '../tree-map.js';
import { Cells, facts, LINE_COLUMNS, table, type Cell } from './tables.js';
import type { Target } from './target.js';

export function treeTargets(simulation: Simulation): Target[] {
  const map = TreeMap.of(simulation);
  if (map === null) return [];
  const cells = new Cells(simulation);
  const { connections } = map.tree;
  const all = [
    ...connections.flatMap(({ id }) => map.buffersOfClient(id)),
    ...Array.from({ length: map.memories }, (_, memory) => map.buffersOfMemory(memory)).flat(),
  ];
  const tablesOf = (buffers: TreeBuffer[]): Table[] => bufferTables(buffers, simulation.bus.now, cells);
  const node = (name: string, first: Table[] = []): Target => ({
    name,
    shows: 'the packets in it',
    tables: () => [...first, ...tablesOf(all.filter((buffer) => buffer.node === name))],
  });
  const clients = connections.map(({ id, leaf, released }) => {
    const name = map.clientName(id);
    const serves = map.usersOf(id).join(', ') || 'a generator';
    return node(name, [facts(name, { leaf, serves, 'requests so far': released })]);
  });
  // A globally arbitrated tree's lower multiplexers hold nothing, but are there.
  const multiplexers = Array.from({ length: map.memories }, (_, memory) =>
    Array.from({ length: map.multiplexers }, (_, index) => map.memoryName(memory, `mux${index + 1}`)),
  );
  const others = new Set([...multiplexers.flat(), ...all.map((buffer) => buffer.node)]);
  for (const { name } of clients) others.delete(name);
  const occupied = (): TreeBuffer[] => all.filter(({ packets }) => [...packets].length > 0);
  return [
    { name: 'tree', shows: 'every packet in the memory tree', tables: () => tablesOf(occupied()) },
    ...clients,
    ...[...others].map((name) => node(name)),
  ];
}

function bufferTables(buffers: TreeBuffer[], now: number, cells: Cells): Table[] {
  const occupancy = buffers.map(({ node, name, packets, capacity }) => [
    node,
    name,
    [...packets].length,
    capacity === Infinity ? '' : capacity,
  ]);
  const packets = buffers.flatMap(({ node, name, packets }) =>
    Array.from(packets, (packet) => [node, name, packetKindName(packet), ...packetCells(packet, now, cells)]),
  );
  return [
    table('Buffers', ['node', 'buffer', 'used', 'capacity'], occupancy),
    table(
      'Packets',
      ['node', 'buffer', 'kind', 'client', 'request', ...LINE_COLUMNS, 'memory', 'cycles so far'],
      packets,
    ),
  ];
}

/** Only a client's request has all its fields set. */
function packetCells(
  { kind, client, serial, line, memory, releasedAt }: Packet,
  now: number,
  cells: Cells,
): Cell[] {
  const isRequest = kind !== PacketKind.Prefetch && kind !== PacketKind.Hit;
  const all = [
    client,
    isRequest ? serial : '',
    ...cells.line(line),
    isRequest ? memory : 0,
    isRequest ? now - releasedAt : '',
  ];
  return kind === PacketKind.Dummy || kind === PacketKind.Slot ? all.fill('') : all;
}

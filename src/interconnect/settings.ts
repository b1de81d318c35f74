import * as z from 'zod';
import { choice, integer, section } from '../kernel/settings.js';
import { TREE_KINDS, treeKeys, type TreeKind } from './tree/settings.js';

const NETWORK_KINDS = ['mesh', 'crossbar'] as const;

function only(
  kind: 'mesh' | 'crossbar',
  ...[fallback, min, max, description]: Parameters<typeof integer>
): z.ZodDefault<z.ZodInt> {
  return integer(fallback, min, max, description).meta({ description, onlyWith: { kind } });
}

export const interconnectSettings = section({
  kind: choice(
    [...NETWORK_KINDS, ...TREE_KINDS],
    'mesh',
    'A network that carries coherence, or a memory tree',
  ),
  memoryTree: choice(['none', ...TREE_KINDS], 'none', 'A tree between the LLC banks and memory').meta({
    onlyWith: { kind: [...NETWORK_KINDS] },
  }),
  linkBytes: integer(32, 1, 1024, 'Bytes that a link or port carries in a cycle: one flit'),
  localLatency: integer(1, 0, 1000, 'Cycles between endpoints of one tile; 0 sends them through the switch'),
  jitter: integer(0, 0, 10_000, 'Up to this many seeded random extra cycles a message, to reorder them'),

  latency: only('crossbar', 4, 1, 10_000, 'Cycles for a one-flit message to cross the idle crossbar'),

  columns: only('mesh', 0, 0, 256, 'Tiles in a row; 0 makes the mesh as square as possible'),
  routerLatency: only('mesh', 2, 0, 1000, 'Cycles in each router'),
  linkLatency: only('mesh', 1, 1, 1000, 'Cycles on each link, those to and from a tile included'),
  interfaceLatency: only('mesh', 1, 0, 1000, 'Cycles to pack and unpack a message, paid once'),
  creditLatency: only('mesh', 1, 0, 1000, 'Cycles until a router learns that a buffer of the next is free'),
  buffers: only('mesh', 4, 1, 64, 'Packets that a router input holds for each virtual network'),

  ...treeKeys,
});

export type InterconnectSettings = z.output<typeof interconnectSettings>;

/** The kind of tree that is the whole interconnect; null on a coherent machine. */
export function platformTree({ kind }: InterconnectSettings): TreeKind | null {
  return kind === 'mesh' || kind === 'crossbar' ? null : kind;
}

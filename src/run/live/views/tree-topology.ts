import type { Connection } from '../../../interconnect/tree/memory-tree.js';
import type { TreeMap } from '../tree-map.js';
import type { Drawing } from './drawing.js';

/**
 * Draws the clients in `row`, by leaf, and the memories at the bottom. A request counts on every link of its
 * path once its client has released it. Prefetches, and what tells their prefetcher of hits, are left out.
 */
export function drawTree(drawing: Drawing, map: TreeMap, row: number): void {
  const { connections, layout } = map.tree;
  const routerLevels = Math.log2(map.memories);
  for (const connection of connections) {
    drawing.node(map.clientName(connection.id), 'client', { column: connection.leaf * map.memories, row });
    drawRouters(drawing, map, connection, row);
  }
  const levels = layout.kind === 'arbiter' ? 1 : layout.depth;
  for (let memory = 0; memory < map.memories; memory++)
    drawFunnel(drawing, map, memory, row + routerLevels + levels);
}

function drawRouters(
  drawing: Drawing,
  map: TreeMap,
  { id, leaf, releasedTo }: Connection,
  clientRow: number,
): void {
  const { memories } = map;
  for (let router = 1; router < memories; router++) {
    const { level, first, span } = placeInHeap(router, memories);
    const name = map.clientName(id, `router${router}`);
    const load = releasedTo.subarray(first, first + span).reduce((sum, count) => sum + count);
    drawing.node(name, 'router', { column: leaf * memories + first, row: clientRow + 1 + level });
    drawing.link(map.clientName(id, router === 1 ? '' : `router${router >> 1}`), name, load);
  }
}

function drawFunnel(drawing: Drawing, map: TreeMap, memory: number, rootRow: number): void {
  const { multiplexers, memories } = map;
  const { connections, layout } = map.tree;
  const width = 2 ** layout.depth;
  const nameOf = (multiplexer: number): string => map.memoryName(memory, `mux${multiplexer}`);
  const loads = new Array<number>(multiplexers + 1).fill(0);
  for (const { id, leaf, releasedTo } of connections) {
    const entry = layout.kind === 'arbiter' ? 1 : (width + leaf) >> 1;
    const exit = map.clientName(id, memories === 1 ? '' : `router${(memories + memory) >> 1}`);
    drawing.link(exit, nameOf(entry), releasedTo[memory]);
    for (let multiplexer = entry; multiplexer >= 1; multiplexer >>= 1)
      loads[multiplexer] += releasedTo[memory];
  }
  // The trees of several memories lie side by side.
  const columnOf = (first: number, span: number): number => memory * width + first + (span - 1) / 2;
  for (let multiplexer = 1; multiplexer <= multiplexers; multiplexer++) {
    const { level, first, span } = placeInHeap(multiplexer, width);
    drawing.node(nameOf(multiplexer), 'multiplexer', { column: columnOf(first, span), row: rootRow - level });
    if (multiplexer > 1) drawing.link(nameOf(multiplexer), nameOf(multiplexer >> 1), loads[multiplexer]);
  }
  let [before, row] = [nameOf(1), rootRow];
  for (const kind of [...map.afterRoot, 'memory' as const]) {
    const name = map.memoryName(memory, kind === 'memory' ? '' : kind);
    drawing.node(name, kind, { column: columnOf(0, width), row: ++row });
    drawing.link(before, name, loads[1]);
    before = name;
  }
}

/** Of a node in a binary heap over `width` ends: its depth, and the ends below it. */
function placeInHeap(node: number, width: number): { level: number; first: number; span: number } {
  const level = 31 - Math.clz32(node);
  const span = width >> level;
  return { level, first: node * span - width, span };
}

// Turns a topology's grid cells into boxes and wires, in pixels.
import type { TopologyLink, TopologyNode, TopologyView } from '../../typescript/browser.js';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Point = [x: number, y: number];
type Place = [x: number, y: number, width: number, height: number];

export interface Layout {
  width: number;
  height: number;
  /** Backgrounds of the parts that belong together. */
  tiles: Box[];
  /** A crossbar has several, which form a comb. */
  boxes: Map<string, Box[]>;
  wire(link: TopologyLink): Point[];
}

const MARGIN = 16;
const TILE = { width: 140, height: 118, pitchX: 180, pitchY: 156 };
const IN_TILE: Record<string, Place> = {
  core: [4, 4, 132, 34],
  generator: [4, 4, 132, 110],
  l1i: [4, 42, 64, 22],
  l1d: [72, 42, 64, 22],
  l2: [4, 67, 64, 22],
  coherence: [72, 67, 64, 22],
  bank: [4, 92, 132, 22],
  router: [146, 124, 26, 26],
};
const LEAF = { width: 104, height: 88 };
const IN_LEAF: Record<string, Place> = {
  core: [-48, 0, 96, 34],
  l1i: [-48, 37, 47, 32],
  l1d: [1, 37, 47, 32],
};
const TREE_PITCH_Y = 62;
/** The two directions of a link run side by side. */
const LANE = 4;

const partOf = ({ kind, name }: TopologyNode): string =>
  kind === 'cache' ? name.slice(name.indexOf('.') + 1) : kind;
const cellOf = ({ column, row }: TopologyNode): string => `${column} ${row}`;
const boxAt = (x: number, y: number, [dx, dy, width, height]: Place): Box => ({
  x: x + dx,
  y: y + dy,
  width,
  height,
});
const centreOf = ({ x, y, width, height }: Box): Point => [x + width / 2, y + height / 2];

export function layOut({ nodes }: TopologyView): Layout {
  const boxes = new Map<string, Box[]>();
  const isTiled = nodes.some(({ kind }) => kind === 'bank' || kind === 'generator');
  const inTiles = nodes.filter(
    (node) => isTiled && partOf(node) in IN_TILE && !node.name.startsWith('tree.'),
  );
  const tiles = placeTiles(inTiles, boxes);
  const crossbar = nodes.find(({ kind }) => kind === 'crossbar');
  if (crossbar) boxes.set(crossbar.name, combUnder(tiles));
  if (isTiled) placeMemory(nodes, boxes);
  placeTree(
    nodes.filter(({ name }) => !boxes.has(name)),
    boxes,
  );

  const byName = new Map(nodes.map((node) => [node.name, node]));
  const { right, bottom } = extentOf(boxes);
  return {
    width: right + MARGIN,
    height: bottom + MARGIN,
    tiles,
    boxes,
    wire: ({ from, to }) => route(byName.get(from) as TopologyNode, byName.get(to) as TopologyNode, boxes),
  };
}

function extentOf(boxes: Layout['boxes']): { right: number; bottom: number } {
  const all = [...boxes.values()].flat();
  return {
    right: all.reduce((most, { x, width }) => Math.max(most, x + width), 0),
    bottom: all.reduce((most, { y, height }) => Math.max(most, y + height), 0),
  };
}

function placeTiles(nodes: TopologyNode[], boxes: Layout['boxes']): Box[] {
  const tiles = new Map<string, Box>();
  const banksIn = (cell: string): TopologyNode[] =>
    nodes.filter((node) => node.kind === 'bank' && cellOf(node) === cell);
  for (const node of nodes) {
    const [x, y] = [MARGIN + 8 + node.column * TILE.pitchX, MARGIN + node.row * TILE.pitchY];
    const box = boxAt(x, y, IN_TILE[partOf(node)]);
    if (node.kind === 'bank') {
      const banks = banksIn(cellOf(node));
      box.width /= banks.length;
      box.x += box.width * banks.indexOf(node);
    }
    boxes.set(node.name, [box]);
    if (node.kind !== 'router') tiles.set(cellOf(node), { x, y, width: TILE.width, height: TILE.height });
  }
  return [...tiles.values()];
}

function combUnder(tiles: Box[]): Box[] {
  const x = MARGIN + 8;
  const right = Math.max(...tiles.map((tile) => tile.x)) + TILE.pitchX;
  const rows = [...new Set(tiles.map(({ y }) => y + TILE.height + 14))].sort((a, b) => a - b);
  const teeth = rows.map((y) => ({ x, y, width: right - x, height: 16 }));
  return [{ x: right - 2, y: rows[0], width: 14, height: rows[rows.length - 1] - rows[0] + 16 }, ...teeth];
}

function placeMemory(nodes: TopologyNode[], boxes: Layout['boxes']): void {
  if (!nodes.some(({ name }) => name === 'memory')) return;
  const { right, bottom } = extentOf(boxes);
  const channels = nodes.filter(({ kind }) => kind === 'channel');
  const width = Math.max(right, channels.length * 100);
  boxes.set('memory', [{ x: 6, y: bottom + 24, width, height: 26 }]);
  channels.forEach(({ name }, index) => {
    boxes.set(name, [boxAt(6 + ((index + 0.5) * width) / channels.length, bottom + 76, [-46, 0, 92, 26])]);
  });
}

function placeTree(nodes: TopologyNode[], boxes: Layout['boxes']): void {
  const isOfCore = ({ kind }: TopologyNode): boolean => kind === 'core' || kind === 'cache';
  const wide = nodes.filter((node) => isOfCore(node) || node.kind === 'client');
  const columns = [...new Set(wide.map(({ column }) => column))].sort((a, b) => a - b);
  const spacing = Math.min(4, ...columns.slice(1).map((column, at) => column - columns[at]));
  const pitch = Math.max(34, LEAF.width / spacing);
  let y = extentOf(boxes).bottom + (boxes.size > 0 ? 30 : MARGIN);
  for (const row of [...new Set(nodes.map((node) => node.row))].sort((a, b) => a - b)) {
    const inRow = nodes.filter((node) => node.row === row);
    for (const node of inRow) {
      const isSmall = node.kind === 'router' || node.kind === 'multiplexer';
      const place: Place = IN_LEAF[partOf(node)] ?? (isSmall ? [-13, 0, 26, 26] : [-44, 0, 88, 26]);
      boxes.set(node.name, [boxAt(MARGIN + LEAF.width / 2 + node.column * pitch, y, place)]);
    }
    y += inRow.some(isOfCore) ? LEAF.height : TREE_PITCH_Y;
  }
}

function route(from: TopologyNode, to: TopologyNode, boxes: Layout['boxes']): Point[] {
  const [start, end] = [from, to].map(({ name }) => boxes.get(name) as Box[]);
  const [[x1, y1], [x2, y2]] = [centreOf(start[0]), centreOf(end[0])];
  if (from.kind === 'crossbar') return stub(to, end[0], start, LANE);
  if (to.kind === 'crossbar') return stub(from, start[0], end, -LANE);
  if (from.name === 'memory')
    return [
      [x2, y1],
      [x2, y2],
    ];
  if (from.kind === 'bank' && to.name === 'memory') {
    const gutter = MARGIN + from.column * TILE.pitchX + 4;
    return [
      [x1, y1],
      [gutter, y1],
      [gutter, y2],
    ];
  }
  if (from.name.startsWith('tree.') || to.name.startsWith('tree.'))
    return [
      [x1, y1],
      [x2, y2],
    ];
  if (from.kind !== 'router') return spur(from, start[0], end[0], 2);
  if (to.kind !== 'router') return spur(to, end[0], start[0], -2);
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  const [dx, dy] = [(LANE * (y1 - y2)) / length, (LANE * (x2 - x1)) / length];
  return [
    [x1 + dx, y1 + dy],
    [x2 + dx, y2 + dy],
  ];
}

/** Between a part of a tile and the tile's router. */
function spur({ kind }: TopologyNode, part: Box, router: Box, lane: number): Point[] {
  const [x, y] = centreOf(router);
  const [right, bottom] = [part.x + part.width, part.y + part.height];
  if (kind === 'bank')
    return [
      [right - 14 + 2 * lane, bottom - 4],
      [x - 8, y - 6 - lane],
    ];
  return [
    [right - 4, bottom - 11 + 2 * lane],
    [x - 8 - lane, y - 8],
  ];
}

/** Between a part of a tile and the tooth of the crossbar below it. */
function stub({ kind }: TopologyNode, part: Box, comb: Box[], lane: number): Point[] {
  const tooth = comb.slice(1).find(({ y }) => y > part.y) ?? comb[0];
  const [x, y] = centreOf(part);
  if (kind !== 'coherence')
    return [
      [x + lane, y],
      [x + lane, tooth.y + 4],
    ];
  const beside = part.x + part.width + 14 + lane;
  return [
    [x, y - lane],
    [beside, y - lane],
    [beside, tooth.y + 4],
  ];
}

import { grouped, table } from '../report-text.js';
import type { MachineBounds, ReportedBound } from './machine-bounds.js';
import type { TreeCost } from './tree-cost.js';

const TITLES = {
  machine: 'Bounds of the tree as it is simulated',
  garside: "Bounds by Garside's analysis, with buffers at the inputs",
  wang: "Bounds by Wang's analysis, with buffers at the outputs",
};

const COSTS: Record<keyof TreeCost, string> = {
  multiplexers: 'multiplexers',
  routers: 'routers',
  wires: 'wires',
  bufferEntries: 'buffer entries',
  arbiterBits: 'arbiter bits',
  luts: 'FPGA LUTs',
  registers: 'FPGA registers',
};

/** A column shows if any client has a cell in it. */
type Column = [title: string, cell: (client: ReportedBound) => string | undefined];

export function boundsText(bounds: MachineBounds, deadlines?: readonly (number | null)[]): string[] {
  const { analysis, clients, cost } = bounds;
  const isLate = ({ client, latency }: ReportedBound): boolean =>
    (latency ?? Infinity) > (deadlines?.[client] ?? Infinity);
  const columns: Column[] = [
    ['client', ({ client, role }) => `${role} ${client}`],
    ['leaf', ({ leaf }) => String(leaf)],
    ['outstanding', ({ outstanding }) => String(outstanding ?? 'any')],
    ['blocking', ({ blocking }) => figure(blocking)],
    ['latency', ({ latency }) => (latency === null ? 'unbounded' : grouped(latency))],
    ['deadline', ({ client }) => deadlines && figure(deadlines[client])],
    ['as printed', ({ printed }) => optional(printed?.latency)],
    ['grant gap', ({ gap }) => figure(gap)],
    ['service latency', ({ serviceLatency }) => optional(serviceLatency)],
    ['requests/kcycle', ({ bandwidth }) => significant(bandwidth * 1000)],
    ['MB/s', ({ bytesPerSecond }) => significant(bytesPerSecond / 1e6)],
    ['', (client) => (isLate(client) ? 'missed' : undefined)],
  ];
  const shown = columns.filter(([, cell]) => clients.some((client) => cell(client) !== undefined));
  const rows = clients.map((client) => shown.map(([, cell]) => cell(client) ?? ''));
  const costs = Object.entries(COSTS).flatMap(([key, name]) => {
    const count = cost[key as keyof TreeCost];
    return count === null ? [] : [[`  ${name}`, grouped(count)]];
  });
  return [
    TITLES[analysis],
    describeTree(bounds),
    '',
    ...table([shown.map(([title]) => title), ...rows]),
    '',
    ...notesOn(bounds),
    '',
    'Hardware',
    ...table(costs),
  ];
}

function describeTree({ tree: { kind, policy, leaves, memories } }: MachineBounds): string {
  const times = [...new Set(memories.map(({ latency }) => grouped(latency)))].join(' or ');
  const memory = memories.length === 1 ? 'a memory that answers' : `${memories.length} memories that answer`;
  const arbiter = policy === null || kind === 'tdm-tree' ? kind : `${kind} (${policy})`;
  return `${arbiter}, ${leaves} ${leaves === 1 ? 'leaf' : 'leaves'}, ${memory} within ${times} cycles`;
}

function notesOn({ clients, queuedService, tree }: MachineBounds): string[] {
  const notes = [
    `Blocking is in ${tree.policy === null ? 'requests' : 'intervals'}, and times are in cycles. ` +
      'The bandwidth holds while a client has a request waiting.',
  ];
  if (clients.some(({ printed }) => printed?.latency !== undefined))
    notes.push('"As printed" is the latency by the formula in the thesis, which a request can exceed.');
  if (tree.prefetcher !== null)
    notes.push(
      clients.every(({ latency }) => latency === null)
        ? `There is no bound: ${tree.prefetcher} takes memory time that no arbiter accounts for. safe-prefetch keeps one.`
        : `Latencies include the pipeline of ${tree.prefetcher}. The hardware below leaves it out.`,
    );
  if (queuedService !== null && queuedService.rootQueue > 0) {
    const { outstanding, rootQueue, printedLatency } = queuedService;
    notes.push(
      `By Wang's rule, ${grouped(outstanding)} requests keep their order in a root queue of ${grouped(rootQueue)}; ` +
        `his bound is then ${grouped(printedLatency)}.`,
    );
  }
  return notes;
}

function figure(value: number | null): string {
  return value === null ? '-' : grouped(value);
}

function optional(value: number | undefined): string | undefined {
  return value === undefined ? undefined : grouped(value);
}

function significant(value: number): string {
  return value >= 999.5 || value === 0 ? grouped(value) : value.toPrecision(3);
}

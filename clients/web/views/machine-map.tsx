import type { VNode } from 'preact';
import type { CoreState, TopologyNode, TopologyView } from '../../typescript/browser.js';
import { figure, percent } from '../core/format.js';
import type { Statistics } from '../core/run-data.js';
import { COLOURS, inkOn } from '../core/theme.js';
import type { Box, Layout } from './machine-layout.js';

export const CORE_COLOURS: Record<CoreState, string> = {
  running: COLOURS.green,
  spinning: COLOURS.orange,
  sleeping: COLOURS.sky,
  idle: COLOURS.pale,
  done: COLOURS.grey,
};

/** From the middle of the plasma scale, which rises in lightness and shows on both backgrounds. */
export const LOAD_COLOURS = ['#5a4fcf', '#9c3fb0', '#d5546e', '#f68f44', '#f5c400'];

interface MapProps {
  topology: TopologyView;
  layout: Layout;
  /** For each link, per cycle. */
  rates: number[];
  statistics: Statistics;
  selected?: string;
  width: number;
  onSelect(name: string): void;
}

export function MachineMap({
  topology,
  layout,
  rates,
  statistics,
  selected,
  width,
  onSelect,
}: MapProps): VNode {
  const busiest = Math.max(0, ...rates);
  // The busiest lie on top where wires overlap.
  const wires = topology.links
    .map((link, at) => ({ link, rate: rates[at] }))
    .filter(({ link }) => link.load !== null || link.to.startsWith('tree.'))
    .sort((a, b) => a.rate - b.rate);
  return (
    <svg
      class="machine"
      viewBox={`0 0 ${layout.width} ${layout.height}`}
      width={width}
      role="group"
      aria-label="The machine's parts"
    >
      {layout.tiles.map((tile) => (
        <rect class="tile" {...tile} rx={6} />
      ))}
      {wires.map(({ link, rate }) => (
        <polyline
          class={rate > 0 ? 'wire' : 'wire rule'}
          points={layout.wire(link).join(' ')}
          stroke={
            rate > 0
              ? (LOAD_COLOURS[Math.ceil((LOAD_COLOURS.length * rate) / busiest) - 1] ?? LOAD_COLOURS.at(-1))
              : undefined
          }
          stroke-width={rate > 0 ? 1.5 + (3.5 * rate) / busiest : 1.5}
        >
          <title>{`${link.from} → ${link.to}: ${figure(rate)} ${link.unit} per cycle`}</title>
        </polyline>
      ))}
      {topology.nodes.map((node) => (
        <Part
          key={node.name}
          boxes={layout.boxes.get(node.name) ?? []}
          isSelected={node.name === selected}
          {...{ node, statistics, onSelect }}
        />
      ))}
    </svg>
  );
}

interface PartProps extends Pick<MapProps, 'statistics' | 'onSelect'> {
  node: TopologyNode;
  boxes: Box[];
  isSelected: boolean;
}

function Part({ node, boxes, statistics, isSelected, onSelect }: PartProps): VNode {
  const { name, state, kind } = node;
  const box = boxes[boxes.length - 1];
  const colour = state && CORE_COLOURS[state];
  const words = wordsOf(node, statistics, box);
  const lines = box.height > 30 ? words.filter(Boolean) : [words.join(' ')];
  const press = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onSelect(name);
  };
  return (
    <g
      class={isSelected ? 'part selected' : 'part'}
      role="button"
      tabindex={0}
      aria-label={name}
      onClick={() => onSelect(name)}
      onKeyDown={press}
    >
      <title>{[name, node.thread, node.activity].filter(Boolean).join(', ')}</title>
      {boxes.map((each) => (
        <rect
          {...each}
          rx={kind === 'router' || kind === 'multiplexer' ? 13 : 4}
          style={{ fill: colour ?? '' }}
        />
      ))}
      {boxes.slice(1, -1).map(({ x, y, width, height }) => (
        <text class="middle" x={x + width / 2} y={y + height / 2}>
          {lines[0]}
        </text>
      ))}
      {lines.map((line, at) => (
        <text
          class="middle"
          x={box.x + box.width / 2}
          y={box.y + box.height / 2 + 14 * (at - (lines.length - 1) / 2)}
          fill={colour && inkOn(colour)}
        >
          {line}
        </text>
      ))}
    </g>
  );
}

function wordsOf({ name, kind, state }: TopologyNode, statistics: Statistics, { width }: Box): string[] {
  const last = name.slice(name.lastIndexOf('.') + 1);
  const spaced = last.replace(/(\d+)$/, ' $1');
  const missRate = statistics[`${name}.misses`] / statistics[`${name}.accesses`];
  const missed = Number.isFinite(missRate) ? percent(missRate) : '';
  switch (kind) {
    case 'core': {
      const ipc = statistics[`${name}.instructions`] / statistics[`${name}.cycles`];
      const speed = Number.isFinite(ipc) ? `IPC ${ipc.toFixed(2)}` : '';
      return width > 100 ? [[spaced, speed].filter(Boolean).join(' · '), state ?? ''] : [spaced, state ?? ''];
    }
    case 'cache':
      return [last.toUpperCase(), missed];
    case 'bank':
      return width > 100
        ? [[`LLC ${spaced}`, missed].filter(Boolean).join(' · ')]
        : [width > 45 ? spaced : last.replace(/\D+/, '')];
    case 'coherence':
      return ['coherence'];
    case 'crossbar':
      return ['crossbar'];
    case 'router':
      return ['R'];
    case 'multiplexer':
      return ['M'];
    default:
      return [name === 'memory' ? 'memory controller' : spaced];
  }
}

import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Run, TopologyView } from '../../typescript/browser.js';
import { figure } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { setOptions, useRoute } from '../core/route.js';
import { hasEnded, type RunPair, useStatistics, useView } from '../core/run-data.js';
import { Loading } from '../widgets/notices.js';
import { Key, Panel } from '../widgets/panel.js';
import { Inspector } from './inspector.js';
import { layOut } from './machine-layout.js';
import { CORE_COLOURS, LOAD_COLOURS, MachineMap } from './machine-map.js';

const CACHES = ['core*.l1i', 'core*.l1d', 'core*.l2', 'llc.bank*'];
const PATTERNS = [
  'core*.instructions',
  'core*.cycles',
  ...CACHES.flatMap((cache) => [`${cache}.accesses`, `${cache}.misses`]),
];
const MAX_SCALE = 1.7;

export function MachineView({ run }: RunPair): VNode {
  const { value: topology, error } = useView(run, 'topology');
  return (
    <div class="beside">
      {topology ? <Topology {...{ run, topology }} /> : <Loading error={error} />}
      <Inspector run={run} />
    </div>
  );
}

function Topology({ run, topology }: { run: Run; topology: TopologyView }): VNode {
  const { inspect: selected } = useRoute().options;
  const statistics = useStatistics(run, PATTERNS, 1000);
  const [box, room] = useWidth();
  const [isEnlarged, setEnlarged] = useState(false);
  const layout = useMemo(() => layOut(topology), [topology.nodes.length]);
  const before = useEarlier(topology);
  const since = hasEnded(run) ? undefined : before;
  const cycles = topology.cycle - (since?.cycle ?? 0);
  const rates = useMemo(
    () => topology.links.map(({ load }, at) => ((load ?? 0) - (since?.links[at].load ?? 0)) / cycles || 0),
    [topology, since],
  );
  const fitting = Math.min(
    MAX_SCALE,
    room / layout.width,
    Math.max(0.8, (innerHeight - 330) / layout.height),
  );
  const width = layout.width * (isEnlarged ? Math.max(1, fitting) : fitting);
  // Sixty-four tiles are not drawn again for each tick of the progress.
  const map = useMemo(
    () => (
      <MachineMap
        {...{ topology, layout, rates, selected, width }}
        statistics={statistics ?? {}}
        onSelect={(inspect) => setOptions({ inspect, where: undefined })}
      />
    ),
    [topology, rates, statistics, selected, width],
  );

  const busiest = Math.max(0, ...rates);
  const states = Object.entries(CORE_COLOURS).filter(() => topology.nodes.some(({ state }) => state));
  const loads = LOAD_COLOURS.map((colour, step) => ({
    colour,
    label: `≤ ${figure((busiest * (step + 1)) / LOAD_COLOURS.length)}`,
  }));
  const units = [...new Set(topology.links.filter(({ load }) => load !== null).map(({ unit }) => unit))].join(
    ' or ',
  );
  loads[loads.length - 1].label += ` ${units} per cycle`;
  const legend = [
    busiest > 0 &&
      `Links show their load from cycle ${figure(since?.cycle ?? 0)} to ${figure(topology.cycle)}.`,
    topology.nodes.some(({ kind }) => kind === 'cache') && 'Caches show their miss rate.',
    topology.nodes.some(({ kind }) => kind === 'router') && 'R is a router.',
    topology.nodes.some(({ kind }) => kind === 'multiplexer') && 'M is a multiplexer.',
    topology.cut,
  ];
  return (
    <Panel
      title={topology.kind === 'none' ? 'Cores, without timing' : `The machine: ${topology.kind}`}
      note={legend.filter(Boolean).join(' ')}
      tools={
        fitting < 1 && (
          <button class="small" aria-pressed={isEnlarged} onClick={() => setEnlarged(!isEnlarged)}>
            Full size
          </button>
        )
      }
      hasImage
      csv={() => [
        ['from', 'to', 'unit', 'since cycle 0', 'per cycle, as shown'],
        ...topology.links.flatMap(({ from, to, unit, load }, at) =>
          load === null ? [] : [[from, to, unit, load, rates[at]]],
        ),
      ]}
    >
      <div class="row">
        <Key entries={states.map(([label, colour]) => ({ label, colour }))} />
        {busiest > 0 && <Key entries={loads} />}
      </div>
      <div class="scroll" ref={box}>
        {map}
      </div>
    </Panel>
  );
}

/** The view before this one, unless the run has gone back. */
function useEarlier(topology: TopologyView): TopologyView | undefined {
  const seen = useRef<{ latest: TopologyView; earlier?: TopologyView }>({ latest: topology });
  const { latest } = seen.current;
  if (topology.cycle !== latest.cycle) {
    seen.current = { latest: topology, earlier: topology.cycle > latest.cycle ? latest : undefined };
  }
  return seen.current.earlier;
}

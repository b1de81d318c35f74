import type { VNode } from 'preact';
import type { BusEvent } from '../../typescript/browser.js';
import { byName, figure } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { COLOURS } from '../core/theme.js';
import { Key, Panel } from '../widgets/panel.js';

const [ROW, HEAD, LEFT, MIN_LANE, LETTER] = [26, 44, 140, 66, 6.6];

const FAMILIES = [
  {
    label: 'request',
    colour: COLOURS.blue,
    kinds: /^(Miss|Read|Get|Put[SEM]|Promote|Prefetch|Memory(Read|Write)|Tree(Read|Write))/,
  },
  { label: 'forward or invalidation', colour: COLOURS.red, kinds: /^(Inv$|Fwd|Recall)/ },
  { label: 'data', colour: COLOURS.green, kinds: /Data|Fill|Response/ },
  { label: 'acknowledgement or other', colour: COLOURS.grey, kinds: /./ },
];

const MEANINGS: Record<string, string | undefined> = {
  Miss: 'the line is not there',
  Read: 'asks for the line',
  ReadForWrite: 'asks for the line, to write',
  GetS: 'asks for a copy to read',
  GetM: 'asks to own the line',
  PutS: 'gives up a shared copy',
  PutE: 'gives up a clean line',
  PutM: 'writes the line back',
  Inv: 'drop your copy',
  InvAck: 'my copy is gone',
  FwdGetS: 'share your line',
  FwdGetM: 'hand your line over',
  DataShared: 'a copy to read',
  DataExclusive: 'the only copy',
  DataModified: 'the line, to write',
  Grant: 'you may write',
  Unblock: 'done; the next request may start',
  OwnerData: 'the owner’s data, for the LLC',
};

interface DiagramProps {
  title: string;
  note: string;
  events: BusEvent[];
  /** Each core and its private caches get one lane. */
  isFolded: boolean;
}

const noteOf = ({ kind, detail }: BusEvent): string => [MEANINGS[kind], detail].filter(Boolean).join('; ');

/** From the cores to memory. */
function depthOf(lane: string): string {
  const [core, part = ''] = lane.split('.');
  if (/^core\d+$/.test(core)) return `a ${core} ${['', 'l1i', 'l1d', 'l2', 'coherence'].indexOf(part)}`;
  return lane.startsWith('llc') ? `b ${lane}` : 'c';
}

export function SequenceDiagram({ title, note, events, isFolded }: DiagramProps): VNode {
  const [box, room] = useWidth();
  const laneOf = (name: string): string => (isFolded ? name.replace(/^(core\d+)\..*/, '$1') : name);
  const rows = events
    .map((event) => ({ event, from: laneOf(event.sender || event.component), to: laneOf(event.component) }))
    .filter(({ from, to }) => !isFolded || from !== to);
  const lanes = [...new Set(rows.flatMap(({ from, to }) => [from, to]))].sort((a, b) =>
    byName(depthOf(a), depthOf(b)),
  );
  const notesWidth = LETTER * Math.max(0, ...rows.map(({ event }) => noteOf(event).length));
  const pitch = Math.max(MIN_LANE, Math.min(190, (room - LEFT - notesWidth) / Math.max(1, lanes.length)));
  const xOf = (lane: string): number => LEFT + (lanes.indexOf(lane) + 0.5) * pitch;
  const notesAt = LEFT + lanes.length * pitch;
  const [width, height] = [notesAt + notesWidth, HEAD + ROW * rows.length + 6];
  const columns = [
    'cycle',
    'sentCycle',
    'sender',
    'kind',
    'component',
    'core',
    'origin',
    'virtualAddress',
    'symbol',
    'pc',
    'detail',
  ] as const;
  return (
    <Panel
      {...{ title, note }}
      hasImage
      csv={() => [[...columns], ...events.map((event) => columns.map((column) => event[column]))]}
    >
      <Key entries={FAMILIES} />
      <div class="scroll" ref={box}>
        <svg viewBox={`0 0 ${width} ${height}`} width={width} height={height} role="img" aria-label={title}>
          <g class="faint">
            <text class="end" x={86} y={28}>
              arrives at
            </text>
            <text class="end" x={LEFT - 6} y={28}>
              later
            </text>
          </g>
          {lanes.map((lane) => (
            <g transform={`translate(${xOf(lane)} 0)`}>
              <line class="rule" y1={HEAD - 6} y2={height} />
              {lane
                .split('.')
                .slice(-2)
                .map((word, at, words) => (
                  <text class="middle strong" y={28 - 14 * (words.length - 1 - at)}>
                    {word}
                  </text>
                ))}
            </g>
          ))}
          {rows.map(({ event, from, to }, at) => (
            <g class="message" transform={`translate(0 ${HEAD + (at + 0.7) * ROW})`}>
              <title>
                {[
                  event.symbol,
                  event.virtualAddress,
                  `${event.origin} of core ${event.core}`,
                  event.pc && `pc ${event.pc}`,
                  `sent at cycle ${event.sentCycle}`,
                ]
                  .filter(Boolean)
                  .join(', ')}
              </title>
              <text class="end" x={86}>
                {figure(event.cycle)}
              </text>
              <text class="end faint" x={LEFT - 6}>
                {at > 0 && `+${figure(event.cycle - rows[at - 1].event.cycle)}`}
              </text>
              <Arrow from={xOf(from)} to={xOf(to)} kind={event.kind} />
              <text class="faint" x={notesAt}>
                {noteOf(event)}
              </text>
            </g>
          ))}
        </svg>
      </div>
    </Panel>
  );
}

function Arrow({ from, to, kind }: { from: number; to: number; kind: string }): VNode {
  const { colour } = FAMILIES.find(({ kinds }) => kinds.test(kind)) ?? FAMILIES[3];
  const back = to >= from ? -8 : 8;
  return (
    <>
      <line x1={from} x2={to} stroke={colour} stroke-width={2} />
      <polygon points={`${to},0 ${to + back},-4.5 ${to + back},4.5`} fill={colour} />
      <text class="middle" x={(from + to) / 2} y={-9}>
        {kind}
      </text>
    </>
  );
}

import type { VNode } from 'preact';
import { compact, figure, percent, ticks } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { bothOf, nameOf, owners, type RunPair, type Statistics, useStatistics } from '../core/run-data.js';
import { COLOURS } from '../core/theme.js';
import { Empty, Loading } from '../widgets/notices.js';
import { Key, Panel } from '../widgets/panel.js';
import { TREE_CHARTS } from './charts.js';
import { TimeCharts } from './time-charts.js';

const PATTERNS = ['tree.client*'];
const FIELDS = ['requests', 'min', 'lowerQuartile', 'median', 'upperQuartile', 'max', 'bound'] as const;
const [ROW, LEFT, RIGHT, HEAD] = [24, 76, 300, 20];
const RUN_COLOURS = [COLOURS.sky, COLOURS.orange];

/** `bound` is NaN for a client that is promised nothing. */
type Latencies = Record<(typeof FIELDS)[number], number> & { client: number; run: number };

function latenciesOf(statistics: Statistics, run: number): Latencies[] {
  return owners(statistics, /^tree\.client(\d+)\.requests$/).map((client) => {
    const fields = FIELDS.map((field) => [field, statistics[`tree.client${client}.${field}`] ?? NaN]);
    return { ...(Object.fromEntries(fields) as Latencies), client: Number(client), run };
  });
}

export function RealTimeView({ run, other }: RunPair): VNode {
  const statistics = [useStatistics(run, PATTERNS), useStatistics(other, PATTERNS)];
  if (statistics[0] === undefined) return <Loading />;
  const rows = statistics
    .flatMap((own, at) => latenciesOf(own ?? {}, at))
    .sort((a, b) => a.client - b.client);
  if (rows.length === 0) {
    return (
      <Empty title="This machine has no memory tree">
        Only those promise a worst case. <a href="#/">Launch a run</a> with the preset <code>bluetree</code>{' '}
        or <code>meshed-bluetree</code>.
      </Empty>
    );
  }
  return (
    <>
      <Boxes rows={rows} names={bothOf({ run, other }).map(nameOf)} />
      <TimeCharts {...{ run, other }} charts={TREE_CHARTS} />
    </>
  );
}

function verdictOf(rows: Latencies[]): string {
  const bounded = rows.filter(({ bound, requests, run }) => run === 0 && bound > 0 && requests > 0);
  if (bounded.length === 0) return 'No client with a bound has had a response yet.';
  const { client, max, bound } = bounded.reduce((a, b) => (b.max / b.bound > a.max / a.bound ? b : a));
  if (max > bound)
    return `Client ${client} has exceeded its bound: ${figure(max)} cycles against ${figure(bound)}.`;
  return `Every bound has held. Client ${client} came nearest, at ${percent(max / bound)}.`;
}

function Boxes({ rows, names }: { rows: Latencies[]; names: string[] }): VNode {
  const [box, width] = useWidth();
  const title = 'Latency of each client against its bound';
  const length = Math.max(0, width - LEFT - RIGHT);
  const longest = 1.02 * Math.max(1, ...rows.flatMap(({ max, bound }) => [max || 0, bound || 0]));
  const xOf = (cycles: number): number => LEFT + (cycles * length) / longest;
  const bottom = HEAD + ROW * rows.length;
  const { values, step } = ticks(0, longest, length / 90);
  const figures = (texts: string[], y: number): VNode[] =>
    texts.map((text, column) => (
      <text class="end" x={width - 72 * (texts.length - 1 - column) - 2} y={y}>
        {text}
      </text>
    ));
  return (
    <Panel
      title={title}
      note={`${verdictOf(rows)} A box spans the middle half of the latencies, with the median; its line goes from the best to the worst.`}
      hasImage
      csv={() => [
        ['run', 'client', ...FIELDS],
        ...rows.map((row) => [names[row.run], row.client, ...FIELDS.map((field) => row[field])]),
      ]}
    >
      <Key
        entries={[
          ...names.map((label, at) => ({ label, colour: RUN_COLOURS[at] })),
          { label: 'bound', colour: COLOURS.red },
        ]}
      />
      <div ref={box}>
        <svg
          viewBox={`0 0 ${width} ${bottom + 38}`}
          width={width}
          height={bottom + 38}
          role="img"
          aria-label={title}
        >
          <g class="faint">
            {values.map((cycles) => (
              <g transform={`translate(${xOf(cycles)} 0)`}>
                <line class="rule" y1={HEAD} y2={bottom + 4} />
                <text class="middle" y={bottom + 13}>
                  {compact(cycles, step)}
                </text>
              </g>
            ))}
            <text class="middle" x={LEFT + length / 2} y={bottom + 29}>
              cycles from a request’s release to its response
            </text>
            {figures(['requests', 'worst', 'bound', 'of bound'], 9)}
          </g>
          {rows.map((row, at) => (
            <g transform={`translate(0 ${HEAD + (at + 0.5) * ROW})`}>
              <title>{FIELDS.map((field) => `${field} ${figure(row[field])}`).join(', ')}</title>
              <text class="end" x={LEFT - 8}>
                client {row.client}
              </text>
              {row.requests > 0 && (
                <>
                  <path class="ink" d={`M${xOf(row.min)} -4v8m0 -4H${xOf(row.max)}m0 -4v8`} />
                  <rect
                    x={xOf(row.lowerQuartile) - 3}
                    width={xOf(row.upperQuartile) - xOf(row.lowerQuartile) + 6}
                    y={-8}
                    height={16}
                    rx={2}
                    fill={RUN_COLOURS[row.run]}
                  />
                  <path class="ink" d={`M${xOf(row.median)} -8v16`} />
                </>
              )}
              {row.bound > 0 && (
                <rect x={xOf(row.bound) - 1.5} y={-10} width={3} height={20} fill={COLOURS.red} />
              )}
              {figures(
                [
                  figure(row.requests),
                  figure(row.requests > 0 ? row.max : NaN),
                  row.bound > 0 ? figure(row.bound) : 'none',
                  percent(row.max / row.bound),
                ],
                0,
              )}
            </g>
          ))}
        </svg>
      </div>
    </Panel>
  );
}

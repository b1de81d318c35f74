import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Client, Run } from '../../typescript/browser.js';
import { useClient } from '../core/daemon.js';
import { figure } from '../core/format.js';
import { useAnswer } from '../core/hooks.js';
import { useRoute } from '../core/route.js';
import { bothOf, cycleOf, nameOf, type RunPair, useView, versionOf } from '../core/run-data.js';
import { LINE_COLOURS } from '../core/theme.js';
import { markOf, type Range, zoomOf } from '../core/zoom.js';
import { LineChart, type LineChartProps, type PlottedLine } from '../widgets/line-chart.js';
import { Empty, Loading } from '../widgets/notices.js';
import { ZoomBar } from '../widgets/zoom-bar.js';
import { type Chart, Samples } from './charts.js';
import { resample } from './rates.js';

/** The page holds no more of a run than this, however long the run is. A zoom asks again. */
const MAX_POINTS = 300;
const MAX_VALUES = 60_000;

interface TimeChartsProps extends RunPair {
  charts: Chart[];
  toolsOf?(chart: Chart): ComponentChildren;
}

export function TimeCharts({ run, other, charts, toolsOf }: TimeChartsProps): VNode {
  const client = useClient();
  const route = useRoute();
  const zoom = zoomOf(route);
  const runs = bothOf({ run, other });
  const machines = [useView(run, 'machine').value, useView(other, 'machine').value];
  const chartsKey = charts.map(({ title, unit }) => title + unit).join();
  const { value: fetched, error } = useAnswer(
    () => Promise.all(runs.map((each, at) => fetchSamples(client, each, charts, zoom, machines[at]))),
    JSON.stringify([runs.map(({ id }) => id), chartsKey, zoom, machines.map((machine) => machine?.clockMHz)]),
    runs.map(versionOf).join(),
  );
  const plots = useMemo(() => fetched && plotsOf(charts, fetched), [fetched, chartsKey]);
  if (fetched === undefined || plots === undefined) return <Loading error={error} />;

  const { cycles, phases, total } = fetched[0].reply;
  // A fast-forward has no samples, and may be most of the run.
  const from = Math.min(...fetched.map(({ firstCycle }) => firstCycle));
  const whole = { from, to: Math.max(1, ...runs.map(cycleOf)) };
  const sampled = { from, to: Math.max(1, ...fetched.map((samples) => samples.reply.cycles.at(-1) ?? 0)) };
  const measuredAt = phases.findIndex(
    (phase, at) => at > 0 && phase === 'measuring' && phases[at - 1] !== phase,
  );
  const marks = [
    { cycle: cycles[measuredAt], label: 'measuring' },
    { cycle: run.parentId ? run.forkCycle : undefined, label: 'fork' },
    ...run.changes
      .filter(({ cycle }) => cycle !== run.forkCycle)
      .map(({ cycle }) => ({ cycle, label: 'change' })),
    { cycle: markOf(route), label: 'mark' },
  ].filter((mark): mark is LineChartProps['marks'][number] => mark.cycle !== undefined);
  return (
    <>
      <ZoomBar whole={whole} />
      <p class="note">
        {other && `Solid lines are “${nameOf(run)}”, and dashed ones “${nameOf(other)}”. `}
        Each step is the exact mean between two samples; {figure(cycles.length)} of the {figure(total)} in
        this range are drawn.
      </p>
      {cycles.length < 2 ? (
        <Empty title="Too few samples here to draw">
          {zoom ? 'Zoom out' : 'Let the run go on'}, or launch it with a small “Sample every”, such as 500
          cycles.
        </Empty>
      ) : (
        <div class="charts">
          {plots.map(({ chart, ...plot }) => (
            <LineChart
              key={chart.title + chart.unit}
              title={chart.title}
              unit={chart.unit}
              {...plot}
              range={zoom ?? sampled}
              marks={marks}
              tools={toolsOf?.(chart)}
            />
          ))}
        </div>
      )}
    </>
  );
}

async function fetchSamples(
  client: Client,
  run: Run,
  charts: Chart[],
  zoom?: Range,
  machine: Record<string, unknown> = {},
): Promise<Samples> {
  const patterns = [...new Set(charts.flatMap((chart) => chart.patterns ?? []))];
  const sums = [...new Set(charts.flatMap((chart) => chart.sums ?? []))];
  const [probe, earlier] = await Promise.all([
    client.series(run.id, { patterns: [...patterns, ...sums], maxPoints: 2 }),
    zoom && client.series(run.id, { toCycle: zoom.from, maxPoints: 1 }),
  ]);
  const names = probe.columns.map(({ name }) => name);
  const maxPoints = Math.min(MAX_POINTS, Math.floor(MAX_VALUES / (names.length + 1)));
  // From the sample before the range to one that is likely past it, so that the lines reach its ends.
  const fromCycle = earlier?.cycles[0] ?? 0;
  const [firstCycle = 0, lastCycle = firstCycle] = probe.cycles;
  const spacing = (lastCycle - firstCycle) / Math.max(1, probe.total - 1);
  const toCycle = zoom && Math.ceil(zoom.to + 2 * spacing);
  const reply = await client.series(run.id, { patterns, sums, maxPoints, fromCycle, toCycle });
  const { clockMHz = NaN, lineSize = NaN } = machine as Partial<Samples['machine']>;
  return new Samples(reply, { clockMHz, lineSize }, names, firstCycle);
}

function plotsOf(
  charts: Chart[],
  fetched: Samples[],
): { chart: Chart; cycles: number[]; lines: PlottedLine[] }[] {
  const cycles = [...new Set(fetched.flatMap((samples) => samples.reply.cycles))].sort((a, b) => a - b);
  return charts.flatMap((chart) => {
    const labels: string[] = [];
    const lines = fetched.flatMap((samples, at) => {
      return chart.lines(samples).map(([label, values]) => {
        if (!labels.includes(label)) labels.push(label);
        return {
          label: at === 0 ? label : `vs ${label}`,
          colour: LINE_COLOURS[labels.indexOf(label) % LINE_COLOURS.length],
          isDashed: at > 0,
          values: resample(samples.reply.cycles, values, cycles),
        };
      });
    });
    return lines.length === 0 ? [] : [{ chart, cycles, lines }];
  });
}

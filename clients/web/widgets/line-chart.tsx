import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import { compact, figure } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { CANVAS_FONT, styleColour, useTheme } from '../core/theme.js';
import { type Range, setMark, setZoom } from '../core/zoom.js';
import { Panel } from './panel.js';

export interface PlottedLine {
  label: string;
  colour: string;
  /** Of the run that is compared with. */
  isDashed: boolean;
  /** Each holds from the cycle before up to its own. */
  values: (number | null)[];
}

export interface LineChartProps {
  title: string;
  unit: string;
  cycles: number[];
  lines: PlottedLine[];
  range: Range;
  marks: { cycle: number; label: string }[];
  tools?: ComponentChildren;
}

export function LineChart(props: LineChartProps): VNode {
  const { title, unit, cycles, lines, range, marks, tools } = props;
  const [box, width] = useWidth();
  const theme = useTheme();
  const plot = useRef<uPlot | null>(null);
  const latest = useRef(props);
  const [cursor, setCursor] = useState<number | null>(null);
  const [hidden, setHidden] = useState<string[]>([]);
  latest.current = props;
  const shown = lines.filter(({ label }) => !hidden.includes(label));
  const data = (): uPlot.AlignedData => [cycles, ...shown.map(({ values }) => values)];

  useLayoutEffect(() => {
    if (width === 0) return undefined;
    const created = new uPlot(
      plotOptions(() => latest.current, shown, width, setCursor),
      data(),
      box.current as HTMLElement,
    );
    plot.current = created;
    return () => created.destroy();
  }, [width, theme, unit, shown.map(({ label }) => label).join()]);
  useLayoutEffect(() => plot.current?.setData(data()), [lines, range.from, range.to, JSON.stringify(marks)]);

  const toggle = (label: string): void =>
    setHidden(hidden.includes(label) ? hidden.filter((other) => other !== label) : [...hidden, label]);
  return (
    <Panel
      {...{ title, tools }}
      hasImage
      csv={() => [
        ['up to cycle', ...lines.map(({ label }) => `${label} (${unit})`)],
        ...cycles.map((cycle, at) => [cycle, ...lines.map(({ values }) => values[at])]),
      ]}
    >
      <div ref={box} role="img" aria-label={`${title}, in ${unit}`} />
      <ul class="key">
        {lines.map(({ label, colour, isDashed, values }) => (
          <li
            data-key={hidden.includes(label) ? undefined : label}
            data-colour={colour}
            data-dashed={isDashed || undefined}
          >
            <button aria-pressed={!hidden.includes(label)} title="Show or hide" onClick={() => toggle(label)}>
              <i class={isDashed ? 'stroke dashed' : 'stroke'} style={{ borderColor: colour }} />
              {label} <b>{cursor !== null && figure(values[cursor])}</b>
            </button>
          </li>
        ))}
        <li class="note">{cursor === null ? 'point for values' : `up to cycle ${figure(cycles[cursor])}`}</li>
      </ul>
    </Panel>
  );
}

function plotOptions(
  props: () => LineChartProps,
  lines: PlottedLine[],
  width: number,
  onCursor: (index: number | null) => void,
): uPlot.Options {
  const rule = { stroke: styleColour('line'), width: 1 };
  const axis = (label: string): uPlot.Axis => ({
    label,
    labelSize: 16,
    labelFont: CANVAS_FONT,
    font: CANVAS_FONT,
    stroke: styleColour('faint'),
    grid: rule,
    ticks: { ...rule, size: 4 },
    values: (_plot, values, _axis, _space, step) => values.map((value) => compact(value, step)),
  });
  return {
    width,
    height: innerHeight > 950 ? 280 : 200,
    padding: [14, 24, 0, 0],
    legend: { show: false },
    scales: {
      x: { time: false, range: () => [props().range.from, props().range.to] },
      y: { range: (_plot, min, max) => [Math.min(0, min ?? 0), 1.05 * Math.max(0, max ?? 0) || 1] },
    },
    axes: [
      { ...axis('cycle'), size: 26, space: 80 },
      { ...axis(props().unit), size: 50 },
    ],
    series: [
      {},
      ...lines.map(({ colour, isDashed }) => ({
        stroke: colour,
        width: isDashed ? 1.25 : 1.75,
        dash: isDashed ? [4, 4] : undefined,
        points: { show: false },
        paths: steps,
      })),
    ],
    cursor: {
      y: false,
      points: { show: false },
      drag: { setScale: false, dist: 4 },
      dataIdx: (plot, _series, nearest, cycle) =>
        Math.min(plot.data[0].length - 1, nearest + Number(cycle > plot.data[0][nearest])),
      sync: { key: 'cycle', filters: { pub: (type) => type === 'mousemove' } },
    },
    hooks: {
      ready: [listenForClicks],
      setCursor: [({ cursor }) => onCursor(cursor.idx == null ? null : (cursor.idxs?.[0] ?? null))],
      setSelect: [zoomToSelection],
      draw: [(plot) => drawMarks(plot, props().marks)],
    },
  };
}

/** uPlot's own steps leave out the first one after a gap. */
function steps(plot: uPlot, series: number): uPlot.Series.Paths {
  const [cycles, values] = [plot.data[0], plot.data[series]];
  const stroke = new Path2D();
  for (let at = 1; at < cycles.length; at++) {
    const value = values[at];
    if (value == null) continue;
    const y = plot.valToPos(value, 'y', true);
    stroke[at === 1 || values[at - 1] == null ? 'moveTo' : 'lineTo'](
      plot.valToPos(cycles[at - 1], 'x', true),
      y,
    );
    stroke.lineTo(plot.valToPos(cycles[at], 'x', true), y);
  }
  return { stroke };
}

function listenForClicks(plot: uPlot): void {
  let pressedAt = 0;
  plot.over.addEventListener('mousedown', ({ offsetX }) => (pressedAt = offsetX));
  plot.over.addEventListener(
    'mouseup',
    ({ offsetX }) => Math.abs(offsetX - pressedAt) < 4 && setMark(plot.posToVal(offsetX, 'x')),
  );
  plot.over.addEventListener('dblclick', () => setZoom());
}

function zoomToSelection(plot: uPlot): void {
  const { left, width } = plot.select;
  if (width > 0) setZoom({ from: plot.posToVal(left, 'x'), to: plot.posToVal(left + width, 'x') });
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
}

function drawMarks(plot: uPlot, marks: LineChartProps['marks']): void {
  const { ctx: pen, bbox } = plot;
  pen.save();
  pen.fillStyle = styleColour('ink');
  pen.textAlign = 'center';
  pen.textBaseline = 'bottom';
  for (const { cycle, label } of marks) {
    const x = plot.valToPos(cycle, 'x', true);
    if (x < bbox.left || x > bbox.left + bbox.width) continue;
    pen.fillRect(x, bbox.top, 1, bbox.height);
    pen.fillText(label, x, bbox.top);
  }
  pen.restore();
}

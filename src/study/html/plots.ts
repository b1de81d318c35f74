import { findMetric } from '../../analysis/metrics/catalogue.js';
import type { Comparison, MetricColumn } from '../comparison.js';
import { formatFigure } from '../figure-text.js';
import { countedPoints } from '../ranking.js';
import { linearAxis, storageAxis } from './axis.js';
import { barPlot, barScale, stackedPlot, type Bar } from './bars.js';
import { element, type Content, type Markup } from './markup.js';
import { OUTCOMES, outcomeShares } from './outcomes.js';
import { scatterPlot, type TitledAxis } from './scatter.js';

/** The ratios whose value for the baseline is 1. */
const RELATIVE = ['speedup', 'traffic'];
const FEW_DOTS = 4;

/** A plot with nothing to show is left out. */
export function plotsOf(comparison: Comparison): Content {
  const { rankedBy, workloads } = comparison;
  const ofMixes = workloads.some(({ kind }) => kind === 'mix') ? ['weightedSpeedup', 'harmonicSpeedup'] : [];
  const speeds = [...new Set([rankedBy, 'speedup', ...ofMixes])];
  return [
    speeds.map((name) => byWorkload(comparison, columnOf(comparison, name))),
    comparison.sweep
      ? null
      : section('Trade-offs', 'Each dot is the mean of a variant over the workloads.', [
          tradeOff(comparison, 'Accuracy against coverage', 'coverage', 'accuracy'),
          tradeOff(comparison, 'Speedup against storage', 'storageBits', 'speedup'),
        ]),
    outcomes(comparison),
    speeds.includes('traffic') ? null : byWorkload(comparison, columnOf(comparison, 'traffic')),
  ];
}

export function columnOf({ columns }: Comparison, name: string): MetricColumn {
  const column = columns.find((each) => each.name === name) ?? findMetric(name);
  if (column === undefined) throw new Error(`the report plots the unknown metric ${name}`);
  return column;
}

/** Spells out a label that is only initials, such as WS. */
function headingOf({ name, label }: MetricColumn): string {
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const heading = words.includes(' ') && label === label.toUpperCase() ? `${words} (${label})` : label;
  return heading[0].toUpperCase() + heading.slice(1);
}

function axisTitle({ name, label, unit }: MetricColumn): string {
  if (name === 'traffic') return 'DRAM transfers (× baseline)';
  if (RELATIVE.includes(name)) return `${label} (× baseline)`;
  return label + { ratio: ' (ratio)', fraction: ' (%)', bits: ' (bytes)', number: '' }[unit];
}

/** A panel for the mean and one for each workload, all on one scale. */
function byWorkload({ ranking, workloads, points }: Comparison, column: MetricColumn): Content {
  const { name: metric, unit, better } = column;
  const barsOf = (workload: string): Bar[] =>
    ranking.map(({ variant }) => {
      const point = points.find((each) => each.workload === workload && each.variant === variant);
      return { name: variant, value: point?.metrics[metric] ?? null, failed: point?.error !== undefined };
    });
  const mean = {
    title: `${unit === 'ratio' ? 'Geometric' : 'Arithmetic'} mean`,
    bars: ranking.map(({ variant, summary }): Bar => ({ name: variant, value: summary[metric] ?? null })),
  };
  const own = workloads.map(({ name }) => ({ title: name, bars: barsOf(name) }));
  const panels = own.length > 1 ? [mean, ...own] : own;
  const all = panels.flatMap(({ bars }) => bars);
  if (all.every(({ value }) => value === null)) return null;
  const scale = barScale(column, axisTitle(column), RELATIVE.includes(metric) ? 1 : 0, all);
  return section(
    headingOf(column),
    better === null ? null : `${better === 'higher' ? 'Higher' : 'Lower'} is better.`,
    panels.map((panel) => figure(panel.title, barPlot(panel.bars, scale), panel === mean ? 'mean' : 'panel')),
  );
}

function tradeOff(comparison: Comparison, title: string, across: string, up: string): Markup | null {
  const columns = [across, up].map((name) => columnOf(comparison, name));
  const dots = comparison.ranking.flatMap(({ variant, summary }) => {
    const [x, y] = [summary[across] ?? null, summary[up] ?? null];
    const figures = columns.map(({ name, label, unit }) => `${label} ${formatFigure(summary[name], unit)}`);
    return x === null || y === null ? [] : [{ name: variant, x, y, detail: figures.join(', ') }];
  });
  if (dots.length === 0) return null;
  const missing = comparison.ranking
    .map(({ variant }) => variant)
    .filter((variant) => !dots.some(({ name }) => name === variant));
  const plot = scatterPlot(
    dots,
    axisOf(
      columns[0],
      dots.map(({ x }) => x),
    ),
    axisOf(
      columns[1],
      dots.map(({ y }) => y),
    ),
  );
  const note =
    missing.length === 0 ? null : element('p', { class: 'note' }, `Not defined for ${missing.join(', ')}.`);
  return figure(title, [plot, note], 'scatter');
}

export function axisOf(column: MetricColumn, values: number[]): TitledAxis {
  if (column.unit === 'bits') return { ...storageAxis(values), title: `${column.label} (logarithmic)` };
  // A few dots need the whole range to mean anything; a crowd needs the room.
  const wholeRange = values.length <= FEW_DOTS ? [0, 1] : [];
  const anchors = RELATIVE.includes(column.name) ? [1] : wholeRange;
  return { ...linearAxis([...anchors, ...values], column.unit, 8, 0.08), title: axisTitle(column) };
}

function outcomes({ ranking, points, baseline }: Comparison): Content {
  const counted = countedPoints(points, baseline);
  const stacks = ranking.map(({ variant }) => ({
    name: variant,
    shares: outcomeShares(counted.filter((point) => point.variant === variant)),
  }));
  if (stacks.every(({ shares }) => shares === null)) return null;
  const legend = OUTCOMES.map((name) =>
    element('span', { class: 'key' }, element('i', { class: name }), name),
  );
  return section(
    'Where prefetches ended',
    'A demand found a timely one in the cache and a late one on its way. A useless one left the cache unused, ' +
      'and an unresolved one was still waiting for a use at the end.',
    [
      figure(
        legend,
        stackedPlot(stacks, OUTCOMES, 'share of prefetches issued (%), mean over the workloads'),
        'panel',
      ),
    ],
  );
}

function section(heading: string, note: string | null, figures: (Markup | null)[]): Content {
  if (figures.every((each) => each === null)) return null;
  return [
    element('h3', {}, heading),
    note && element('p', { class: 'note' }, note),
    element('div', { class: 'figures' }, figures),
  ];
}

export function figure(caption: Content, plot: Content, style: string): Markup {
  return element('figure', { class: style }, element('figcaption', {}, caption), plot);
}

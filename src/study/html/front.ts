import type { Comparison, MetricColumn, Standing } from '../comparison.js';
import { formatFigure } from '../figure-text.js';
import { frontOf } from '../sweep/pareto.js';
import { element, type Content, type Markup } from './markup.js';
import { axisOf, columnOf, figure } from './plots.js';
import { scatterPlot, type Dot } from './scatter.js';
import { rankedTable } from './tables.js';

/** More labels than this hide the dots. */
const MOST_LABELS = 40;

/** A sweep's speed against each of its costs, and the table of its Pareto front. */
export function frontSection(comparison: Comparison): Content {
  if (comparison.sweep === undefined) return null;
  const [speed, ...costs] = comparison.sweep.objectives.map((name) => columnOf(comparison, name));
  const front = frontOf(comparison);
  const explanation =
    `The front is ${front.length} of ${comparison.ranking.length} variants: no other is as good in ${speed.label}, ` +
    'storage and traffic, and better in one. Its dots are large and bear their rank. Each plot leaves out one ' +
    'cost, so a member may look beaten there.';
  return [
    element('h3', {}, 'Pareto front'),
    element('p', { class: 'note' }, explanation),
    element(
      'div',
      { class: 'figures' },
      costs.map((cost) => plot(comparison.ranking, front, cost, speed)),
    ),
    rankedTable({ ...comparison, ranking: front }),
  ];
}

function plot(ranking: Standing[], front: Standing[], across: MetricColumn, up: MetricColumn): Markup | null {
  const labelEvery = Math.ceil(front.length / MOST_LABELS);
  const dots = ranking.flatMap((standing): Dot[] => {
    const { variant, rank, summary } = standing;
    const [x, y] = [summary[across.name], summary[up.name]];
    if (x === null || y === null) return [];
    const place = front.indexOf(standing);
    const figures = [up, across].map(
      ({ name, label, unit }) => `${label} ${formatFigure(summary[name], unit)}`,
    );
    const isTwin = ({ rank: other, summary: own }: Standing): boolean =>
      other === rank && own[across.name] === x;
    const label =
      place >= 0 && place % labelEvery === 0 && front.findIndex(isTwin) === place ? String(rank ?? '') : '';
    return [{ name: variant, label, isMinor: place < 0, x, y, detail: figures.join(', ') }];
  });
  if (dots.length === 0) return null;
  const [xs, ys] = [dots.map(({ x }) => x), dots.map(({ y }) => y)];
  const title = `${up.label[0].toUpperCase()}${up.label.slice(1)} against ${across.label}`;
  return figure(title, scatterPlot(dots, axisOf(across, xs), axisOf(up, ys)), 'scatter');
}

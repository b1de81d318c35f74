import type { Comparison, StudyResult } from '../comparison.js';
import { leadersOf } from '../sweep/pareto.js';
import { remarksOn, tallyOf } from '../text-report.js';
import { frontSection } from './front.js';
import { element, htmlOf, type Content } from './markup.js';
import { plotsOf } from './plots.js';
import { STYLE } from './style.js';
import { claimsTable, definitions, rankedTable } from './tables.js';

/** One HTML file that has no script and loads nothing. */
export function renderComparison(comparison: Comparison): string {
  const counted = (items: unknown[], noun: string): string =>
    `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;
  const title = `${counted(comparison.variants, 'variant')} on ${counted(comparison.workloads, 'workload')}`;
  return page(title, comparisonBody(comparison));
}

/** As `renderComparison`, with the claims first and then each experiment. */
export function renderStudy({ study, summary, paper, notes, claims, experiments }: StudyResult): string {
  return page(study, [
    paper && element('p', {}, `${paper.author}, `, element('cite', {}, paper.title), `, ${paper.year}.`),
    element('p', {}, summary),
    claims.length === 0
      ? null
      : [element('h2', {}, 'Claims'), element('p', {}, tallyOf(claims)), claimsTable(claims)],
    list(notes, 'note'),
    experiments.map((experiment) => [
      element('h2', {}, `Experiment: ${experiment.name}`),
      comparisonBody(experiment),
    ]),
  ]);
}

function comparisonBody(comparison: Comparison): Content {
  const { machine, settings, baseline, notes, columns, rankedBy } = comparison;
  const { failures, warnings } = remarksOn(comparison);
  const ranker = columns.find(({ name }) => name === rankedBy)?.label ?? rankedBy;
  const leaders = leadersOf(comparison);
  const count = comparison.ranking.length;
  return [
    element(
      'p',
      {},
      'Machine ',
      element('code', {}, [machine, ...settings].join(' ')),
      `; baseline ${baseline}.`,
    ),
    list(notes, 'note'),
    failures.length === 0 ? null : [element('h3', {}, 'Failed runs'), list(failures, 'failures')],
    warnings.length === 0 ? null : [element('h3', {}, 'Warnings'), list(warnings, 'note')],
    frontSection(comparison),
    element('h3', {}, `Ranked by ${ranker}`),
    element(
      'p',
      { class: 'note' },
      'Means over the workloads: geometric for ratios, and arithmetic for the rest. Arrows point to better.',
    ),
    rankedTable(leaders),
    leaders.ranking.length === count
      ? null
      : element('details', {}, element('summary', {}, `All ${count} variants`), rankedTable(comparison)),
    definitions(comparison),
    plotsOf(leaders),
  ];
}

function list(sentences: string[], style: string): Content {
  const items = sentences.map((sentence) => element('li', {}, sentence));
  return items.length === 0 ? null : element('ul', { class: style }, items);
}

function page(title: string, body: Content): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${htmlOf(element('title', {}, `${title} · Fetchline`))}
<style>${STYLE}</style>
</head>
${htmlOf(element('body', {}, element('h1', {}, title), body))}
</html>
`;
}

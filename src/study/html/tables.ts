import type { Comparison, JudgedClaim, MetricColumn, Verdict } from '../comparison.js';
import { formatFigure } from '../figure-text.js';
import { NOT_DEFINED } from './drawing.js';
import { element, type Content, type Markup } from './markup.js';

/** A sign beside the colour, for readers who cannot tell the colours apart. */
const VERDICT_SIGNS: Record<Verdict, string> = {
  reproduced: '✓',
  'same direction': '≈',
  'not reproduced': '✗',
};

export function rankedTable({ columns, ranking, baseline }: Comparison): Markup {
  const heading = ({ label, better }: MetricColumn): Markup =>
    cell('th', 'number', label + (better === null ? '' : better === 'higher' ? '\u00a0↑' : '\u00a0↓'));
  const rows = ranking.map(({ rank, variant, level, summary }) => [
    cell('td', 'number', rank === null ? '' : String(rank)),
    cell(
      'th',
      'name',
      variant,
      variant === baseline ? element('span', { class: 'note' }, ' (baseline)') : null,
    ),
    cell('td', 'word', level),
    columns.map(({ name, unit }) =>
      (summary[name] ?? null) === null
        ? cell('td', 'number note', NOT_DEFINED)
        : cell('td', 'number', formatFigure(summary[name], unit)),
    ),
  ]);
  return table([cell('th', 'number', 'rank'), headings('variant', 'level'), columns.map(heading)], rows);
}

export function claimsTable(claims: JudgedClaim[]): Markup {
  const rows = claims.map(({ text, expression, paperText, oursText, verdict, problem }) => [
    cell('td', 'claim', text, element('code', {}, expression)),
    cell(
      'td',
      'figures-text',
      paperText === '-' ? element('span', { class: 'note' }, 'no figure') : paperText,
    ),
    cell(
      'td',
      'figures-text',
      oursText === '-' ? NOT_DEFINED : oursText,
      problem ? element('div', { class: 'note' }, problem) : null,
    ),
    cell('td', `verdict ${verdict.replace(' ', '-')}`, `${VERDICT_SIGNS[verdict]} ${verdict}`),
  ]);
  return table(headings('claim', 'paper', 'ours', 'verdict'), rows);
}

/** What the short names in the plots stand for. */
export function definitions({ variants, workloads }: Comparison): Markup {
  const mixes = workloads.filter(({ kind }) => kind === 'mix');
  const weighted = workloads.filter(({ slices }) => slices);
  const row = (name: string, words: string[]): Content => [
    cell('th', 'name', name),
    cell('td', 'name', element('code', {}, words.join(' '))),
  ];
  return element(
    'details',
    {},
    element(
      'summary',
      {},
      mixes.length > 0 ? 'Settings of the variants, and members of the mixes' : 'Settings of the variants',
    ),
    table(
      headings('variant', 'settings'),
      variants.map(({ name, settings }) => row(name, settings)),
    ),
    weighted.length === 0
      ? null
      : table(
          headings('workload', 'SimPoints'),
          weighted.map(({ name, slices = [] }) =>
            row(
              name,
              slices.map((slice) => `${slice.name} (${formatFigure(slice.weight, 'fraction')})`),
            ),
          ),
        ),
    mixes.length === 0
      ? null
      : table(
          headings('mix', 'members'),
          mixes.map(({ name, members }) => row(name, members)),
        ),
  );
}

function headings(...labels: string[]): Content {
  return labels.map((label) => cell('th', 'word', label));
}

function cell(tag: 'th' | 'td', style: string, ...content: Content[]): Markup {
  return element(tag, { class: style }, content);
}

function table(header: Content, rows: Content[]): Markup {
  const head = element('thead', {}, element('tr', {}, header));
  const body = element(
    'tbody',
    {},
    rows.map((row) => element('tr', {}, row)),
  );
  return element('div', { class: 'scrolls' }, element('table', {}, head, body));
}

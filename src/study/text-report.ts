import { printable, table } from '../analysis/report-text.js';
import { VERDICTS, type Comparison, type JudgedClaim, type StudyResult } from './comparison.js';
import { formatFigure } from './figure-text.js';
import { frontOf, leadersOf } from './sweep/pareto.js';

const MAX_WIDTH = 110;
const NAMED_VARIANTS = 8;

export function comparisonLines(comparison: Comparison): string[] {
  const { machine, settings, baseline, notes } = comparison;
  const leaders = leadersOf(comparison);
  return [
    `Machine ${[machine, ...settings].join(' ')}; baseline ${baseline}.`,
    ...notes,
    '',
    ...frontLines(comparison),
    ...rankedTable(leaders),
    ...(comparison.workloads.length > 1 ? ['', ...workloadTable(leaders)] : []),
  ].map(printable);
}

function frontLines(comparison: Comparison): string[] {
  const { sweep, columns, ranking } = comparison;
  if (sweep === undefined) return [];
  const speed = columns.find(({ name }) => name === sweep.objectives[0])?.label;
  const isCut = leadersOf(comparison).ranking.length < ranking.length;
  return [
    `Pareto front of ${speed} against storage and traffic: ${sweep.front.length} of ${ranking.length} variants`,
    ...rankedTable({ ...comparison, ranking: frontOf(comparison) }),
    '',
    isCut ? 'The top of the ranking; --csv, --json and --html have all of it' : 'The ranking',
  ];
}

function rankedTable({ columns, ranking }: Comparison): string[] {
  const header = ['', 'variant', 'level', ...columns.map(({ label }) => label)];
  const rows = ranking.map(({ rank, variant, level, summary }) => [
    String(rank ?? '-'),
    variant,
    level,
    ...columns.map(({ name, unit }) => formatFigure(summary[name], unit)),
  ]);
  return table([header, ...rows], 3);
}

/** The figure that ranks, for each workload, with both means. Variants that do not fit go in a further table. */
function workloadTable({ columns, rankedBy, ranking, workloads, points }: Comparison): string[] {
  const { label, unit } = columns.find(({ name }) => name === rankedBy) ?? columns[0];
  const labels = [label, ...workloads.map(({ name }) => name), 'geometric mean', 'arithmetic mean'];
  const width = (column: string[]): number => 2 + Math.max(...column.map((cell) => cell.length));
  const pages = [[labels]];
  for (const { variant, geomean, mean } of ranking) {
    const own = points.filter((point) => point.variant === variant);
    const column = [
      variant,
      ...own.map(({ error, metrics }) =>
        error === undefined ? formatFigure(metrics[rankedBy], unit) : 'failed',
      ),
      ...[geomean, mean].map((means) => formatFigure(means[rankedBy], unit)),
    ];
    const page = pages[pages.length - 1];
    const fits = page.reduce((used, each) => used + width(each), width(column)) <= MAX_WIDTH;
    if (fits || page.length === 1) page.push(column);
    else pages.push([labels, column]);
  }
  return pages
    .flatMap((page) => ['', ...table(labels.map((_, row) => page.map((each) => each[row])))])
    .slice(1);
}

export function studyLines({ study, summary, paper, notes, claims, experiments }: StudyResult): string[] {
  return [
    paper
      ? `${study}: ${paper.author}, "${paper.title}", ${paper.year}`
      : study + (summary && `: ${summary}`),
    ...experiments.flatMap((experiment) => [
      '',
      ...(experiment.name === study ? [] : [`Experiment ${experiment.name}`]),
      ...comparisonLines(experiment),
    ]),
    ...(claims.length + notes.length > 0 ? [''] : []),
    ...claims.flatMap(({ text, paperText, oursText, verdict, problem }, index) => [
      `${String(index + 1).padStart(2)}. ${text}`,
      `    paper ${paperText}   ours ${oursText}${problem ? ` (${problem})` : ''}   ${verdict}`,
    ]),
    ...(claims.length > 0 ? ['', tallyOf(claims)] : []),
    ...notes,
  ].map(printable);
}

export function tallyOf(claims: JudgedClaim[]): string {
  const counts = VERDICTS.map(
    (verdict) => `${claims.filter((claim) => claim.verdict === verdict).length} ${verdict}`,
  );
  return `${counts.join(', ')}.`;
}

/** A Markdown table of the claims of several studies. */
export function verdictTable(studies: StudyResult[]): string[] {
  const row = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replace(/\s+/g, ' ').replace(/[\\|*_`[]|<(?! )/g, '\\$&')).join(' | ')} |`;
  return [
    row(['Study', 'Claim', 'Paper', 'Ours', 'Verdict']),
    row(Array<string>(5).fill('---')),
    ...studies.flatMap(({ study, claims }) =>
      claims.map(({ text, paperText, oursText, verdict }) =>
        row([study, text, paperText, oursText, verdict]),
      ),
    ),
  ];
}

/** What went wrong or deserves a warning, each said once, with the points that it concerns. */
export function remarksOn({ points, variants }: Comparison): { failures: string[]; warnings: string[] } {
  const gather = (textsOf: (point: Comparison['points'][number]) => string[]): string[] => {
    const remarks = new Map<string, { workload: string; text: string; concerned: string[] }>();
    for (const point of points) {
      for (const text of new Set(textsOf(point))) {
        const key = `${point.workload}\0${text}`;
        const remark = remarks.get(key) ?? { workload: point.workload, text, concerned: [] };
        remarks.set(key, remark);
        remark.concerned.push(point.variant);
      }
    }
    return [...remarks.values()].map(({ workload, text, concerned }) => {
      const rest = concerned.length - NAMED_VARIANTS;
      const names = concerned.slice(0, NAMED_VARIANTS).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
      const under = concerned.length === variants.length ? '' : ` under ${names}`;
      return `${workload}${under}: ${text}`;
    });
  };
  return {
    failures: gather(({ error }) => (error === undefined ? [] : [error])),
    warnings: gather(({ warnings }) => warnings),
  };
}

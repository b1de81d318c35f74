import { basename } from 'node:path';
import { readTextFile, unpasted } from '../kernel/text-file.js';
import { findByName } from '../machine/loading/tree.js';
import { keyword, parseTree, type Item } from '../scenario/yaml/tree.js';
import { parseCondition, parseExpression } from './claims/expression.js';
import { NEUTRAL, type Claim } from './claims/verdict.js';
import { NO_PREFETCHING, type Experiment } from './experiment.js';
import { EXPERIMENT_KEYS, readExperiment } from './experiment-reader.js';
import { readCount } from './item-values.js';
import { locateVariant, referencesOf, type Study } from './study.js';

const STUDY_FORMAT = 1;
const OWN_KEYS = ['format', 'summary', 'paper', 'claims', 'sameWorkloads', 'notes', 'experiments'] as const;
const PAPER_KEYS = ['author', 'title', 'year'] as const;
const CLAIM_KINDS = ['ratio', 'difference', 'amount', 'holds'] as const;

export function readStudy(path: string): Study {
  const root = parseTree(path, unpasted(readTextFile(path, { kind: 'study file' })));
  checkFormat(root);
  const items = root.keys([...OWN_KEYS, ...EXPERIMENT_KEYS]);
  if (!items.paper) (items.claims ?? items.sameWorkloads)?.fail('this needs the "paper" that it speaks of.');
  const name = basename(path).replace(/\.(ya?ml|json)$/i, '');
  const experiments = items.experiments
    ?.entries()
    .map(({ key, item }) => readExperiment(key, item, [items, item.keys(EXPERIMENT_KEYS)])) ?? [
    readExperiment(name, root, [items]),
  ];
  if (experiments.length === 0) items.experiments?.fail('give at least one experiment.');
  const declared = experiments.map(({ full }) => full);
  return {
    name,
    summary: items.summary?.text() ?? '',
    paper: items.paper ? readPaper(items.paper) : null,
    sameWorkloads: readFlag(items.sameWorkloads),
    notes: items.notes?.list().map((note) => note.text()) ?? [],
    experiments,
    claims: items.claims?.list().map((item) => checked(readClaim(item), item, declared)) ?? [],
  };
}

function readPaper(item: Item): Study['paper'] {
  const { author, title, year } = item.keys(PAPER_KEYS, PAPER_KEYS);
  return { author: author.text(), title: title.text(), year: readCount(year, 1) };
}

function readFlag(item: Item | undefined): boolean {
  if (item === undefined) return false;
  const word = keyword(item.text(), ['true', 'false']) ?? item.fail('write true or false here.');
  return word === 'true';
}

/** First of all, since a later format may have keys that this one lacks. */
function checkFormat(root: Item): void {
  const format = root.entries().find(({ key }) => key.toLowerCase() === 'format')?.item;
  if (format === undefined) root.fail(`a study file starts with "format: ${STUDY_FORMAT}".`);
  if (readCount(format, 1) > STUDY_FORMAT)
    format.fail(`format ${format.text()} needs a later Fetchline; this one reads format ${STUDY_FORMAT}.`);
}

function readClaim(item: Item): Claim {
  const items = item.keys(['text', 'paper', ...CLAIM_KINDS], ['text']);
  const kinds = CLAIM_KINDS.filter((kind) => items[kind]);
  const [kind] = kinds;
  const formula = kinds.length === 1 ? items[kind] : undefined;
  if (formula === undefined) return item.fail(`a claim has exactly one of ${CLAIM_KINDS.join(', ')}.`);
  const source = formula.text();
  const stated = { text: items.text.text(), source, paperText: items.paper?.text() ?? null };
  if (kind === 'holds') return { ...stated, kind, condition: formula.blame(() => parseCondition(source)) };
  const figure = items.paper ?? item.fail('"paper" is missing here; a claim without a figure uses "holds".');
  const [, digits, percent] =
    /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?) ?(%?)$/i.exec(figure.text()) ??
    figure.fail(`expected a number such as 1.11 or 11%, not "${figure.text()}".`);
  const paper = Number(digits) / (percent ? 100 : 1);
  if (kind === 'ratio' && percent) figure.fail('a ratio is no percentage: write 1.11 for a gain of 11%.');
  if (kind !== 'amount' && paper === NEUTRAL[kind])
    figure.fail(`a ${kind} of ${paper} has no direction; use "amount" or "holds".`);
  return { ...stated, kind, paper, expression: formula.blame(() => parseExpression(source)) };
}

function checked(claim: Claim, item: Item, experiments: Experiment[]): Claim {
  const references = referencesOf(claim);
  if (references.length === 0) item.fail('this claim names no result; use NAME[VARIANT].');
  for (const reference of references) {
    const { experiment, variant } = locateVariant(experiments, reference.variant);
    if (findByName([...experiment.variants, { name: NO_PREFETCHING }], variant)) continue;
    const names = experiment.variants.map(({ name }) => name).join(', ') || NO_PREFETCHING;
    const others = experiments.length > 1 ? ', or EXPERIMENT/VARIANT' : '';
    item.fail(`${experiment.name} has no variant "${variant}"; use one of ${names}${others}.`);
  }
  return claim;
}

import { findMetric } from '../../analysis/metrics/catalogue.js';
import { isDefined } from '../../analysis/metrics/figures.js';
import type { Figure, JudgedClaim, Verdict } from '../comparison.js';
import { formatFigure } from '../figure-text.js';
import { figuresOf, MissingFigure, type Evaluator } from './evaluator.js';
import type { Condition, Expression } from './expression.js';

export type FigureKind = 'ratio' | 'difference' | 'amount';

interface ClaimText {
  text: string;
  /** The expression, and the paper's figure, as they were written. */
  source: string;
  paperText: string | null;
}

export type Claim = ClaimText &
  ({ kind: FigureKind; expression: Expression; paper: number } | { kind: 'holds'; condition: Condition });

/** The figure that means "no effect". */
export const NEUTRAL = { ratio: 1, difference: 0 };

// One rule for every study: no claim has a tolerance of its own.
const EFFECT_FACTOR = 1.5;
const LEAST_EFFECT_SHARE = 0.1;
const AMOUNT_TOLERANCE = 0.2;

export function verdictOn(kind: FigureKind, paper: number, ours: Figure): Verdict {
  if (!isDefined(ours)) return 'not reproduced';
  if (kind === 'amount')
    return Math.abs(ours - paper) <= AMOUNT_TOLERANCE * Math.abs(paper) ? 'reproduced' : 'not reproduced';
  const share = (ours - NEUTRAL[kind]) / (paper - NEUTRAL[kind]);
  if (share >= 1 / EFFECT_FACTOR && share <= EFFECT_FACTOR) return 'reproduced';
  return share >= LEAST_EFFECT_SHARE ? 'same direction' : 'not reproduced';
}

export function judge(claim: Claim, evaluator: Evaluator): JudgedClaim {
  const stated = {
    text: claim.text,
    expression: claim.source,
    paper: claim.kind === 'holds' ? null : claim.paper,
    paperText: claim.paperText ?? '-',
  };
  try {
    return { ...stated, ...finding(claim, evaluator) };
  } catch (error) {
    if (!(error instanceof MissingFigure)) throw error;
    return {
      ...stated,
      ours: [null],
      oursText: 'not defined',
      verdict: 'not reproduced',
      problem: error.message,
    };
  }
}

function finding(claim: Claim, evaluator: Evaluator): Pick<JudgedClaim, 'ours' | 'oursText' | 'verdict'> {
  if (claim.kind !== 'holds') {
    const ours = evaluator.value(claim.expression);
    const unit = claim.paperText?.endsWith('%') ? 'fraction' : claim.kind === 'ratio' ? 'ratio' : 'number';
    const oursText = ours === null ? 'not defined' : formatFigure(ours, unit);
    return { ours: [ours], oursText, verdict: verdictOn(claim.kind, claim.paper, ours) };
  }
  const { condition } = claim;
  return {
    ours: figuresOf(evaluator, condition),
    oursText: condition.map((chain) => chainText(evaluator, chain)).join(' and '),
    verdict: evaluator.holds(condition) ? 'reproduced' : 'not reproduced',
  };
}

/** The figures, with the signs that are true of them rather than those that were claimed. */
function chainText(evaluator: Evaluator, chain: Condition[number]): string {
  const plain = chain.operands.filter((operand) => operand.kind === 'reference');
  const unit = findMetric(plain.at(0)?.name ?? '')?.unit ?? 'number';
  const figures = figuresOf(evaluator, [chain]);
  if (!figures.every(isDefined)) return 'not defined';
  const signBefore = (at: number): string => ['<', '=', '>'][1 + Math.sign(figures[at - 1] - figures[at])];
  const shown = (extraDigits: number): string[] =>
    figures.map((each) => formatFigure(each, unit, extraDigits));
  const tellsApart = (texts: string[]): boolean =>
    texts.every((text, at) => at === 0 || text !== texts[at - 1] || signBefore(at) === '=');
  const texts = [0, 1, 2].map(shown).find(tellsApart) ?? shown(3);
  return texts.map((text, at) => (at > 0 ? ` ${signBefore(at)} ` : '') + text).join('');
}

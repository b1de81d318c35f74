import { describe, expect, it } from 'vitest';
import { findMetric } from '../../src/analysis/metrics/catalogue.js';
import { Evaluator } from '../../src/study/claims/evaluator.js';
import { parseCondition, parseExpression } from '../../src/study/claims/expression.js';
import { judge, verdictOn } from '../../src/study/claims/verdict.js';
import type { Point } from '../../src/study/comparison.js';
import { rank } from '../../src/study/ranking.js';

function point(variant: string, workload: string, speedup: number | null, mpki: number | null): Point {
  const stats = { 'core0.l2.misses': 10, 'core1.l2.misses': 5, 'core0.l2.by.load.misses': 99 };
  const error = speedup === null ? 'it crashed' : undefined;
  return {
    variant,
    workload,
    error,
    level: 'l2',
    metrics: { speedup, mpki },
    stats,
    digest: '',
    warnings: [],
  };
}

const POINTS = [
  ...[point('none', 'lbm', 1, 20), point('none', 'gcc', 1, 0.5)],
  ...[point('best-offset', 'lbm', 4, 2), point('best-offset', 'gcc', 1, null)],
  ...[point('broken', 'lbm', 9, 1), point('broken', 'gcc', null, null)],
];
const evaluator = new Evaluator((variant) => POINTS.filter((each) => each.variant === variant));

describe('expressions', () => {
  it.each([
    ['speedup[best-offset]', 2],
    ['mpki[none]', 10.25],
    ['mpki[best-offset]', 2],
    ['mean(speedup[best-offset])', 2.5],
    ['speedup[best-offset @ lbm]-speedup[none]', 3],
    ['speedup[best-offset @ l*|gcc]', 2],
    ['1 + 2 * 3 - 8 / 2 / 2 - -50%', 5.5],
    ['core*.l2.misses[none] * 2', 30],
    ['core0.*.misses[none]', 10],
    ['sum(core*.l2.misses[none])', 30],
    ['geomean(speedup[best-offset] where mpki[none] > 1)', 4],
    ['max(speedup[best-offset] / speedup[none])', 4],
    ['min(speedup[best-offset], 3, abs(-2.5))', 2],
    ['mean(max(speedup[best-offset], 2))', 3],
    ['count(speedup[best-offset] > speedup[none])', 1],
    ['correlation(speedup[best-offset], -mpki[none])', -1],
  ])('%s is %d', (text, value) => expect(evaluator.value(parseExpression(text))).toBeCloseTo(value));

  it.each([
    '1 / (speedup[none] - 1)',
    'mpki[best-offset @ gcc] + 1',
    'mean(mpki[none] where mpki[none] > 99)',
  ])('%s is not defined', (text) => expect(evaluator.value(parseExpression(text))).toBeNull());

  it.each([
    ['speedup', /NAME\[VARIANT\] at "speedup"/],
    ['speedup(spp)', /no function "speedup".*speedup\[VARIANT\]/],
    ['constructor(1)', /no function/],
    ['mean(ipc[a], ipc[b])', /one operand/],
    ['(ipc[a]', /"\)" at the end/],
    ['ipc[a] > 1', /an operator or the end/],
  ])('%s is refused', (text, message) => expect(() => parseExpression(text)).toThrow(message));
});

describe('verdicts', () => {
  it.each([
    ['ratio', 1.12, 1.09, 'reproduced'],
    ['ratio', 1.12, 1.17, 'reproduced'],
    ['ratio', 1.12, 1.07, 'same direction'],
    ['ratio', 1.12, 1.19, 'same direction'],
    ['ratio', 1.12, 1.01, 'not reproduced'],
    ['ratio', 0.8, 0.85, 'reproduced'],
    ['ratio', 0.8, 1.2, 'not reproduced'],
    ['difference', -0.3, -0.1, 'same direction'],
    ['difference', 0.3, null, 'not reproduced'],
    ['difference', 0.3, Infinity, 'not reproduced'],
    ['amount', 0.8, 0.65, 'reproduced'],
    ['amount', 0.8, 0.63, 'not reproduced'],
  ] as const)('a %s of %d against our %s is %s', (kind, paper, ours, verdict) =>
    expect(verdictOn(kind, paper, ours)).toBe(verdict),
  );

  const holds = (source: string) =>
    judge({ kind: 'holds', text: '', source, paperText: null, condition: parseCondition(source) }, evaluator);

  it('show an ordering as it turned out', () => {
    expect(holds('speedup[best-offset] > speedup[none] >= 1 and 1 < 2').verdict).toBe('reproduced');
    expect(holds('speedup[none] > speedup[best-offset]')).toMatchObject({
      oursText: '1.000 < 2.000',
      verdict: 'not reproduced',
    });
  });

  it.each([
    ['speedup[broken] > 0', /broken failed on gcc/],
    ['mean(speedup[broken]) > 0', /broken failed on gcc/],
    ['speedup[none @ mcf] > 0', /no workload mcf/],
    ['sppedup[none] > 0', /did you mean speedup/],
  ])('never let %s pass', (source, problem) =>
    expect(holds(source)).toMatchObject({
      verdict: 'not reproduced',
      problem: expect.stringMatching(problem),
    }),
  );
});

it('ranks in the direction of the metric, and not a variant that failed', () => {
  const order = (metric: string) =>
    rank(POINTS, 'none', findMetric(metric)!).map(({ variant, rank }) => `${rank} ${variant}`);
  expect(order('speedup')).toEqual(['1 best-offset', '2 none', 'null broken']);
  expect(order('mpki')).toEqual(['1 best-offset', '2 none', 'null broken']);
});

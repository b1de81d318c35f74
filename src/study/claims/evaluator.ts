import { findMetric, METRICS } from '../../analysis/metrics/catalogue.js';
import {
  correlation,
  geometricMean,
  isDefined,
  mean,
  quotient,
  sum,
} from '../../analysis/metrics/figures.js';
import { didYouMean } from '../../machine/loading/values.js';
import type { Comparison, Figure, Point } from '../comparison.js';
import { usualMean } from '../ranking.js';
import {
  operandsOf,
  referencesIn,
  spansWorkloads,
  type Call,
  type Condition,
  type Expression,
  type Operator,
  type Reference,
  type Relation,
} from './expression.js';

/** A claim asks for something that the results lack. */
export class MissingFigure extends Error {}

const OPERATIONS: Record<Operator, (a: number, b: number) => Figure> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': quotient,
};

const RELATIONS: Record<Relation, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
};

const REDUCTIONS: Record<Exclude<Call['name'], 'correlation'>, (values: number[]) => Figure> = {
  mean,
  geomean: geometricMean,
  sum,
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  abs: ([value]) => Math.abs(value),
};

export function wildcard(pattern: string, anything: string): RegExp {
  const parts = pattern.split('*').map((part) => part.replace(/[^\w\s]/g, '\\$&'));
  return new RegExp(`^${parts.join(anything)}$`, 'i');
}

/** Works out expressions. Inside a function that spans the workloads, `workload` is the one in hand. */
export class Evaluator {
  /** `pointsOf` gives a variant's points, by the name that a claim uses. */
  constructor(private readonly pointsOf: (variant: string) => Comparison['points']) {}

  value(expression: Expression, workload: string | null = null): Figure {
    switch (expression.kind) {
      case 'number':
        return expression.value;
      case 'reference':
        return this.lookUp(expression, workload);
      case 'arithmetic': {
        const [left, right] = [expression.left, expression.right].map((side) => this.value(side, workload));
        return left === null || right === null ? null : OPERATIONS[expression.operator](left, right);
      }
      case 'count': {
        const truths = this.workloadsOf(expression).map((each) => this.holds(expression.condition, each));
        return truths.every((truth) => truth === null) ? null : truths.filter(Boolean).length;
      }
      case 'call':
        return this.call(expression, workload);
    }
  }

  /** Null if an operand is not defined. */
  holds(condition: Condition, workload: string | null = null): boolean | null {
    const chains = condition.map(({ operands }) => operands.map((each) => this.value(each, workload)));
    if (!chains.every((values): values is number[] => values.every(isDefined))) return null;
    return condition.every(({ relations }, chain) =>
      relations.every((relation, at) => RELATIONS[relation](chains[chain][at], chains[chain][at + 1])),
    );
  }

  private call(call: Call, workload: string | null): Figure {
    const { name, operands, where } = call;
    const scopes = spansWorkloads(call) ? this.workloadsOf(call) : [workload];
    const rows = scopes
      .filter((scope) => where === null || this.holds(where, scope))
      .map((scope) => operands.map((operand) => this.value(operand, scope)))
      .filter((row): row is number[] => row.every(isDefined));
    if (rows.length === 0) return null;
    if (name !== 'correlation') return REDUCTIONS[name](rows.flat());
    return correlation(
      rows.map(([x]) => x),
      rows.map(([, y]) => y),
    );
  }

  /** Those that every reference inside has. */
  private workloadsOf(expression: Expression): string[] {
    const lists = referencesIn(expression).map((each) => this.points(each).map(({ workload }) => workload));
    return (lists.at(0) ?? []).filter((workload) => lists.every((list) => list.includes(workload)));
  }

  private points({ variant, workload }: Reference): Point[] {
    const all = this.pointsOf(variant);
    const patterns = workload?.split('|').map((pattern) => wildcard(pattern.trim(), '.*'));
    const missing =
      patterns?.findIndex((pattern) => !all.some((point) => pattern.test(point.workload))) ?? -1;
    if (missing >= 0) throw new MissingFigure(`no workload ${workload?.split('|')[missing].trim()} was run`);
    return all.filter((point) => patterns?.some((pattern) => pattern.test(point.workload)) ?? true);
  }

  private lookUp(reference: Reference, workload: string | null): Figure {
    const { name } = reference;
    const points = this.points(reference).filter((point) => workload === null || point.workload === workload);
    const failed = points.find(({ error }) => error !== undefined);
    if (failed !== undefined) throw new MissingFigure(`${failed.variant} failed on ${failed.workload}`);
    const metric = findMetric(name);
    const figures = points.map((point) => (metric ? point.metrics[metric.name] : total(point, name)));
    return usualMean(metric?.unit ?? 'number', figures.filter(isDefined));
  }
}

function total({ stats, variant }: Point, pattern: string): number {
  const matcher = wildcard(pattern, '[^.]*');
  const names = Object.keys(stats).filter((name) => matcher.test(name));
  if (names.length > 0) return sum(names.map((name) => stats[name]));
  const hint = didYouMean(pattern, [...METRICS.map(({ name }) => name), ...Object.keys(stats)]);
  throw new MissingFigure(`${variant} has no metric or statistic ${pattern}${hint}`);
}

export function figuresOf(evaluator: Evaluator, condition: Condition): Figure[] {
  return operandsOf(condition).map((operand) => evaluator.value(operand));
}

import { InputError } from '../../kernel/errors.js';

export type Operator = '+' | '-' | '*' | '/';
export type Relation = '<' | '<=' | '>' | '>=' | '==';

/** `NAME[EXPERIMENT/VARIANT @ WORKLOAD]` */
export interface Reference {
  kind: 'reference';
  /** A metric, or a statistic, in which `*` stands for any part of one word. */
  name: string;
  variant: string;
  workload: string | null;
}

export interface Call {
  kind: 'call';
  name: FunctionName;
  operands: Expression[];
  where: Condition | null;
}

export type Expression =
  | { kind: 'number'; value: number }
  | { kind: 'arithmetic'; operator: Operator; left: Expression; right: Expression }
  | { kind: 'count'; condition: Condition }
  | Reference
  | Call;

/** `a > b >= c` */
export interface Chain {
  operands: Expression[];
  relations: Relation[];
}

/** Chains joined by `and`. */
export type Condition = Chain[];

/** The fewest and the most operands of each function. */
const FUNCTIONS = {
  mean: [1, 1],
  geomean: [1, 1],
  sum: [1, 1],
  min: [1, Infinity],
  max: [1, Infinity],
  abs: [1, 1],
  correlation: [2, 2],
} as const;

export type FunctionName = keyof typeof FUNCTIONS;

const MAX_LENGTH = 2000;

export function parseExpression(text: string): Expression {
  const parser = new Parser(text);
  return parser.whole(parser.expression());
}

export function parseCondition(text: string): Condition {
  const parser = new Parser(text);
  return parser.whole(parser.condition());
}

/** Whether a call goes over the workloads, rather than over its operands. */
export function spansWorkloads({ name, operands }: Call): boolean {
  return name === 'correlation' || (name !== 'abs' && operands.length === 1);
}

export function operandsOf(condition: Condition | null): Expression[] {
  return (condition ?? []).flatMap(({ operands }) => operands);
}

export function referencesIn(expression: Expression): Reference[] {
  switch (expression.kind) {
    case 'number':
      return [];
    case 'reference':
      return [expression];
    case 'arithmetic':
      return [expression.left, expression.right].flatMap(referencesIn);
    case 'count':
      return operandsOf(expression.condition).flatMap(referencesIn);
    case 'call':
      return [...expression.operands, ...operandsOf(expression.where)].flatMap(referencesIn);
  }
}

class Parser {
  private rest: string;

  constructor(text: string) {
    if (text.length > MAX_LENGTH) throw new InputError(`an expression has at most ${MAX_LENGTH} characters`);
    this.rest = text.trim();
  }

  whole<Result>(result: Result): Result {
    return this.rest === '' ? result : this.expected('an operator or the end');
  }

  condition(): Condition {
    const chains = [this.chain()];
    while (this.take(/^and\b/i)) chains.push(this.chain());
    return chains;
  }

  expression(): Expression {
    return this.series(/^[+-]/, () => this.series(/^[*/]/, () => this.factor()));
  }

  private chain(): Chain {
    const chain: Chain = { operands: [this.expression()], relations: [] };
    for (let match; (match = this.take(/^([<>]=?|==)/)); chain.operands.push(this.expression()))
      chain.relations.push(match[0] as Relation);
    return chain.relations.length > 0 ? chain : this.expected('a comparison, as in a > b');
  }

  private series(operator: RegExp, operand: () => Expression): Expression {
    let left = operand();
    for (let match; (match = this.take(operator));)
      left = { kind: 'arithmetic', operator: match[0] as Operator, left, right: operand() };
    return left;
  }

  private factor(): Expression {
    if (this.take(/^-/))
      return { kind: 'arithmetic', operator: '-', left: { kind: 'number', value: 0 }, right: this.factor() };
    if (this.take(/^\(/)) return this.closed(this.expression());
    const number = this.take(/^(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)(%?)/i);
    if (number) return { kind: 'number', value: Number(number[1]) / (number[2] ? 100 : 1) };
    const call = this.take(/^(\w+)\s*\(/);
    if (call) return this.closed(this.call(call[1].toLowerCase()));
    const reference = this.take(/^([\w.*-]+)\s*\[([^\]@]+)(?:@([^\]]+))?\]/);
    if (!reference) return this.expected('a number, a function or NAME[VARIANT]');
    const [, name, variant] = reference;
    return { kind: 'reference', name, variant: variant.trim(), workload: reference.at(3)?.trim() ?? null };
  }

  private call(word: string): Expression {
    if (word === 'count') return { kind: 'count', condition: this.condition() };
    if (!Object.hasOwn(FUNCTIONS, word)) {
      const names = [...Object.keys(FUNCTIONS), 'count'].join(', ');
      throw new InputError(`there is no function "${word}"; use one of ${names}, or write ${word}[VARIANT]`);
    }
    const name = word as FunctionName;
    const operands = [this.expression()];
    while (this.take(/^,/)) operands.push(this.expression());
    const [fewest, most] = FUNCTIONS[name];
    if (operands.length < fewest || operands.length > most)
      throw new InputError(`${name} takes ${fewest === 1 ? 'one operand' : 'two operands'}`);
    const call: Call = { kind: 'call', name, operands, where: null };
    return spansWorkloads(call) && this.take(/^where\b/i) ? { ...call, where: this.condition() } : call;
  }

  private closed(expression: Expression): Expression {
    return this.take(/^\)/) ? expression : this.expected('")"');
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length).trimStart();
    return match;
  }

  private expected(what: string): never {
    throw new InputError(
      `expected ${what} at ${this.rest === '' ? 'the end' : `"${this.rest.slice(0, 30)}"`}`,
    );
  }
}

import { InputError } from '../../kernel/errors.js';
import { parseBytes, parseCount } from '../../kernel/quantities.js';

export type Term =
  | { kind: 'number'; value: bigint }
  | { kind: 'text'; text: string }
  | { kind: 'name'; name: string }
  | { kind: 'unary'; operator: string; operand: Term }
  | { kind: 'binary'; operator: string; left: Term; right: Term }
  | { kind: 'index'; array: Term; index: Term }
  | { kind: 'field'; record: Term; name: string }
  | { kind: 'call'; name: string; terms: Term[] };

export type Line =
  | { kind: 'let'; name: string; value: Term }
  /** `operator` is that of `+=` and its like, or empty. */
  | { kind: 'assign'; target: Term; operator: string; value: Term }
  | { kind: 'return'; value?: Term }
  | { kind: 'term'; term: Term };

/** From the loosest to the tightest. Unlike in C, `x & 1 == 0` tests the masked value. */
const LEVELS = ['||', '&&', '== != < <= > >=', '|', '^', '&', '<< >> >>>', '+ -', '* / %'].map((level) =>
  level.split(' '),
);
const TOKEN = /\d[\w.]*|[\p{L}_][\p{L}\p{N}_]*|'[^']*'|"[^"]*"|&&|\|\||(?:>>>|<<|>>|[-+*/%&|^<>=!])=?|\S/gu;
const ASSIGNMENT = /^(>>>|<<|>>|[-+*/%&|^]|)=$/;
export const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const MAX_TOKENS = 1000;

export function parseTerm(text: string): Term {
  const parser = new Parser(text);
  return parser.finish(parser.term());
}

export function parseLine(text: string): Line {
  const parser = new Parser(text);
  return parser.finish(parser.line());
}

class Parser {
  private readonly tokens: string[];
  private position = 0;

  constructor(private readonly text: string) {
    this.tokens = text.match(TOKEN) ?? [];
    if (this.tokens.length > MAX_TOKENS)
      throw new InputError(`an expression has more than ${MAX_TOKENS} parts.`);
  }

  line(): Line {
    if (this.accept('return')) return { kind: 'return', value: this.next === '' ? undefined : this.term() };
    if (this.accept('let')) {
      const name = this.name();
      this.expect('=');
      return { kind: 'let', name, value: this.term() };
    }
    const term = this.term();
    const assignment = ASSIGNMENT.exec(this.next);
    if (assignment === null) return { kind: 'term', term };
    this.position++;
    return { kind: 'assign', target: term, operator: assignment[1], value: this.term() };
  }

  term(loosest = 0): Term {
    let left = this.unary();
    for (;;) {
      const operator = this.next;
      const level = LEVELS.findIndex((operators) => operators.includes(operator));
      if (level < loosest) return left;
      this.position++;
      left = { kind: 'binary', operator, left, right: this.term(level + 1) };
    }
  }

  finish<T>(result: T): T {
    if (this.next !== '') this.fail('an operator or the end');
    return result;
  }

  private get next(): string {
    return this.tokens[this.position] ?? '';
  }

  private unary(): Term {
    const operator = ['-', '!', '~', '&'].find((sign) => this.accept(sign));
    if (operator) return { kind: 'unary', operator, operand: this.unary() };
    let term = this.primary();
    for (;;) {
      if (this.accept('.')) term = { kind: 'field', record: term, name: this.name() };
      else if (this.accept('[')) {
        term = { kind: 'index', array: term, index: this.term() };
        this.expect(']');
      } else return term;
    }
  }

  private primary(): Term {
    if (/^\d/.test(this.next)) return { kind: 'number', value: parseNumber(this.tokens[this.position++]) };
    if (/^['"]./.test(this.next)) return { kind: 'text', text: this.tokens[this.position++].slice(1, -1) };
    if (this.accept('(')) {
      const term = this.term();
      this.expect(')');
      return term;
    }
    const name = this.name('a value');
    if (!this.accept('(')) return { kind: 'name', name };
    const terms: Term[] = [];
    while (!this.accept(')')) {
      if (terms.length > 0 && !this.accept(',')) this.fail('"," or ")"');
      terms.push(this.term());
    }
    return { kind: 'call', name, terms };
  }

  private name(wanted = 'a name'): string {
    if (!NAME.test(this.next)) this.fail(wanted);
    return this.tokens[this.position++];
  }

  private accept(token: string): boolean {
    const found = this.next.toLowerCase() === token;
    if (found) this.position++;
    return found;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.fail(`"${token}"`);
  }

  private fail(wanted: string): never {
    const found = this.next === '' ? 'nothing' : `"${this.next}"`;
    throw new InputError(`expected ${wanted} but found ${found} in "${this.text.slice(0, 200)}".`);
  }
}

function parseNumber(token: string): bigint {
  const digits = token.replaceAll('_', '');
  if (/^(\d+|0x[\da-f]+)$/i.test(digits)) return BigInt(digits);
  const number = /ib$/i.test(token) ? parseBytes(token) : parseCount(token);
  if (number === null) throw new InputError(`"${token}" is not a whole number.`);
  return BigInt(number);
}

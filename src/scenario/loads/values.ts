import { parseCount } from '../../kernel/quantities.js';
import { type Parameters, type ParameterValue, spelling } from '../builder/parameters.js';
import { type Item, keyword } from '../yaml/tree.js';

const DECIMAL = /^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

/** Reads the values of a load, any of which may come from a parameter. */
export class Values {
  /** The parameters that something refers to. */
  readonly used = new Set<string>();

  constructor(
    private readonly parameters: Parameters,
    private readonly choices: Map<string, string[]>,
    private readonly values: Record<string, ParameterValue>,
  ) {}

  /** Follows `PARAMETER: { CHOICE: VALUE, ... }`. Every case is read, so that no mistake waits for its turn. */
  chosen<T>(item: Item, read: (item: Item) => T): T {
    const entries = item.kind === 'map' ? item.entries() : [];
    const name = entries.length === 1 ? this.parameterNamed(entries[0].key) : undefined;
    if (name === undefined) return read(item);
    const choices =
      this.choices.get(name) ?? item.fail(`"${name}" has no choices to pick by; write its name alone.`);
    const cases = entries[0].item.keys(choices, choices);
    const all = choices.map((choice) => this.chosen(cases[choice], read));
    return all[choices.indexOf(String(this.values[name]))];
  }

  word<K extends string>(item: Item, known: readonly K[]): K | undefined {
    return item.kind === 'text' ? keyword(this.expand(item.text()), known) : undefined;
  }

  /** `alternatives` completes the message, as in `, or unlimited`. */
  count(what: string, item: Item, min: number, max: number, alternatives = ''): number {
    const count = parseCount(this.expand(item.text()));
    if (count !== null && count >= min && count <= max) return count;
    return this.refuse(item, `${what} must be a whole number from ${min} to ${max}${alternatives}`);
  }

  /** A decimal number or a percentage. */
  amount(what: string, item: Item, max: number): number {
    const isPercentage = item.text().endsWith('%');
    const digits = this.expand(item.text().replace(/\s*%$/, ''));
    const amount = DECIMAL.test(digits) ? Number(digits) / (isPercentage ? 100 : 1) : NaN;
    if (amount <= max) return amount;
    return this.refuse(item, `${what} must be a number from 0 to ${max}, such as 0.25 or 25%`);
  }

  private refuse(item: Item, rule: string): never {
    const text = item.text();
    const value = this.expand(text);
    if (value !== text) item.fail(`${rule}, but the parameter ${text} is ${value}.`);
    const hint = /^\p{L}/u.test(text) ? ' A parameter has to be declared under "parameters".' : '';
    return item.fail(`${rule}, not "${text}".${hint}`);
  }

  private expand(text: string): string {
    const name = this.parameterNamed(text);
    return name === undefined ? text : String(this.values[name]);
  }

  private parameterNamed(text: string): string | undefined {
    const name = spelling(text, Object.keys(this.parameters));
    if (name !== undefined) this.used.add(name);
    return name;
  }
}

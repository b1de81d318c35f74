import { InputError } from '../../kernel/errors.js';
import { parseBytes, parseCount } from '../../kernel/quantities.js';
import { checkOptions, unknownName } from './checks.js';

export type ParameterValue = number | boolean | string;

export interface Parameter<T extends ParameterValue = ParameterValue> {
  default: T;
  description: string;
  /** Completes "must be ...". */
  allowed: string;
  /** Every value, where they can be listed. */
  choices?: string[];
  /** Undefined if the text is not an allowed value. */
  parse(text: string): T | undefined;
}

export type Parameters = Record<string, Parameter>;
export type ParameterValues<P extends Parameters> = { [Name in keyof P]: P[Name]['default'] };

export interface NumberOptions {
  /** 0 unless given. */
  min?: number;
  max?: number;
  description?: string;
}

const FLAGS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);

export const parseFlag = (text: string): boolean | undefined => FLAGS.get(text.trim().toLowerCase());

/** The name that the word spells: exactly, or else in another letter case. */
export function spelling<T extends string>(word: string, names: Iterable<T>): T | undefined {
  const all = [...names];
  return all.find((name) => name === word) ?? all.find((name) => name.toLowerCase() === word.toLowerCase());
}

function checked<T extends ParameterValue>(parameter: Parameter<T>): Parameter<T> {
  if (parameter.parse(String(parameter.default)) === parameter.default) return parameter;
  throw new InputError(`the default must be ${parameter.allowed}, not "${parameter.default}".`);
}

function quantity(
  parse: (text: string) => number | null,
  fallback: number,
  options: NumberOptions,
): Parameter<number> {
  checkOptions(options, ['min', 'max', 'description']);
  const { min = 0, max = Infinity, description = '' } = options;
  return checked({
    default: fallback,
    description,
    allowed: `a whole number from ${min} ${max === Infinity ? 'up' : `to ${max}`}`,
    parse(text) {
      const size = parse(text.trim().replace(/^-/, ''));
      const number = size === null ? NaN : text.trim().startsWith('-') ? 0 - size : size;
      return number >= min && number <= max ? number : undefined;
    },
  });
}

/** What `--param name=value` can set. */
export const param = {
  /** A whole number; k and M mean thousands and millions. */
  number: (fallback: number, options: NumberOptions = {}): Parameter<number> =>
    quantity(parseCount, fallback, options),

  /** A size; k and M mean KiB and MiB. */
  bytes: (fallback: number, options: NumberOptions = {}): Parameter<number> =>
    quantity(parseBytes, fallback, options),

  flag(fallback: boolean, options: { description?: string } = {}): Parameter<boolean> {
    checkOptions(options, ['description']);
    return checked({
      default: fallback,
      description: options.description ?? '',
      allowed: 'true or false',
      choices: ['true', 'false'],
      parse: parseFlag,
    });
  },

  /** One of a list of words, or of the keys of an object such as `locks`. */
  choice<const T extends string>(
    fallback: NoInfer<T>,
    choices: readonly T[] | Record<T, unknown>,
    options: { description?: string } = {},
  ): Parameter<T> {
    checkOptions(options, ['description']);
    if (typeof choices !== 'object')
      throw new InputError('a choice needs its default and then the list of choices.');
    const words = (Array.isArray(choices) ? choices : Object.keys(choices)) as T[];
    return checked({
      default: fallback,
      description: options.description ?? '',
      allowed: `one of ${words.join(', ')}`,
      choices: words,
      parse: (text) => spelling(text.trim(), words),
    });
  },
};

export function resolveParameters<P extends Parameters>(
  scenario: string,
  parameters: P,
  given: Record<string, ParameterValue>,
): ParameterValues<P> {
  const values = Object.fromEntries(
    Object.entries(parameters).map(([name, parameter]) => [name, parameter.default]),
  );
  for (const [word, text] of Object.entries(given)) {
    const name = spelling(word, Object.keys(parameters));
    if (name === undefined)
      throw new InputError(`${scenario}: ${unknownName('parameter', word, Object.keys(parameters)).message}`);
    const value = parameters[name].parse(String(text));
    if (value === undefined)
      throw new InputError(`${scenario}: ${name} must be ${parameters[name].allowed}, not "${text}".`);
    values[name] = value;
  }
  return values as ParameterValues<P>;
}

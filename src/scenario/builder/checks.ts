// Scripts are not type-checked when they are loaded, so the builder checks its arguments itself.
import { InputError } from '../../kernel/errors.js';
import { nearest } from '../../kernel/suggest.js';
import { LIMITS } from '../program-limits.js';

/** For example `unknown field "nxt". Did you mean "next"?` */
export function unknownName(what: string, name: unknown, known: Iterable<string>): InputError {
  const names = [...known];
  const near = nearest(String(name), names);
  const choices = names.length === 0 ? 'There are none.' : `Use one of: ${names.slice(0, 40).join(', ')}.`;
  return new InputError(`unknown ${what} "${String(name)}". ${near ? `Did you mean "${near}"?` : choices}`);
}

export function checkChoice<T extends string>(what: string, value: T, choices: readonly T[]): T {
  if (!choices.includes(value)) throw unknownName(what, value, choices);
  return value;
}

export function checkOptions(options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new InputError(`options must be an object with any of: ${known.join(', ')}.`);
  }
  for (const key of Object.keys(options)) checkChoice('option', key, known);
}

export function checkInteger(what: string, value: unknown, min: number, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value;
  const given = typeof value === 'object' ? 'a run-time value' : String(value);
  throw new InputError(`${what} must be a whole number from ${min} to ${max}, not ${given}.`);
}

export function checkName(what: string, name: unknown): string {
  if (typeof name === 'string' && /^[\p{L}_][\p{L}\p{N}_.[\]-]{0,99}$/u.test(name)) return name;
  const given = typeof name === 'string' ? `, not "${name}"` : '';
  throw new InputError(`${what} needs a name of at most 100 letters, digits, "_" and "-"${given}.`);
}

export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== 'function') throw new InputError(`${what} must be a function: write () => ...`);
}

export function checkText(what: string, text: string): string {
  if (typeof text === 'string' && text !== '' && text.length <= LIMITS.textLength) return text;
  throw new InputError(`${what} must be text of 1 to ${LIMITS.textLength} characters.`);
}

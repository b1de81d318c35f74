import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorMessage, InputError } from '../../kernel/errors.js';
import { nearest } from '../../kernel/suggest.js';

export interface SourceLine {
  file: string;
  line: number;
}

/** An error whose message already starts with the user's file and line. */
export class LocatedError extends InputError {
  constructor({ file, line }: SourceLine, message: string) {
    super(`${file}:${line}: ${message}`);
  }
}

const STACK_FRAMES = 200;
const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):\d+\)?$/;
const OWN_FILE = fileURLToPath(import.meta.url);
/** The builder and the library: a folder of sources, or the one file that they are bundled into. */
const OWN_CODE = OWN_FILE.endsWith('.ts') ? dirname(dirname(OWN_FILE)) + sep : OWN_FILE;
const TOOLS = /^node:|^eval at |[\\/]node_modules[\\/]jiti[\\/]/;

/** The innermost line of the user's own code in the error's stack, below `enterUserCode`. */
export function userLine(error: unknown): SourceLine | undefined {
  for (const text of (error instanceof Error ? (error.stack ?? '') : '').split('\n')) {
    const frame = FRAME.exec(text);
    if (frame === null) continue;
    if (text.includes(enterUserCode.name)) break;
    const file = frame[1].startsWith('file:') ? fileURLToPath(frame[1]) : frame[1];
    const own = [file, file.replaceAll('/', sep)].some((path) => path.startsWith(OWN_CODE));
    if (!own && !TOOLS.test(file)) return { file, line: Number(frame[2]) };
  }
  return undefined;
}

/** Runs `action` with stacks that are deep enough to reach from the library to its caller. */
export function enterUserCode<T>(action: () => T): T {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = STACK_FRAMES;
  try {
    return action();
  } finally {
    Error.stackTraceLimit = limit;
  }
}

export function locate(error: unknown, where: SourceLine): InputError {
  if (error instanceof LocatedError) return error;
  const kind = error instanceof Error && !(error instanceof InputError) ? `${error.name}: ` : '';
  return new LocatedError(where, kind + errorMessage(error));
}

/** For example `unknown field "nxt". Did you mean "next"?` */
export function unknownName(what: string, name: unknown, known: Iterable<string>): InputError {
  const names = [...known];
  const near = nearest(String(name), names);
  const choices = names.length === 0 ? 'There are none.' : `Use one of: ${names.slice(0, 40).join(', ')}.`;
  return new InputError(`unknown ${what} "${String(name)}". ${near ? `Did you mean "${near}"?` : choices}`);
}

// Scripts are not type-checked when they are loaded, so the builder checks its arguments itself.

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

import { dirname, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { errorMessage, InputError } from '../../kernel/errors.js';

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

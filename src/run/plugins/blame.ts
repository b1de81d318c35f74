import { errorMessage, InputError } from '../../kernel/errors.js';
import { LocatedError, type SourceLine } from '../../scenario/builder/location.js';
import type { PluginSource } from './source.js';

const FRAME = /^\s*at (?:.*? \()?plug-in:(.+):(\d+):\d+\)?$/m;

/** The file name under which a plug-in's module shows in stacks. */
export const stackName = (name: string): string => `plug-in:${name}`;

/** The innermost line of a plug-in in the error's stack. */
function pluginLine(error: unknown): SourceLine | undefined {
  const frame = error instanceof Error ? FRAME.exec(error.stack ?? '') : null;
  return frame === null ? undefined : { file: frame[1], line: Number(frame[2]) };
}

/** Words what a plug-in threw for its author: the place, then `doing`, then the cause. */
export function blame(error: unknown, { modules }: PluginSource, doing = ''): InputError {
  if (error instanceof LocatedError) return error;
  const kind = error instanceof Error && !(error instanceof InputError) ? `${error.name}: ` : '';
  const message = `${doing && `${doing}: `}${kind}${errorMessage(error)}`;
  const line = pluginLine(error);
  return line ? new LocatedError(line, message) : new InputError(`${modules[0].name}: ${message}`);
}

/** Hooks are called bare, for speed, so it is the stack that tells whose an error is. */
export function culprit(error: unknown, sources: readonly PluginSource[]): PluginSource | undefined {
  // Only a plug-in throws what is no Error.
  if (!(error instanceof Error)) return sources.length === 1 ? sources[0] : undefined;
  const file = pluginLine(error)?.file;
  return sources.find(({ modules }) => modules.some(({ name }) => name === file));
}

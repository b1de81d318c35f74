import { InvalidArgumentError, Option } from 'commander';
import { InputError } from '../kernel/errors.js';
import { parseBytes, parseCount } from '../kernel/quantities.js';

export function countFrom(min: number): (text: string) => number {
  return (text) => {
    const count = parseCount(text);
    if (count !== null && count >= min) return count;
    throw new InvalidArgumentError(`Give a whole number from ${min} up, such as 2000, 500k, 10M or 1B.`);
  };
}

/** Less than this does not hold a run's process before it has loaded anything. */
const MIN_MEMORY_BYTES = 64 * 2 ** 20;

export function memorySize(text: string): number {
  const bytes = parseBytes(text);
  if (bytes !== null && bytes >= MIN_MEMORY_BYTES) return bytes;
  throw new InvalidArgumentError('Give a size from 64MiB up, such as 512MiB or 4GiB.');
}

export function countOrRegion(text: string): number | 'roi' {
  const goal = text === 'roi' ? text : parseCount(text);
  if (goal !== null) return goal;
  throw new InvalidArgumentError('Give roi, or a whole number such as 500k, 10M or 1B.');
}

/** An unset shell variable must not pass for a path or a name. */
export function nonEmpty(text: string): string {
  if (text === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, nonEmpty(text)];
}

export function nameAndValue(flag: string, text: string): [string, string] {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InputError(`${flag} takes NAME=VALUE, not "${text}"`);
  return [text.slice(0, equals), text.slice(equals + 1)];
}

export function daemonOption(
  description = 'the URL that serve printed (default: your latest daemon)',
): Option {
  return new Option('--daemon <url>', description).argParser(nonEmpty);
}

export function jsonOption(): Option {
  return new Option('--json <file>', 'write the result as JSON; - for stdout').argParser(nonEmpty);
}

export function formatOption(): Option {
  const description = 'the shape of the report and the JSON (default: fetchline)';
  return new Option('--format <name>', description).choices(['fetchline', 'champsim']);
}

export function quietOption(): Option {
  return new Option('--quiet', 'leave out the report and the progress bar');
}

export function outputDirOption(): Option {
  return new Option('--output-dir <dir>', 'where to put the files that the guest wrote').argParser(nonEmpty);
}

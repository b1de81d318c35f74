import { InvalidArgumentError, Option } from 'commander';
import { InputError } from '../kernel/errors.js';
import { parseBytes, parseCount } from '../kernel/quantities.js';
import { DEFAULT_RECONNECT_SECONDS } from './live/daemon-access.js';

/** The most that a 32-bit field of the protocol holds, and that a timer can wait. */
export const MAX_WIRE_NUMBER = 2 ** 31 - 1;
const MIN_PACE = 0.01;
const TIME_UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export function countFrom(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    const count = parseCount(text);
    if (count !== null && count > max) throw new InvalidArgumentError(`Give at most ${max}.`);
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

/** The number of a core or a set. */
export function smallNumber(text: string): number {
  const number = parseCount(text);
  if (number !== null && number <= MAX_WIRE_NUMBER) return number;
  throw new InvalidArgumentError('Give its number, counted from 0.');
}

export function milliseconds(text: string): number {
  const [, number, unit = 'ms'] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h)$/.exec(text.trim().toLowerCase()) ?? [];
  const value = Math.round(Number(number) * TIME_UNITS[unit]);
  if (value >= 1 && value <= MAX_WIRE_NUMBER) return value;
  throw new InvalidArgumentError('Give a time with its unit, from 1ms to 500h, such as 100ms, 2s or 5m.');
}

/** 0 for full speed. */
export function cyclesPerSecond(text: string): number {
  const pace = text === 'full' ? 0 : (parseCount(text) ?? (/^\d*\.\d+$/.test(text) ? Number(text) : NaN));
  if (pace === 0 || pace >= MIN_PACE) return pace;
  throw new InvalidArgumentError(
    `Give cycles for each second, from ${MIN_PACE} up, such as 50 or 20k; or full.`,
  );
}

/** For an option whose second value would silently replace the first. */
export function once<Value>(parse: (text: string) => Value): (text: string, earlier?: Value) => Value {
  return (text, earlier) => {
    if (earlier !== undefined) throw new InvalidArgumentError('Give it once in each command.');
    return parse(text);
  };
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

/** The last value given for a name holds. */
export function assignments(flag: string, texts: string[] = []): Map<string, string> {
  return new Map(texts.map((text) => nameAndValue(flag, text)));
}

export function environmentOf(texts: string[] | undefined): string[] {
  return [...assignments('--env', texts)].map((pair) => pair.join('='));
}

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function refuseOptions<Options>(
  options: Options,
  names: readonly (keyof Options & string)[],
  reason: string,
): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given !== undefined) throw new InputError(`${flagOf(given)} ${reason}`);
}

export function reconnectOption(): Option {
  const description = `how long to try to reach a daemon that was lost (default: ${DEFAULT_RECONNECT_SECONDS})`;
  return new Option('--reconnect <seconds>', description).argParser(countFrom(0));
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

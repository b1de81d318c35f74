import { InputError } from '../../kernel/errors.js';
import { formatBytes } from '../../kernel/quantities.js';
import { LIMITS } from '../program-limits.js';
import { roundUp } from '../program-values.js';
import type { Field } from '../program.js';
import { checkChoice, checkInteger, checkName } from './checks.js';
import { LocatedError, type SourceLine } from './location.js';

export const LINE_BYTES = 64;
const MAX_ALIGNMENT = 4096;

export const TYPES = ['u8', 'u16', 'u32', 'u64', 'i8', 'i16', 'i32', 'i64'] as const;
export type Type = (typeof TYPES)[number];
/** One integer, or a record of named ones laid out in order, as in C. */
export type Shape = Type | Record<string, Type>;

export interface Declaration {
  name: string;
  where: SourceLine;
  fields: Field[];
  stride: number;
  align: number;
  /** Null for one element per thread, until the threads are known. */
  count: number | null;
  initial: unknown;
  /** The variables that follow this one in its line. */
  guests: Declaration[];
  host?: Declaration;
  /** These two are set by `layOut`. */
  index: number;
  offset: number;
}

export function checkAlignment(what: string, bytes: unknown, least: number): number {
  const alignment = checkInteger(what, bytes, least, MAX_ALIGNMENT);
  if ((alignment & (alignment - 1)) !== 0)
    throw new InputError(`${what} must be a power of two, not ${alignment}.`);
  return alignment;
}

export function layOutElement(shape: Shape): { fields: Field[]; bytes: number; align: number } {
  const isRecord = typeof shape === 'object' && shape !== null;
  const entries: [string, Type][] = isRecord ? Object.entries(shape) : [['', shape]];
  checkInteger('the number of fields', entries.length, 1, LIMITS.fields);
  let end = 0;
  const fields = entries.map(([name, type]) => {
    if (isRecord && checkName('a field', name) === 'address') {
      throw new InputError('a field cannot be called "address", which is the address of its record.');
    }
    const bytes = Number(checkChoice('type', type, TYPES).slice(1)) / 8;
    end = roundUp(end, bytes) + bytes;
    return { name, offset: end - bytes, bytes, signed: type.startsWith('i') };
  });
  const align = Math.max(...fields.map((field) => field.bytes));
  return { fields, bytes: roundUp(end, align), align };
}

/** Gives each variable its index and offset, and returns them in that order. */
export function layOut(declarations: Declaration[], threads: number): Declaration[] {
  const placed: Declaration[] = [];
  let end = 0;
  const place = (variable: Declaration): void => {
    variable.count ??= threads;
    variable.index = placed.push(variable) - 1;
    variable.offset = roundUp(end, variable.align);
    end = variable.offset + variable.count * variable.stride;
    if (end > LIMITS.dataBytes) {
      throw new LocatedError(
        variable.where,
        `the variables take more than ${formatBytes(LIMITS.dataBytes)}.`,
      );
    }
  };
  for (const host of declarations.filter((variable) => variable.host === undefined)) {
    place(host);
    const lineEnd = roundUp(host.offset + 1, LINE_BYTES);
    for (const guest of host.guests) {
      place(guest);
      if (end <= lineEnd) continue;
      throw new LocatedError(
        guest.where,
        `"${guest.name}" does not fit in the ${LINE_BYTES}-byte line of "${host.name}".`,
      );
    }
  }
  return placed;
}

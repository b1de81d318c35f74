import { sourceName } from '../../analysis/names/program-names.js';
import type { NotedVariable } from '../../analysis/names/scenario-note.js';
import { InputError } from '../../kernel/errors.js';
import { nearest } from '../../kernel/suggest.js';
import type { ProgramProfiler } from '../observers/program-profiler.js';
import { quoted } from './choices.js';

const NUMBER = /^(0x[0-9a-f]+|\d+)$/i;
const MAX_TEXT = 4096;

/** Bytes from `first` to `last`. With `elements`, only the first `bytes` of every `stride`. */
export class AddressRange {
  private readonly low: number;
  private readonly high: number;

  constructor(
    readonly first: bigint,
    readonly last: bigint,
    readonly isFunction = false,
    private readonly elements: { stride: number; bytes: number } | null = null,
  ) {
    this.low = Number(first);
    this.high = Number(last);
  }

  static of(address: number, bytes: number): AddressRange {
    return new AddressRange(BigInt(address), BigInt(address + bytes - 1));
  }

  overlaps(address: number | bigint, bytes: number): boolean {
    if (typeof address === 'bigint') return address <= this.last && address + BigInt(bytes) > this.first;
    if (address > this.high || address + bytes <= this.low) return false;
    const { elements } = this;
    if (elements === null || address <= this.low) return true;
    const into = (address - this.low) % elements.stride;
    return into < elements.bytes || into + bytes > elements.stride;
  }
}

/** The text names no symbol of this workload, but may name one of another in the mix. */
class UnknownSymbol extends InputError {}

/** Reads a number, a symbol with perhaps `+OFFSET`, or `FIRST..LAST`. Without a program there are no symbols. */
export function parseRange(text: string, program: ProgramProfiler | null): AddressRange {
  const ends = text.split('..').map((end) => end.trim());
  if (ends.length > 2 || ends.includes('') || text.length > MAX_TEXT) {
    throw new InputError(
      `${quoted(text)} is no address; give a number such as 0x10400, a symbol, or FIRST..LAST`,
    );
  }
  const [from, to] = ends.map((end) => parsePlace(end, program));
  if (ends.length === 1) return from;
  if (from.first > to.last)
    throw new InputError(`the range ${quoted(text)} ends before it begins; swap its ends`);
  return new AddressRange(from.first, to.last);
}

/** The range in each of `owners` whose program knows the symbols. At least one has to. */
export function parseRangeFor<Owner extends { profiler: ProgramProfiler | null }>(
  text: string,
  owners: readonly Owner[],
): (Owner & { range: AddressRange })[] {
  const parsed = new Map<ProgramProfiler | null, AddressRange | UnknownSymbol>();
  const found = owners.flatMap((owner) => {
    const range = parsed.get(owner.profiler) ?? rangeOrFailure(text, owner.profiler);
    parsed.set(owner.profiler, range);
    return range instanceof AddressRange ? [{ ...owner, range }] : [];
  });
  if (found.length === 0) throw [...parsed.values()][0];
  return found;
}

function rangeOrFailure(text: string, program: ProgramProfiler | null): AddressRange | UnknownSymbol {
  try {
    return parseRange(text, program);
  } catch (error) {
    if (error instanceof UnknownSymbol) return error;
    throw error;
  }
}

function parsePlace(text: string, program: ProgramProfiler | null): AddressRange {
  if (NUMBER.test(text)) return oneByte(BigInt(text.toLowerCase()));
  if (program === null)
    throw new UnknownSymbol(
      `there are no symbols here, so give ${quoted(text)} as a number, such as 0x10400`,
    );
  const plus = text.lastIndexOf('+');
  const offset = text.slice(plus + 1).trim();
  if (plus <= 0 || !NUMBER.test(offset)) return findSymbol(text, program);
  return oneByte(findSymbol(text.slice(0, plus).trim(), program).first + BigInt(offset.toLowerCase()));
}

function oneByte(address: bigint): AddressRange {
  if (address >= 2n ** 64n) throw new InputError('an address must be below 2^64');
  return new AddressRange(address, address);
}

function findSymbol(name: string, { tenant, names }: ProgramProfiler): AddressRange {
  const [, base, index, field] = /^([^[.]+)(?:\[(\d+)\])?(?:\.(.+))?$/.exec(name) ?? [];
  const variables = names.note?.variables ?? [];
  const whole = byName(variables, name, ({ name }) => name);
  if (whole !== undefined) return partOf(whole);
  const variable = base === undefined ? undefined : byName(variables, base, ({ name }) => name);
  if (variable !== undefined) return partOf(variable, index, field);

  const symbols = tenant.process?.kernel.symbols.all ?? [];
  const symbol = byName(symbols, name, ({ name }) => name) ?? byName(symbols, name, sourceName);
  if (symbol !== undefined) {
    const { first, last } = AddressRange.of(symbol.address, Math.max(1, symbol.size));
    return new AddressRange(first, last, symbol.kind === 'function');
  }
  const likely = nearest(name, symbols.map(sourceName));
  const hint = likely === undefined ? '' : ` (did you mean ${likely}?)`;
  const known = variables.slice(0, 20).map((each) => each.name);
  const fix = known.length > 0 ? `one of ${known.join(', ')}` : 'a name from its symbol table';
  throw new UnknownSymbol(`${tenant.name} has no symbol ${quoted(name)}${hint}; give a number, or ${fix}`);
}

/** An exact match comes before one in other letter case. */
function byName<Item>(
  items: readonly Item[],
  name: string,
  nameOf: (item: Item) => string,
): Item | undefined {
  const lowerCase = name.toLowerCase();
  const alike = items.filter((item) => nameOf(item).toLowerCase() === lowerCase);
  return alike.find((item) => nameOf(item) === name) ?? alike.at(0);
}

/** A scenario's variables may be padded or interleaved, so the gaps between elements do not belong to them. */
function partOf(variable: NotedVariable, index?: string, fieldName?: string): AddressRange {
  const { name, address, count, stride, fields } = variable;
  if (index !== undefined && Number(index) >= count)
    throw new InputError(`${name} has the elements 0 to ${count - 1}, and no element ${index}`);
  const field = fieldName === undefined ? undefined : byName(fields, fieldName, (each) => each.name);
  if (fieldName !== undefined && field === undefined) {
    const known = fields.flatMap((each) => each.name || []);
    const fix = known.length > 0 ? `choose from ${known.join(', ')}` : 'it has none';
    throw new InputError(`${name} has no field ${quoted(fieldName)}; ${fix}`);
  }
  const bytes = field?.bytes ?? fields.reduce((end, each) => Math.max(end, each.offset + each.bytes), 1);
  const start = address + Number(index ?? 0) * stride + (field?.offset ?? 0);
  if (index !== undefined || count <= 1) return AddressRange.of(start, bytes);
  const { first, last } = AddressRange.of(start, (count - 1) * stride + bytes);
  return new AddressRange(first, last, false, { stride, bytes });
}

import { matchesPieces } from '../kernel/name-pattern.js';
import { nearest } from '../kernel/suggest.js';
import type { CompiledScenario, VariableLayout } from './compiler/compile.js';
import { wrap } from './program-values.js';
import type { Field, MemoryExpectation, ScenarioProgram, StatisticExpectation } from './program.js';

type ReadMemory = (address: number, length: number) => Uint8Array;

/** One message, starting `file:line:`, for each expectation that the finished run does not meet. */
export function checkExpectations(
  program: ScenarioProgram,
  compiled: CompiledScenario,
  read: ReadMemory,
  stats: Record<string, number>,
): string[] {
  return program.expectations.flatMap((expectation) => {
    let problem: string | null;
    if (expectation.kind === 'statistic') problem = checkStatistic(expectation.statistic, stats);
    else {
      const { variable, field } = expectation.memory;
      const declared = program.variables[variable].fields[field];
      problem = checkMemory(expectation.memory, compiled.variables[variable], declared, read);
    }
    const { file, line } = expectation.location;
    return problem === null ? [] : `${program.files[file]}:${line}: ${problem}`;
  });
}

function checkMemory(
  { first, count, sum, min, max }: MemoryExpectation,
  variable: VariableLayout,
  field: Field,
  read: ReadMemory,
): string | null {
  const bytes = read(variable.address + first * variable.stride, count * variable.stride);
  const memory = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const valueOf = (index: number): bigint => {
    const at = index * variable.stride + field.offset;
    if (field.bytes === 8) return memory.readBigInt64LE(at);
    return BigInt(field.signed ? memory.readIntLE(at, field.bytes) : memory.readUIntLE(at, field.bytes));
  };
  const nameOf = (subscript: string): string => variable.name + subscript + (field.name && `.${field.name}`);

  if (sum) {
    let total = 0n;
    for (let index = 0; index < count; index++) total = wrap(total + valueOf(index));
    if (isWithin(total, min, max)) return null;
    const name = nameOf(count === variable.count ? '' : `[${first}..${first + count - 1}]`);
    return `expected the sum of ${name} to be ${describeRange(min, max)}, but it is ${total}`;
  }
  let [firstWrong, wrong] = [0, 0];
  for (let index = 0; index < count; index++) {
    if (!isWithin(valueOf(index), min, max) && wrong++ === 0) firstWrong = index;
  }
  if (wrong === 0) return null;
  const name = nameOf(variable.count === 1 ? '' : `[${first + firstWrong}]`);
  const others = wrong > 1 ? ` (${wrong} of ${count} elements are wrong)` : '';
  return `expected ${name} to be ${describeRange(min, max)}, but it is ${valueOf(firstWrong)}${others}`;
}

function checkStatistic(
  { name, min, max, relativeTo }: StatisticExpectation,
  stats: Record<string, number>,
): string | null {
  const value = sumOf(name, stats);
  if (value === null) return describeUnknown(name, stats);
  const unit = relativeTo === undefined ? 1 : sumOf(relativeTo, stats);
  if (unit === null) return describeUnknown(relativeTo ?? '', stats);
  if (isWithin(value, min && min * unit, max && max * unit)) return null;
  const times = relativeTo === undefined ? '' : ` times ${relativeTo} (${unit})`;
  return `expected ${name} to be ${describeRange(min, max)}${times}, but it is ${value}`;
}

/** Null if no name matches. */
function sumOf(pattern: string, stats: Record<string, number>): number | null {
  const pieces = pattern.split('*');
  const found = Object.entries(stats).filter(([name]) => matchesPieces(pieces, name));
  return found.length === 0 ? null : found.reduce((sum, [, value]) => sum + value, 0);
}

function describeUnknown(name: string, stats: Record<string, number>): string {
  const likely = nearest(name, Object.keys(stats));
  return `this run has no statistic "${name}".${likely === undefined ? '' : ` Did you mean "${likely}"?`}`;
}

function isWithin<T extends number | bigint>(value: T, min: T | undefined, max: T | undefined): boolean {
  return (min === undefined || value >= min) && (max === undefined || value <= max);
}

function describeRange<T extends number | bigint>(min: T | undefined, max: T | undefined): string {
  if (min === undefined) return `at most ${max}`;
  if (max === undefined) return `at least ${min}`;
  return min === max ? `${min}` : `from ${min} to ${max}`;
}

// What scenario.proto prescribes for values that are known before the run.
import type { Cycle, Datum, Operator, ScenarioProgram, Variable } from './program.js';

export const SCENARIO_FORMAT = 1;
/** The kind of mark that a `phase` statement becomes, and no `mark` may have. */
export const PHASE_MARK = 9;

export const wrap = (value: bigint): bigint => BigInt.asIntN(64, value);
const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);

const OPERATORS: Record<Operator, (a: bigint, b: bigint) => bigint | boolean> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? -1n : a / b),
  divu: (a, b) => (b === 0n ? -1n : unsigned(a) / unsigned(b)),
  rem: (a, b) => (b === 0n ? a : a % b),
  remu: (a, b) => (b === 0n ? a : unsigned(a) % unsigned(b)),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << (b & 63n),
  shr: (a, b) => unsigned(a) >> (b & 63n),
  sar: (a, b) => a >> (b & 63n),
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  ltu: (a, b) => unsigned(a) < unsigned(b),
  ge: (a, b) => a >= b,
  geu: (a, b) => unsigned(a) >= unsigned(b),
};

export function applyOperator(operator: Operator, left: bigint, right: bigint): bigint {
  return wrap(BigInt(OPERATORS[operator](left, right)));
}

export function threadCount(program: Pick<ScenarioProgram, 'groups'>): number {
  return program.groups.reduce((sum, group) => sum + group.count, 0);
}

/** The size of the data area. */
export function dataBytes({ variables }: Pick<ScenarioProgram, 'variables'>): number {
  const last = variables.at(-1);
  return last === undefined ? 0 : last.offset + last.count * last.stride;
}

/** The data area as the threads find it, if its address is `base`. */
export function initialData(program: ScenarioProgram, base: number): Uint8Array {
  const data = Buffer.alloc(dataBytes(program));
  const resolve = ({ variable, value }: Datum): bigint =>
    variable === undefined ? value : value + BigInt(base + program.variables[variable].offset);
  for (const variable of program.variables) {
    for (const initializer of variable.initial) {
      const { offset, bytes } = variable.fields[initializer.field];
      const set = (element: number, value: bigint): void => {
        const at = variable.offset + element * variable.stride + offset;
        if (bytes === 8) data.writeBigInt64LE(wrap(value), at);
        else data.writeUIntLE(Number(BigInt.asUintN(8 * bytes, value)), at, bytes);
      };
      if (initializer.kind === 'list') initializer.list.values.forEach((datum, i) => set(i, resolve(datum)));
      else if (initializer.kind === 'cycle') {
        const address = (element: number): bigint =>
          BigInt(base + variable.offset + element * variable.stride);
        successors(variable, initializer.cycle).forEach((next, i) => set(i, address(next)));
      } else {
        const start = resolve(initializer.series.start);
        for (let i = 0; i < variable.count; i++) set(i, start + BigInt(i) * initializer.series.step);
      }
    }
  }
  return data;
}

/** Sattolo's shuffle gives a permutation with a single cycle. */
function successors({ count }: Variable, { random, seed }: Cycle): Uint32Array {
  const next = new Uint32Array(count).map((_, i) => (random ? i : (i + 1) % count));
  let state = seed;
  for (let i = count - 1; random && i > 0; i--) {
    state = unsigned(state + 0x9e3779b97f4a7c15n);
    let z = unsigned((state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = unsigned((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    const j = Number((z ^ (z >> 31n)) % BigInt(i));
    [next[i], next[j]] = [next[j], next[i]];
  }
  return next;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

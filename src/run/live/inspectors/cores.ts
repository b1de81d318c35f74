import type { Table } from '../../../../clients/typescript/generated/messages.js';
import { Ring } from '../../../ports/instruction-ring.js';
import { readRegisterBig, Word, type RegisterState } from '../../../riscv/registers.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook, addressText } from '../address-book.js';
import { activityOfCore } from '../core-state.js';
import { retirementCounter, seatsOf, type Seat } from '../seats.js';
import { facts, occupancyTable, table } from './tables.js';
import type { Target } from './target.js';

const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

const INTEGER_NAMES = [
  ...['zero', 'ra', 'sp', 'gp', 'tp', 't0', 't1', 't2', 's0', 's1'],
  ...[...numbered('a', 0, 7), ...numbered('s', 2, 11), ...numbered('t', 3, 6)],
];
const FLOAT_NAMES = [
  ...[...numbered('ft', 0, 7), 'fs0', 'fs1'],
  ...[...numbered('fa', 0, 7), ...numbered('fs', 2, 11), ...numbered('ft', 8, 11)],
];

export function coreTargets(simulation: Simulation): Target[] {
  const seats = seatsOf(simulation);
  return Array.from({ length: seats.length === 0 ? 0 : simulation.request.machine.cores }, (_, core) => ({
    name: `core${core}`,
    shows: 'its thread, pc, pipeline and registers',
    tables() {
      const seat = seats.at(core);
      if (seat === undefined) return [facts(`core${core}`, { ...activityOfCore(simulation, seat) })];
      return coreTables(simulation, seat);
    },
  }));
}

function coreTables(simulation: Simulation, seat: Seat): Table[] {
  const { core, tenant, source, processor, profiler } = seat;
  const { ring } = source;
  const book = new AddressBook(simulation);
  const located = (address: number | undefined): string | undefined =>
    address === undefined
      ? undefined
      : `${addressText(tenant, address)} ${book.symbolAt({ tenant, address })}`.trim();
  const hart = processor?.thread ? processor.hart : undefined;
  const unretired = (ring.tail - ring.head) | 0;
  const pc = unretired > 0 ? ring.pc[ring.head & Ring.Mask] : hart?.pc;
  const pipeline = simulation.parts.cores[tenant.index][core - tenant.index].inspect?.();
  const summary = facts(`core${core}`, {
    workload: tenant.name,
    ...activityOfCore(simulation, seat),
    retired: retirementCounter(simulation, core)(),
    pc: located(pc),
    source: pc === undefined ? undefined : profiler?.names.sourceAt(pc),
    'registers as before': located(hart?.pc),
    'stall cause': pipeline?.stall,
  });
  return [
    summary,
    ...(pipeline === undefined ? [] : [occupancyTable(pipeline.occupancy)]),
    ...(hart === undefined ? [] : registerTables(hart)),
  ];
}

function registerTables(state: RegisterState): Table[] {
  const bits = (register: number): string =>
    `0x${BigInt.asUintN(64, readRegisterBig(state, register)).toString(16).padStart(16, '0')}`;
  const columns = ['name', 'register', 'bits', 'value'];
  const integers = INTEGER_NAMES.map((name, x) => [name, `x${x}`, bits(x), `${readRegisterBig(state, x)}`]);
  const floats = FLOAT_NAMES.map((name, f) => [
    name,
    `f${f}`,
    bits(Word.FirstFloat / 2 + f),
    floatValue(state, f),
  ]);
  const status = ['fcsr', '', `0x${state.words[Word.Fcsr].toString(16)}`, state.words[Word.Fcsr]];
  return [
    table('Registers', columns, integers),
    table('Floating-point registers', columns, [...floats, status]),
  ];
}

/** A single is boxed in ones. */
function floatValue({ words }: RegisterState, register: number): number {
  const { buffer } = words.slice(Word.FirstFloat + 2 * register, Word.FirstFloat + 2 * register + 2);
  return new Int32Array(buffer)[1] === -1 ? new Float32Array(buffer)[0] : new Float64Array(buffer)[0];
}

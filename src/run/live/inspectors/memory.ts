import type { Table } from '../../../../clients/typescript/generated/messages.js';
import { InputError } from '../../../kernel/errors.js';
import type { ChannelState } from '../../../memory/channel.js';
import { Dram } from '../../../memory/dram.js';
import { FixedMemory } from '../../../memory/fixed-memory.js';
import { Row } from '../../../memory/request.js';
import { TreeBackedMemory } from '../../../memory/tree-backed-memory.js';
import type { Memory } from '../../../ports/memory.js';
import { hex } from '../../../riscv/guest-fault.js';
import { Protection, type GuestMemory } from '../../../riscv/guest-memory.js';
import type { Simulation } from '../../simulation.js';
import { memorySystemOf } from '../hardware.js';
import { Cells, facts, MESSAGE_COLUMNS, occupancyTable, table } from './tables.js';
import type { Question, Target } from './target.js';

const enum Dump {
  RowBytes = 16,
  UsualBytes = 64,
  MaxBytes = 4096,
}

export function channelName(channel: number): string {
  return `memory.channel${channel}`;
}

export function memoryTargets(simulation: Simulation): Target[] {
  const memory = memorySystemOf(simulation)?.memory;
  if (memory === undefined && !simulation.runsPrograms) return [];
  const cells = new Cells(simulation);
  const { now } = simulation.bus;
  const whole: Target = {
    name: 'memory',
    shows: "the guest's bytes at an address, or its mappings and the controller's queues",
    takes: ['address'],
    tables(question) {
      if (question.address !== '') return [dump(question, cells)];
      return [
        ...(memory === undefined ? [] : [controllerTable(memory, cells)]),
        ...mappingTables(simulation),
      ];
    },
  };
  const channels = (memory instanceof Dram ? memory.channels : []).map((channel, index) => ({
    name: channelName(index),
    shows: 'its read and write queues, and the open rows',
    tables: () => channelTables(channel.inspect(), now, cells),
  }));
  return [whole, ...channels];
}

function controllerTable(memory: Memory, cells: Cells): Table {
  if (memory instanceof FixedMemory) return facts('Memory', { 'booked for cycles': memory.backlog });
  if (memory instanceof TreeBackedMemory)
    return cells.queueTable({ 'room in the tree': memory.banks.flatMap(({ waiting }) => [...waiting]) });
  const rows = (memory instanceof Dram ? memory.channels : []).map((channel, index) => {
    const { occupancy, overflow } = channel.inspect();
    return [
      channelName(index),
      ...occupancy.map(({ used, capacity }) => `${used} of ${capacity}`),
      overflow.length,
    ];
  });
  return table('Channels', ['channel', 'reads', 'writes', 'waiting for room'], rows);
}

function channelTables(
  { occupancy, requests, overflow, openRows }: ChannelState,
  now: number,
  cells: Cells,
): Table[] {
  const queued = requests.map(({ message, bank, row }) => [
    ...cells.message(message),
    bank,
    row,
    now - message.sentAt,
  ]);
  const open = Array.from(openRows, (row, bank) => [bank, row]).filter(([, row]) => row !== Row.None);
  return [
    occupancyTable(occupancy),
    table('Requests', [...MESSAGE_COLUMNS, 'bank', 'row', 'cycles so far'], queued),
    cells.queueTable({ 'room in a queue': overflow }),
    table('Open rows', ['bank', 'row'], open),
  ];
}

function mappingTables({ parts }: Simulation): Table[] {
  const letters = { r: Protection.Read, w: Protection.Write, x: Protection.Execute };
  return parts.tenants.flatMap(({ name, process }) => {
    if (process === null) return [];
    const rows = process.kernel.memory.space.regions.map(({ start, end, protection }) => [
      hex(start),
      hex(end - 1),
      Object.entries(letters)
        .map(([letter, bit]) => (protection & bit ? letter : '-'))
        .join(''),
    ]);
    return table(`Mappings of ${name}`, ['first', 'last', 'access'], rows);
  });
}

function dump(question: Question, { book }: Cells): Table {
  const { tenant, range } = book.virtualRange(question);
  const space = tenant.process?.kernel.memory.space;
  if (space === undefined)
    throw new InputError(`${tenant.name} is a trace, which has addresses but no contents`);
  const first = Number(range.first);
  if (first >= 2 ** 53 || space.protectionAt(first) === undefined) {
    throw new InputError(
      `0x${range.first.toString(16)} is not mapped in ${tenant.name}; inspect memory without an address to list what is`,
    );
  }
  const isSingle = range.first === range.last && !question.address.includes('..');
  const wanted = isSingle ? Dump.UsualBytes : Number(range.last - range.first) + 1;
  const bytes = mappedBytes(space, first, Math.min(wanted, Dump.MaxBytes));
  const rows = Array.from({ length: Math.ceil(bytes.length / Dump.RowBytes) }, (_, row) => {
    const address = first + row * Dump.RowBytes;
    const piece = bytes.slice(row * Dump.RowBytes, (row + 1) * Dump.RowBytes);
    return [
      hex(address),
      book.symbolAt({ tenant, address }),
      piece.map((byte) => byte.toString(16).padStart(2, '0')).join(' '),
      piece.map((byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.')).join(''),
    ];
  });
  const cut = bytes.length < wanted && !isSingle ? ` (the first ${bytes.length} bytes of ${wanted})` : '';
  return table(`Memory of ${tenant.name}${cut}`, ['address', 'symbol', 'bytes', 'text'], rows);
}

/** Up to the first that is not mapped. Reading them as the guest does would give untouched pages a frame. */
function mappedBytes(space: GuestMemory, first: number, count: number): number[] {
  const bytes: number[] = [];
  for (let at = first; at < first + count && space.protectionAt(at) !== undefined; at++)
    bytes.push((space.peekWord(at - (at % 4)) >> (8 * (at % 4))) & 255);
  return bytes;
}

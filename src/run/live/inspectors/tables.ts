import type { Table } from '../../../../clients/typescript/generated/messages.js';
import type { Occupancy, Queues } from '../../../ports/inspection.js';
import { MessageKind, type Message } from '../../../ports/message.js';
import { hex } from '../../../riscv/guest-fault.js';
import type { Simulation } from '../../simulation.js';
import { AddressBook } from '../address-book.js';
import { KIND_NAMES, ORIGIN_NAMES } from '../events/message-words.js';

const MAX_ROWS = 2000;

export type Cell = string | number;

export function table(title: string, columns: string[], rows: readonly Cell[][]): Table {
  return {
    title: rows.length > MAX_ROWS ? `${title} (the first ${MAX_ROWS} of ${rows.length})` : title,
    columns,
    rows: rows.slice(0, MAX_ROWS).map((cells) => ({ cells: cells.map(String) })),
  };
}

/** Leaves out what is undefined. */
export function facts(title: string, values: Record<string, Cell | undefined>): Table {
  const rows = Object.entries(values).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, value]],
  );
  return table(title, ['name', 'value'], rows);
}

export function occupancyTable(parts: readonly Occupancy[]): Table {
  const rows = parts.map(({ name, used, capacity }) => [name, used, capacity === Infinity ? '' : capacity]);
  return table('Occupancy', ['part', 'used', 'capacity'], rows);
}

export const LINE_COLUMNS = ['address', 'virtual', 'symbol'];
export const MESSAGE_COLUMNS = ['kind', ...LINE_COLUMNS, 'core', 'origin'];

/** Words lines and messages as cells. */
export class Cells {
  readonly book: AddressBook;
  private readonly lineSize: number;

  constructor(simulation: Simulation) {
    this.book = new AddressBook(simulation);
    this.lineSize = simulation.request.machine.lineSize;
  }

  /** For `LINE_COLUMNS`. */
  line(line: number, lineSize = this.lineSize): Cell[] {
    const { book } = this;
    const address = line * lineSize;
    return [hex(address), book.virtualText(address), book.symbolAt(book.placeOf(address))];
  }

  /** For `MESSAGE_COLUMNS`. */
  message({ kind, line, core, origin, source }: Readonly<Message>): Cell[] {
    if (kind === MessageKind.Packet) return [KIND_NAMES[kind], '', '', '', source, ''];
    return [KIND_NAMES[kind], ...this.line(line), core, ORIGIN_NAMES[origin]];
  }

  queueTable(queues: Queues): Table {
    const rows = Object.entries(queues).flatMap(([awaited, messages]) =>
      Array.from(messages, (message) => [awaited, ...this.message(message)]),
    );
    return table('Waiting messages', ['waits for', ...MESSAGE_COLUMNS], rows);
  }
}

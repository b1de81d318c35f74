import type { Table } from '../../../../clients/typescript/generated/messages.js';
import { InputError } from '../../../kernel/errors.js';
import type { CacheSets, Way } from '../../../ports/inspection.js';
import { hex } from '../../../riscv/guest-fault.js';
import { STATE_NAMES } from '../events/message-words.js';
import { LINE_COLUMNS, table, type Cells } from './tables.js';

export function setByNumber(cache: CacheSets, set: number, cells: Cells, stateNames = STATE_NAMES): Table {
  if (!(Number.isInteger(set) && set >= 0 && set < cache.sets))
    throw new InputError(`there is no set ${set}; choose from 0 to ${cache.sets - 1}`);
  return waysTable(`Set ${set}`, cache.waysOf(set), cache.lineSize, cells, stateNames);
}

export function setByAddress(
  cache: CacheSets,
  physical: number,
  cells: Cells,
  stateNames = STATE_NAMES,
): Table {
  const { lineSize } = cache;
  const line = Math.floor(physical / lineSize);
  const set = cache.setOf(line);
  const ways = cache.waysOf(set);
  const way = ways.findIndex((each) => each.line === line);
  const title = `Set ${set}: line ${hex(line * lineSize)} is ${way < 0 ? 'absent' : `in way ${way}`}`;
  return waysTable(title, ways, lineSize, cells, stateNames);
}

export function waysTable(
  title: string,
  ways: Way[],
  lineSize: number,
  cells: Cells,
  stateNames = STATE_NAMES,
): Table {
  const victims = ways
    .filter(({ line, staleness }) => line >= 0 && staleness !== null)
    .sort((a, b) => (b.staleness ?? 0) - (a.staleness ?? 0));
  const rows = ways.map((way, index) => {
    if (way.line < 0) return [index, '', '', '', 'Invalid', '', ''];
    const mark = way.isUnusedPrefetch ? 'prefetched, unused' : '';
    return [
      index,
      ...cells.line(way.line, lineSize),
      stateNames[way.state],
      victims.indexOf(way) + 1 || '',
      mark,
    ];
  });
  return table(title, ['way', ...LINE_COLUMNS, 'state', 'victim order', 'mark'], rows);
}

import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Cell } from '../core/csv.js';
import { byName, figure } from '../core/format.js';
import { Panel } from './panel.js';

const PAGE_ROWS = 100;

interface TableProps {
  columns: string[];
  rows: Cell[][];
  /** How many are shown at first. */
  firstRows?: number;
  /** Draws a cell otherwise than as its text, where it returns something. */
  draw?(row: Cell[], column: number): ComponentChildren;
}

/** A heading sorts by its column. */
export function Table({ columns, rows, draw, firstRows = PAGE_ROWS }: TableProps): VNode {
  const [order, setOrder] = useState<{ column: number; sign: number }>();
  const [limit, setLimit] = useState(firstRows);
  const isNumeric = columns.map((_, column) =>
    rows.some(
      (row) => row[column] === null || typeof row[column] === 'number' || /^[\d.]+%$/.test(row[column] ?? ''),
    ),
  );
  const compare = (a: Cell, b: Cell): number =>
    typeof a === 'string' || typeof b === 'string' ? byName(String(a), String(b)) : (b || 0) - (a || 0);
  const sorted = order
    ? rows.toSorted((a, b) => order.sign * compare(a[order.column], b[order.column]))
    : rows;
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>
            {columns.map((name, column) => (
              <th class={isNumeric[column] ? 'number' : ''}>
                <button
                  onClick={() => setOrder({ column, sign: order?.column === column ? -order.sign : 1 })}
                >
                  {name}
                  {order?.column === column && (order.sign > 0 ? ' ▾' : ' ▴')}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {sorted.slice(0, limit).map((row) => (
            <tr>
              {row.map((cell, column) => (
                <td class={isNumeric[column] ? 'number' : ''}>
                  {draw?.(row, column) || (typeof cell === 'string' ? cell : figure(cell))}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > limit && (
        <button class="small" onClick={() => setLimit(limit + PAGE_ROWS)}>
          Show more of the {figure(rows.length)} rows
        </button>
      )}
    </div>
  );
}

export function TablePanel({
  title,
  note,
  ...table
}: TableProps & { title: string; note?: ComponentChildren }): VNode {
  return (
    <Panel title={title} note={note} csv={() => [table.columns, ...table.rows]}>
      <Table {...table} />
    </Panel>
  );
}

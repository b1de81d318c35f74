// Variants are told apart by their rows and names, not by colour, which would not stretch to twenty.
import type { Figure, MetricColumn } from '../comparison.js';
import { formatFigure } from '../figure-text.js';
import { linearAxis, type Axis } from './axis.js';
import {
  AXIS_HEIGHT,
  bottomAxis,
  drawing,
  labelWidth,
  line,
  NOT_DEFINED,
  shortened,
  text,
  tooltip,
  type Box,
} from './drawing.js';
import { element, type Content, type Markup } from './markup.js';

const ROW_HEIGHT = 19;
const BAR_HEIGHT = 13;
const VALUE_WIDTH = 60;

export interface Bar {
  name: string;
  value: Figure;
  failed?: boolean;
}

export interface BarScale {
  column: MetricColumn;
  title: string;
  axis: Axis;
  /** Where bars start: 1 for a ratio to the baseline, and otherwise 0. */
  origin: number;
}

export function barScale(column: MetricColumn, title: string, origin: number, bars: Bar[]): BarScale {
  const values = bars.flatMap(({ value }) => value ?? []);
  return { column, title, origin, axis: linearAxis([origin, ...values], column.unit, 5) };
}

export function barPlot(bars: Bar[], { column, title, axis, origin }: BarScale): Markup {
  const box = boxBeside(bars, 180);
  const xOf = (value: number): number => box.left + axis.place(value) * box.width;
  const right = box.left + box.width + VALUE_WIDTH;
  const rows = bars.map(({ name, value, failed }, row) => {
    if (value === null)
      return namedRow(name, row, box, text(right, 0, 'end quiet haloed', failed ? 'failed' : NOT_DEFINED));
    const isWorse = origin !== 0 && (column.better === 'lower' ? value > origin : value < origin);
    return namedRow(name, row, box, [
      block(xOf(Math.min(value, origin)), xOf(Math.max(value, origin)), isWorse ? 'worse' : 'better'),
      text(right, 0, 'end', formatFigure(value, column.unit)),
    ]);
  });
  const start = line(xOf(origin), 0, xOf(origin), box.height, 'origin');
  return drawing(right + 2, box.height + AXIS_HEIGHT, title, bottomAxis(axis, title, box), rows, start);
}

export interface Stack {
  name: string;
  /** One for each part, adding up to 1. */
  shares: number[] | null;
}

/** Each part is also the name of its style. */
export function stackedPlot(stacks: Stack[], parts: readonly string[], title: string): Markup {
  const box = boxBeside(stacks, 560);
  const rows = stacks.map(({ name, shares }, row) => {
    let end = box.left;
    const blocks = shares?.map((share, part) => {
      const start = end;
      end += share * box.width;
      const percent = formatFigure(share, 'fraction');
      return [
        block(start, end, parts[part], tooltip(`${name}: ${percent} ${parts[part]}`)),
        end - start < 44 ? null : text((start + end) / 2, 0, `middle on-${parts[part]}`, percent),
      ];
    });
    return namedRow(name, row, box, blocks ?? text(box.left + 6, 0, 'quiet', NOT_DEFINED));
  });
  const axis = bottomAxis(linearAxis([0, 1], 'fraction'), title, box);
  return drawing(box.left + box.width + 20, box.height + AXIS_HEIGHT, title, axis, rows);
}

function boxBeside(rows: { name: string }[], width: number): Box {
  const left = 12 + Math.max(24, ...rows.map(({ name }) => labelWidth(name)));
  return { left, top: 0, width, height: rows.length * ROW_HEIGHT + 4 };
}

function namedRow(name: string, row: number, box: Box, content: Content): Markup {
  const transform = `translate(0 ${(row + 0.5) * ROW_HEIGHT + 2})`;
  return element('g', { transform }, tooltip(name), text(box.left - 8, 0, 'end', shortened(name)), content);
}

function block(start: number, end: number, style: string, content: Content = null): Markup {
  return element(
    'rect',
    { x: start, y: -BAR_HEIGHT / 2, width: end - start, height: BAR_HEIGHT, class: style },
    content,
  );
}

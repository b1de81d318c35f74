import type { Axis } from './axis.js';
import { element, type Content, type Markup } from './markup.js';

export const NOT_DEFINED = 'not defined';

/** A generous mean for the plots' 12-pixel type, since nothing here can measure text. */
const CHARACTER_WIDTH = 6.8;
const LONGEST_LABEL = 30;

/** What an axis below a plot takes, with its title. */
export const AXIS_HEIGHT = 42;

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export function drawing(width: number, height: number, description: string, ...content: Content[]): Markup {
  const viewBox = `0 0 ${Math.ceil(width)} ${Math.ceil(height)}`;
  return element(
    'svg',
    { viewBox, width: Math.ceil(width), role: 'img', 'aria-label': description },
    content,
  );
}

export function text(x: number, y: number, style: string, ...content: Content[]): Markup {
  return element('text', { x, y, class: style }, content);
}

export function line(x1: number, y1: number, x2: number, y2: number, style: string): Markup {
  return element('line', { x1, y1, x2, y2, class: style });
}

export function tooltip(words: string): Markup {
  return element('title', {}, words);
}

/** Cuts from the middle, because the names of a sweep differ at their ends. */
export function shortened(label: string): string {
  const characters = [...label];
  if (characters.length <= LONGEST_LABEL) return label;
  return [...characters.slice(0, 12), '…', ...characters.slice(13 - LONGEST_LABEL)].join('');
}

export function labelWidth(label: string): number {
  return shortened(label).length * CHARACTER_WIDTH;
}

export function bottomAxis(axis: Axis, title: string, { left, top, width, height }: Box): Content {
  const bottom = top + height;
  return [
    axis.ticks.map(({ at, label }) => [
      line(left + at * width, top, left + at * width, bottom, 'grid'),
      text(left + at * width, bottom + 12, 'middle quiet', label),
    ]),
    text(left + width / 2, bottom + 31, 'middle quiet', title),
  ];
}

export function leftAxis(axis: Axis, title: string, { left, top, width, height }: Box): Content {
  return [
    axis.ticks.map(({ at, label }) => {
      const y = top + (1 - at) * height;
      return [line(left, y, left + width, y, 'grid'), text(left - 9, y, 'end quiet', label)];
    }),
    element(
      'g',
      { transform: `translate(9 ${top + height / 2}) rotate(-90)` },
      text(0, 0, 'middle quiet', title),
    ),
  ];
}

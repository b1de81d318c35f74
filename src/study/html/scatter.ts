import type { Axis } from './axis.js';
import {
  AXIS_HEIGHT,
  bottomAxis,
  drawing,
  labelWidth,
  leftAxis,
  line,
  shortened,
  text,
  tooltip,
  type Box,
} from './drawing.js';
import { element, type Markup } from './markup.js';

const PLOT: Box = { left: 66, top: 20, width: 450, height: 330 };
const RIGHT_MARGIN = 30;
const RADIUS = 4;
const MINOR_RADIUS = 2.5;
const LABEL_HEIGHT = 14;
const DIRECTIONS = [0, 180, 270, 90, 315, 45, 225, 135, 338, 22, 202, 158].map(
  (degrees) => (degrees * Math.PI) / 180,
);
const DISTANCES = Array.from({ length: 24 }, (_, ring) => RADIUS + 4 + 12 * ring);

export interface Dot {
  name: string;
  x: number;
  y: number;
  /** Both figures, as words. */
  detail: string;
  /** Shown in place of the name; empty for no label. */
  label?: string;
  /** One of a crowd behind the others. */
  isMinor?: boolean;
}

export interface TitledAxis extends Axis {
  title: string;
}

type Position = Pick<Dot, 'name' | 'x' | 'y'>;

export function scatterPlot(dots: Dot[], across: TitledAxis, up: TitledAxis): Markup {
  const placed = dots.map((dot) => ({
    ...dot,
    x: PLOT.left + across.place(dot.x) * PLOT.width,
    y: PLOT.top + (1 - up.place(dot.y)) * PLOT.height,
  }));
  const labelled = placed
    .map((dot) => ({ ...dot, name: dot.label ?? dot.name }))
    .filter(({ name }) => name !== '');
  const circle = ({ name, x, y, detail, isMinor }: Dot): Markup =>
    element(
      'circle',
      { cx: x, cy: y, r: isMinor ? MINOR_RADIUS : RADIUS, class: isMinor ? 'minor' : 'dot' },
      tooltip(`${name}: ${detail}`),
    );
  const boxes = placeLabels(labelled);
  const labels = labelled.map(({ name, x, y }, index) => {
    const box = boxes[index];
    const [nearX, nearY] = [clamped(x, box.left, box.width), clamped(y, box.top, box.height)];
    const [textX, anchor] =
      x > box.left + box.width
        ? [nearX, 'end']
        : x < box.left
          ? [nearX, 'start']
          : [box.left + box.width / 2, 'middle'];
    return [
      line(x, y, nearX, nearY, 'leader'),
      text(textX, box.top + box.height / 2, `${anchor} haloed`, shortened(name)),
    ];
  });
  return drawing(
    PLOT.left + PLOT.width + RIGHT_MARGIN,
    PLOT.top + PLOT.height + AXIS_HEIGHT + 4,
    `${up.title} against ${across.title}`,
    bottomAxis(across, across.title, { ...PLOT, height: PLOT.height + 4 }),
    leftAxis(up, up.title, PLOT),
    placed.filter(({ isMinor }) => isMinor).map(circle),
    labels,
    placed.filter(({ isMinor }) => !isMinor).map(circle),
  );
}

/** Gives each label the nearest place that covers no dot and no earlier label. */
export function placeLabels(dots: Position[]): Box[] {
  const taken = dots.map(({ x, y }) => ({
    left: x - RADIUS,
    top: y - RADIUS,
    width: 2 * RADIUS,
    height: 2 * RADIUS,
  }));
  return dots.map((dot) => {
    const places = placesAround(dot).filter(isInside);
    const place = places.find((box) => !taken.some((other) => overlap(box, other))) ?? places[0];
    taken.push(place);
    return place;
  });
}

function placesAround({ name, x, y }: Position): Box[] {
  const width = labelWidth(name);
  const side = (component: number): number => (Math.abs(component) < 0.1 ? 0 : Math.sign(component));
  return DISTANCES.flatMap((distance) =>
    DIRECTIONS.map((angle) => ({
      left: x + distance * Math.cos(angle) + ((side(Math.cos(angle)) - 1) * width) / 2,
      top: y + distance * Math.sin(angle) + ((side(Math.sin(angle)) - 1) * LABEL_HEIGHT) / 2,
      width,
      height: LABEL_HEIGHT,
    })),
  );
}

function isInside({ left, top, width, height }: Box): boolean {
  const fitsAcross = left >= PLOT.left && left + width <= PLOT.left + PLOT.width + RIGHT_MARGIN;
  return fitsAcross && top >= 0 && top + height <= PLOT.top + PLOT.height;
}

function overlap(a: Box, b: Box): boolean {
  return (
    a.left < b.left + b.width &&
    b.left < a.left + a.width &&
    a.top < b.top + b.height &&
    b.top < a.top + a.height
  );
}

function clamped(value: number, start: number, length: number): number {
  return Math.min(Math.max(value, start), start + length);
}

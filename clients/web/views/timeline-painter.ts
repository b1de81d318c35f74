import type { ProgramTimeline, Span, SpanKind } from '../../typescript/browser.js';
import { compact, ticks } from '../core/format.js';
import { CANVAS_FONT, COLOURS, inkOn, styleColour } from '../core/theme.js';
import type { Range } from '../core/zoom.js';

export const SPAN_KINDS: Record<Exclude<SpanKind, 'phase'>, { label: string; colour: string }> = {
  running: { label: 'running', colour: COLOURS.green },
  holding: { label: 'holding a lock', colour: COLOURS.blue },
  spinning: { label: 'spinning', colour: COLOURS.orange },
  barrier: { label: 'at a barrier', colour: COLOURS.pink },
  sleeping: { label: 'sleeping', colour: COLOURS.sky },
  ready: { label: 'waiting for a core', colour: COLOURS.pale },
};
const KINDS = Object.keys(SPAN_KINDS);
const KIND_COLOURS = Object.values(SPAN_KINDS).map(({ colour }) => colour);

export const LEFT = 84;
const RIGHT = 20;
const AXIS = 36;
const PHASE_HEIGHT = 5;
/** More would hide the spans. */
export const MAX_HAND_OFFS = 400;

/** The index of the first span that ends after a cycle. */
export function firstAfter(spans: Span[], cycle: number): number {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle][1] > cycle) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function spansIn(spans: Span[], { from, to }: Range): Span[] {
  return spans.slice(firstAfter(spans, from), firstAfter(spans, to) + 1).filter(([start]) => start < to);
}

/** Draws one program's threads, and says what lies under a point. */
export class TimelinePainter {
  readonly rowHeight: number;
  readonly height: number;
  readonly handOffs: ProgramTimeline['handOffs'];
  private readonly length: number;

  constructor(
    private readonly program: ProgramTimeline,
    private readonly range: Range,
    private readonly width: number,
  ) {
    const rows = program.threads.length;
    this.rowHeight = Math.max(
      2,
      Math.min(28, Math.floor((rows > 32 ? 840 : 240) / rows)),
      rows <= 32 ? 13 : 0,
    );
    this.height = rows * this.rowHeight + AXIS;
    this.length = Math.max(1, width - LEFT - RIGHT);
    this.handOffs = program.handOffs.filter(
      ({ released, acquired }) => acquired > range.from && released < range.to,
    );
  }

  cycleAt(x: number): number {
    const { from, to } = this.range;
    return from + Math.max(0, Math.min(1, (x - LEFT) / this.length)) * (to - from);
  }

  paint(canvas: HTMLCanvasElement, mark: number | undefined): void {
    [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = CANVAS_FONT;
    pen.textBaseline = 'middle';
    this.paintAxes(pen);
    pen.beginPath();
    pen.rect(LEFT, 0, this.length, this.height - AXIS);
    pen.clip();
    this.program.threads.forEach(({ spans, phases }, row) => {
      const visible = spansIn(spans, this.range);
      const top = row * this.rowHeight;
      const height = this.rowHeight - (phases.length > 0 && this.rowHeight > 12 ? PHASE_HEIGHT : 1);
      this.paintShares(pen, visible, top, height);
      if (height >= 12) this.paintNames(pen, visible, top + height / 2);
      if (height < this.rowHeight - 1) this.paintPhases(pen, phases, top + height);
    });
    this.paintEvents(pen, mark);
  }

  private xOf(cycle: number): number {
    return LEFT + ((cycle - this.range.from) * this.length) / (this.range.to - this.range.from);
  }

  private paintAxes(pen: CanvasRenderingContext2D): void {
    const bottom = this.height - AXIS;
    const [faint, line] = [styleColour('faint'), styleColour('line')];
    const { values, step } = ticks(this.range.from, this.range.to, this.length / 100);
    pen.fillStyle = line;
    for (const cycle of values) pen.fillRect(Math.round(this.xOf(cycle)), 0, 1, bottom + 4);
    pen.fillStyle = faint;
    pen.textAlign = 'center';
    for (const cycle of values) pen.fillText(compact(cycle, step), this.xOf(cycle), bottom + 13);
    pen.fillText('cycle', LEFT + this.length / 2, bottom + 28);
    pen.textAlign = 'right';
    const every = Math.ceil(13 / this.rowHeight);
    this.program.threads.forEach(({ name }, row) => {
      if (row % every === 0)
        pen.fillText(name, LEFT - 6, Math.max(6, (row + 0.5) * this.rowHeight), LEFT - 8);
    });
  }

  /** Where several spans share a pixel, each kind gets its share of the height, so none is lost in zooming out. */
  private paintShares(pen: CanvasRenderingContext2D, spans: Span[], top: number, height: number): void {
    const { length } = this;
    const kindOf = this.program.labels.map(({ kind }) => KINDS.indexOf(kind));
    const shares = KINDS.map(() => new Float32Array(length));
    for (const [start, end, label] of spans) {
      const [left, right] = [Math.max(0, this.xOf(start) - LEFT), Math.min(length, this.xOf(end) - LEFT)];
      const share = shares[kindOf[label]] ?? [];
      for (let x = Math.floor(left); x < right; x++) share[x] += Math.min(right, x + 1) - Math.max(left, x);
    }
    const filled = new Float32Array(length);
    shares.forEach((share, kind) => {
      pen.fillStyle = KIND_COLOURS[kind];
      for (let x = 0, end = 1; x < length; x = end++) {
        while (end < length && share[end] === share[x] && filled[end] === filled[x]) end++;
        if (share[x] > 0) pen.fillRect(LEFT + x, top + height * filled[x], end - x, height * share[x]);
      }
      for (let x = 0; x < length; x++) filled[x] += share[x];
    });
  }

  private paintNames(pen: CanvasRenderingContext2D, spans: Span[], y: number): void {
    pen.textAlign = 'left';
    for (const [start, end, label] of spans) {
      const { kind, name } = this.program.labels[label];
      const left = Math.max(LEFT, this.xOf(start));
      if (Math.min(LEFT + this.length, this.xOf(end)) - left < 7 * name.length + 8) continue;
      pen.fillStyle = inkOn(KIND_COLOURS[KINDS.indexOf(kind)] ?? COLOURS.pale);
      pen.fillText(name, left + 4, y + 0.5);
    }
  }

  private paintPhases(pen: CanvasRenderingContext2D, phases: Span[], top: number): void {
    for (const [start, end, label] of spansIn(phases, this.range)) {
      pen.fillStyle = label % 2 === 0 ? COLOURS.grey : COLOURS.indigo;
      pen.fillRect(this.xOf(start), top + 1, this.xOf(end) - this.xOf(start), PHASE_HEIGHT - 3);
    }
  }

  private paintEvents(pen: CanvasRenderingContext2D, mark: number | undefined): void {
    const middles = new Map(
      this.program.threads.map(({ index }, row) => [index, (row + 0.5) * this.rowHeight]),
    );
    pen.fillStyle = pen.strokeStyle = styleColour('ink');
    pen.lineWidth = this.handOffs.length > this.length / 20 ? 0.4 : 1;
    for (const { from, released, to, acquired } of this.handOffs.length > MAX_HAND_OFFS
      ? []
      : this.handOffs) {
      const [x, y] = [this.xOf(acquired), middles.get(to) ?? NaN];
      pen.beginPath();
      pen.moveTo(this.xOf(released), middles.get(from) ?? NaN);
      pen.lineTo(x, y);
      pen.stroke();
      pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    }
    for (const { thread, cycle } of this.program.arrivals) {
      pen.fillRect(this.xOf(cycle), (middles.get(thread) ?? NaN) - this.rowHeight / 4, 1, this.rowHeight / 2);
    }
    if (mark !== undefined) pen.fillRect(this.xOf(mark), 0, 1.5, this.height);
  }
}

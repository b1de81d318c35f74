import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { ProgramTimeline } from '../../typescript/browser.js';
import type { Cell } from '../core/csv.js';
import { figure } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { useRoute } from '../core/route.js';
import { useTheme } from '../core/theme.js';
import { markOf, moveZoom, type Range, setMark, setZoom, zoomOf } from '../core/zoom.js';
import { Key, Panel } from '../widgets/panel.js';
import { firstAfter, LEFT, MAX_HAND_OFFS, SPAN_KINDS, spansIn, TimelinePainter } from './timeline-painter.js';

const CLICK_PIXELS = 4;

interface TimelineProps {
  title: string;
  program: ProgramTimeline;
  whole: Range;
  cut: string | null;
}

export function Timeline({ title, program, whole, cut }: TimelineProps): VNode {
  const route = useRoute();
  const theme = useTheme();
  const range = zoomOf(route) ?? whole;
  const mark = markOf(route);
  const [box, width] = useWidth();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [pointer, setPointer] = useState<{ x: number; y: number }>();
  const [pressedAt, setPressedAt] = useState<number>();
  const painter = useMemo(
    () => new TimelinePainter(program, range, width),
    [program, range.from, range.to, width],
  );
  useLayoutEffect(() => void (canvas.current && painter.paint(canvas.current, mark)), [painter, theme, mark]);

  function press(event: PointerEvent): void {
    canvas.current?.setPointerCapture(event.pointerId);
    setPressedAt(event.offsetX);
  }
  function release({ offsetX: x }: PointerEvent): void {
    if (pressedAt === undefined) return;
    setPressedAt(undefined);
    if (Math.abs(x - pressedAt) < CLICK_PIXELS) setMark(painter.cycleAt(x));
    else
      setZoom({ from: painter.cycleAt(Math.min(x, pressedAt)), to: painter.cycleAt(Math.max(x, pressedAt)) });
  }
  function wheel(event: WheelEvent): void {
    if (!event.ctrlKey) return;
    event.preventDefault();
    moveZoom(range, whole, { factor: event.deltaY > 0 ? 1.25 : 0.8, about: painter.cycleAt(event.offsetX) });
  }

  const kinds = Object.entries(SPAN_KINDS).filter(([name]) =>
    program.labels.some(({ kind }) => kind === name),
  );
  const { length: handOffs } = painter.handOffs;
  const note = [
    handOffs > MAX_HAND_OFFS && `Zoom in to see the ${figure(handOffs)} hand-offs.`,
    handOffs > 0 &&
      handOffs <= MAX_HAND_OFFS &&
      'A line is a hand-off, from a release to a waiter’s acquisition.',
    program.threads.some(({ phases }) => phases.length > 0) && 'The strip under a thread shows its phases.',
    program.arrivals.length > 0 && 'A tick is an arrival at a barrier.',
    cut,
  ];
  const thread =
    pointer && pointer.x >= LEFT
      ? program.threads.at(Math.floor(Math.max(0, pointer.y) / painter.rowHeight))
      : undefined;
  return (
    <Panel title={title} hasImage csv={() => rowsOf(program, range)}>
      <div class="row">
        <Key entries={kinds.map(([, entry]) => entry)} />
        <span class="note">{note.filter(Boolean).join(' ')}</span>
      </div>
      <div class="timeline" ref={box}>
        <canvas
          ref={canvas}
          role="img"
          aria-label={title}
          style={{ width: `${width}px`, height: `${painter.height}px` }}
          onPointerDown={press}
          onPointerUp={release}
          onPointerMove={({ offsetX: x, offsetY: y }) => setPointer({ x, y })}
          onPointerLeave={() => setPointer(undefined)}
          onDblClick={() => setZoom()}
          onWheel={wheel}
        />
        {pointer && pressedAt !== undefined && (
          <div
            class="selection"
            style={{
              left: `${Math.min(pointer.x, pressedAt)}px`,
              width: `${Math.abs(pointer.x - pressedAt)}px`,
            }}
          />
        )}
        {pointer && thread && (
          <div
            class={pointer.x > width / 2 ? 'tip flipped' : 'tip'}
            style={{ left: `${pointer.x}px`, top: `${pointer.y}px` }}
          >
            {describe(program, thread, Math.floor(painter.cycleAt(pointer.x)))}
          </div>
        )}
      </div>
    </Panel>
  );
}

function describe(
  { labels }: ProgramTimeline,
  thread: ProgramTimeline['threads'][number],
  cycle: number,
): string {
  const spans = [thread.spans, thread.phases].flatMap((list) => {
    const [start, end, label] = list.at(firstAfter(list, cycle)) ?? [Infinity, 0, 0];
    return start > cycle ? [] : `${labels[label].name}: ${figure(end - start)} cycles from ${figure(start)}`;
  });
  return [`${thread.name} at cycle ${figure(cycle)}`, ...spans].join('\n');
}

function rowsOf({ threads, labels }: ProgramTimeline, range: Range): Cell[][] {
  const rows = threads.flatMap(({ name, spans, phases }) =>
    [spans, phases].flatMap((list) =>
      spansIn(list, range).map(([start, end, label]) => [
        name,
        start,
        end,
        labels[label].kind,
        labels[label].name,
      ]),
    ),
  );
  return [['thread', 'from cycle', 'to cycle', 'kind', 'what'], ...rows];
}

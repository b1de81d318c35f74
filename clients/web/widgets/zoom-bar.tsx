import type { VNode } from 'preact';
import { figure } from '../core/format.js';
import { useKeys } from '../core/hooks.js';
import { setOptions, useRoute } from '../core/route.js';
import { markOf, moveZoom, type Range, setZoom, zoomOf } from '../core/zoom.js';

export function ZoomBar({ whole }: { whole: Range }): VNode {
  const route = useRoute();
  const shown = zoomOf(route) ?? whole;
  const mark = markOf(route);
  const about = mark !== undefined && mark >= shown.from && mark <= shown.to ? mark : undefined;
  const moves: [key: string, label: string, move: () => void][] = [
    ['w', 'Zoom in', () => moveZoom(shown, whole, { factor: 0.5, about })],
    ['s', 'Zoom out', () => moveZoom(shown, whole, { factor: 2, about })],
    ['a', 'Earlier', () => moveZoom(shown, whole, { shift: -0.25 })],
    ['d', 'Later', () => moveZoom(shown, whole, { shift: 0.25 })],
    ['0', 'All', () => setZoom()],
  ];
  useKeys(Object.fromEntries(moves.map(([key, , move]) => [key, move])));
  return (
    <div class="row zoom">
      {moves.map(([key, label, move]) => (
        <button class="small" onClick={move}>
          {label} <kbd aria-hidden="true">{key}</kbd>
        </button>
      ))}
      <span>
        Cycles {figure(shown.from)} to {figure(shown.to)}
      </span>
      {mark !== undefined && (
        <button class="small" onClick={() => setOptions({ at: undefined })}>
          Unmark cycle {figure(mark)}
        </button>
      )}
      <span class="note">Drag to zoom. A click marks a cycle to rewind to or fork at.</span>
    </div>
  );
}

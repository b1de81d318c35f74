import type { VNode } from 'preact';
import type { EngineState } from '../../typescript/browser.js';
import { compact, figure, ticks } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { COLOURS } from '../core/theme.js';
import { Panel } from './panel.js';

const [LEFT, TOP, PLOT, HEIGHT] = [60, 10, 170, 222];

export function ColumnChart({ name, xLabel, x, y }: EngineState['series'][number]): VNode {
  const [box, width] = useWidth();
  const [low, high] = [Math.min(0, ...y), Math.max(0, ...y) || 1];
  const heightOf = (value: number): number => TOP + (PLOT * (high - value)) / (high - low);
  const pitch = Math.max(0, width - LEFT - 10) / Math.max(1, x.length);
  const labelEvery = Math.ceil((7 * Math.max(...x.map((label) => String(label).length)) + 8) / pitch);
  const { values, step } = ticks(low, high, 4);
  return (
    <Panel
      title={`${name.charAt(0).toUpperCase()}${name.slice(1)}, by ${xLabel}`}
      hasImage
      csv={() => [[xLabel, name], ...x.map((label, at) => [label, y[at]])]}
    >
      <div ref={box}>
        <svg viewBox={`0 0 ${width} ${HEIGHT}`} width={width} height={HEIGHT} role="img" aria-label={name}>
          {values.map((value) => (
            <g class="faint" transform={`translate(${LEFT} ${heightOf(value)})`}>
              <line class="rule" x2={pitch * x.length} />
              <text class="end" x={-6}>
                {compact(value, step)}
              </text>
            </g>
          ))}
          {y.map((value, at) => (
            <g transform={`translate(${LEFT + at * pitch} 0)`}>
              <title>{`${xLabel} ${x[at]}: ${figure(value)}`}</title>
              <rect
                x={0.1 * pitch}
                width={0.8 * pitch}
                y={heightOf(Math.max(0, value))}
                height={Math.abs(heightOf(value) - heightOf(0))}
                fill={COLOURS.blue}
              />
              {at % labelEvery === 0 && (
                <text class="middle faint" x={pitch / 2} y={TOP + PLOT + 12}>
                  {x[at]}
                </text>
              )}
            </g>
          ))}
          <text class="middle faint" x={(LEFT + width) / 2} y={HEIGHT - 10}>
            {xLabel}
          </text>
          <text class="middle faint" transform={`translate(10 ${TOP + PLOT / 2}) rotate(-90)`}>
            {name}
          </text>
        </svg>
      </div>
    </Panel>
  );
}

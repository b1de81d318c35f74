import type { ComponentChildren, VNode } from 'preact';
import { figure, percent, sum } from '../core/format.js';
import { useWidth } from '../core/hooks.js';
import { inkOn } from '../core/theme.js';
import { Key, type KeyEntry, Panel } from './panel.js';

const ROW = 22;
const LETTER = 6.6;
const TOTAL_WIDTH = 96;

export interface Bar {
  label: string;
  /** One for each part. */
  values: number[];
}

interface BarsProps {
  title: string;
  note?: ComponentChildren;
  tools?: ComponentChildren;
  unit: string;
  parts: KeyEntry[];
  bars: Bar[];
}

/** Each bar is 100% long, and has its total beside it. */
export function StackedBars({ title, note, tools, unit, parts, bars }: BarsProps): VNode {
  const [box, width] = useWidth();
  const left = Math.min(width / 3, LETTER * Math.max(...bars.map(({ label }) => label.length)) + 12);
  const length = Math.max(0, width - left - TOTAL_WIDTH);
  const height = ROW * bars.length + 36;
  return (
    <Panel
      {...{ title, note, tools }}
      hasImage
      csv={() => [
        ['', ...parts.map(({ label }) => `${label} (${unit})`)],
        ...bars.map(({ label, values }) => [label, ...values]),
      ]}
    >
      <Key entries={parts.filter((_, part) => bars.some(({ values }) => values[part] > 0))} />
      <div ref={box}>
        <svg viewBox={`0 0 ${width} ${height}`} width={width} height={height} role="img" aria-label={title}>
          {bars.map(({ label, values }, row) => (
            <g transform={`translate(${left} ${row * ROW})`}>
              <text class="end" x={-8} y={ROW / 2}>
                <title>{label}</title>
                {shortened(label, (left - 12) / LETTER)}
              </text>
              <Segments {...{ values, parts, length, unit }} />
              <text class="end faint" x={length + TOTAL_WIDTH} y={ROW / 2}>
                {figure(sum(values))}
              </text>
            </g>
          ))}
          <g class="faint" transform={`translate(${left} ${ROW * bars.length + 10})`}>
            {[0, 0.25, 0.5, 0.75, 1].map((share) => (
              <text class={share === 1 ? 'end' : 'middle'} x={share * length}>
                {percent(share)}
              </text>
            ))}
            <text class="middle" x={length / 2} y={16}>
              share of {unit}
            </text>
            <text class="end" x={length + TOTAL_WIDTH}>
              {unit}
            </text>
          </g>
        </svg>
      </div>
    </Panel>
  );
}

function Segments({
  values,
  parts,
  length,
  unit,
}: {
  values: number[];
  parts: KeyEntry[];
  length: number;
  unit: string;
}): VNode {
  const whole = sum(values);
  return (
    <>
      {values.map((value, part) => {
        if (value <= 0) return null;
        const { label, colour, meaning } = parts[part];
        const [x, width] = [sum(values.slice(0, part)), value].map((count) => (count / whole) * length);
        const share = percent(value / whole);
        const text = [`${label} ${share}`, share, ''].find((words) => LETTER * words.length <= width);
        return (
          <g>
            <title>{`${label}: ${figure(value)} ${unit}, ${share}. ${meaning ?? ''}`}</title>
            <rect class="segment" x={x} y={1} width={width} height={ROW - 2} fill={colour} />
            <text class="middle" x={x + width / 2} y={ROW / 2} fill={inkOn(colour)}>
              {text}
            </text>
          </g>
        );
      })}
    </>
  );
}

/** Keeps both ends, since names tend to differ at the last. */
export function shortened(text: string, letters: number): string {
  const half = Math.max(1, Math.floor((letters - 1) / 2));
  return text.length <= letters + 0.5 ? text : `${text.slice(0, half)}…${text.slice(-half)}`;
}

import { compact, ratio } from '../analysis/report-text.js';
import type { Screen } from './screen.js';

/** Progress, whether it comes from a simulation or off the wire. */
export interface Position {
  cycle: number;
  instructions: number;
  phase: string;
  fraction?: number | null;
  functional?: boolean;
}

export interface ProgressDisplay {
  /** `seconds` is the host time spent simulating so far. */
  update(position: Position, seconds: number, note?: string): void;
}

const RATE_WINDOW_SECONDS = 5;
const BAR_CELLS = 16;

/** The figures that go with a position. Rates come from the last few seconds, as phases differ in speed. */
export class ProgressFigures {
  private readonly recent: { position: Position; seconds: number }[] = [];

  describe(position: Position, seconds: number): string[] {
    const { recent } = this;
    recent.push({ position, seconds });
    while (recent.length > 2 && seconds - recent[1].seconds >= RATE_WINDOW_SECONDS) recent.shift();
    const earlier = recent[0].position;
    const elapsed = seconds - recent[0].seconds;
    const advanced = (position.fraction ?? 0) - (earlier.fraction ?? Infinity);
    // A traffic run has cycles alone.
    const executes = position.instructions > 0 || position.cycle === 0;
    const figures = executes ? [`${compact(position.instructions)} instr`] : [];
    if (executes && elapsed > 0)
      figures.push(`${compact((position.instructions - earlier.instructions) / elapsed)}/s`);
    if (advanced > 0) figures.push(`${duration(((1 - (position.fraction ?? 0)) * elapsed) / advanced)} left`);
    if (position.phase !== 'measuring') figures.push(position.phase);
    if (position.functional || position.phase === 'fast-forward') return figures;
    figures.push(`${compact(position.cycle)} cycles`);
    if (executes) figures.push(`IPC ${ratio(position.instructions, position.cycle)}`);
    return figures;
  }
}

/** A bar on the status line; where the run's length is unknown, the figures alone. */
export async function progressBar(screen: Screen): Promise<ProgressDisplay> {
  const { Format } = (await import('cli-progress')).default;
  const look = {
    barsize: BAR_CELLS,
    barCompleteString: '#'.repeat(BAR_CELLS),
    barIncompleteString: '-'.repeat(BAR_CELLS),
    barGlue: '',
  };
  const figures = new ProgressFigures();
  return {
    update(position, seconds, note) {
      const { fraction } = position;
      const bar =
        fraction == null ? [] : [`[${Format.BarFormat(fraction, look)}] ${Math.floor(100 * fraction)}%`];
      screen.showStatus([...bar, ...(note ? [note] : []), ...figures.describe(position, seconds)].join('  '));
    },
  };
}

/** One line for each update, for a log. */
export function progressLines(screen: Screen): ProgressDisplay {
  const figures = new ProgressFigures();
  return {
    update: (position, seconds) => screen.printLines([figures.describe(position, seconds).join('  ')]),
  };
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m${twoDigits(whole % 60)}s`;
  return `${Math.floor(whole / 3600)}h${twoDigits((whole % 3600) / 60)}m`;
}

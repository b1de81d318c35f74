import { deflateRawSync } from 'node:zlib';
import type { Simulation } from '../../run/simulation.js';
import type { PackedSample } from '../store/sample-log.js';

const MIN_INTERVAL = 1024;
/** Times the square root of the cycle, so that a run a hundred times as long has ten times the samples. */
const INTERVAL_FACTOR = 16;
/** Simulation between two samples, as a multiple of the time that one takes. A short run needs them closer. */
const SIMULATION_PER_SAMPLE = { early: 8, later: 50 };
const EARLY_SAMPLES = 100;

/** Decides when a sample is recorded, and packs it. */
export class Sampler {
  private readonly columns: Map<string, number>;
  private readonly pending: PackedSample[] = [];
  private taken = 0;
  private affordableAt = 0;

  /** `everyCycles` is 0 for a pace of its own choosing. */
  constructor(
    private readonly simulation: Pick<Simulation, 'progress' | 'statistics'>,
    private readonly everyCycles: number,
    names: string[],
    private lastCycle: number,
  ) {
    this.columns = new Map(names.map((name, column) => [name, column]));
  }

  /** The first cycle after `now` at which `offer` might take one. */
  nextDue(now: number): number {
    const after = Math.max(now, this.lastCycle);
    const interval =
      this.everyCycles ||
      Math.max(MIN_INTERVAL, 2 ** Math.floor(Math.log2(INTERVAL_FACTOR * Math.sqrt(after))));
    return (Math.floor(after / interval) + 1) * interval;
  }

  offer(): void {
    const start = performance.now();
    if (this.everyCycles === 0 && start < this.affordableAt) return;
    this.take();
    const end = performance.now();
    this.affordableAt =
      end + (end - start) * SIMULATION_PER_SAMPLE[this.taken < EARLY_SAMPLES ? 'early' : 'later'];
  }

  take(): void {
    const { simulation, columns } = this;
    const progress = simulation.progress();
    if (progress.cycle <= this.lastCycle) return;
    const statistics = simulation.statistics();
    const newNames = Object.keys(statistics).filter((name) => !columns.has(name));
    for (const name of newNames) columns.set(name, columns.size);
    const values = new Float64Array(columns.size);
    for (const [name, column] of columns) values[column] = statistics[name] ?? NaN;
    this.pending.push({ progress, newNames, row: deflateRawSync(values, { level: 1 }) });
    this.lastCycle = progress.cycle;
    this.taken++;
  }

  drain(): PackedSample[] {
    return this.pending.splice(0);
  }
}

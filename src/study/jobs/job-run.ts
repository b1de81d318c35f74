import { readFileSync } from 'node:fs';
import { shortened } from '../../analysis/report-text.js';
import { withFile } from '../../kernel/file-errors.js';
import type { RunRequest } from '../../run/request.js';
import type { Progress, RunResult } from '../../run/result.js';
import { Simulation } from '../../run/simulation.js';
import type { Job, JobOutcome } from './job.js';

/** How closely the ends of the measured region are watched, where they matter. */
const WATCH_CYCLES = 256;
const KEPT_ERROR_CHARACTERS = 200;

/** A job under way. How `advance` slices it never changes the outcome. */
export class JobRun {
  private readonly request: RunRequest;
  private readonly simulation: Simulation;
  private readonly isMix: boolean;
  /** The instructions that had retired when the measured region opened, and when it closed. */
  private opening: number | null = null;
  private closing: number | null = null;
  private guestErrors = '';

  constructor(private readonly job: Job) {
    // The cycle at which to stop is known only once the warm-up is over.
    this.request = { ...job.request, cycles: job.measuredCycles === null ? null : Number.MAX_SAFE_INTEGER };
    this.isMix = job.request.workloads.length > 1;
    const path = job.standardInput;
    const unread = path === undefined ? [] : [withFile(`read ${path}`, () => readFileSync(path))];
    this.simulation = Simulation.start(this.request, {
      read: () => unread.pop() ?? new Uint8Array(),
      write: (stream, bytes) => {
        if (stream !== 'stderr') return;
        this.guestErrors = (this.guestErrors + Buffer.from(bytes).toString()).slice(-KEPT_ERROR_CHARACTERS);
      },
    });
    this.watch();
  }

  get finished(): boolean {
    return this.simulation.finished;
  }

  progress(): Progress {
    const progress = this.simulation.progress();
    return {
      ...progress,
      fraction: this.opening === null && this.job.measuredCycles ? 0 : progress.fraction,
    };
  }

  advance(cycles: number, options: { stopAtHandOver?: boolean } = {}): void {
    const { simulation } = this;
    const end = simulation.bus.now + cycles;
    const isSkipping = (): boolean => simulation.progress().phase === 'fast-forward';
    const stopsAtHandOver = options.stopAtHandOver && isSkipping();
    while (this.isWatched && !this.finished && simulation.bus.now < end) {
      const step = Math.min(WATCH_CYCLES, this.job.measuredCycles ?? Infinity);
      simulation.advance(step - (simulation.bus.now % step));
      this.watch();
      if (stopsAtHandOver && !isSkipping()) return;
    }
    if (!this.finished && simulation.bus.now < end) simulation.advance(end - simulation.bus.now, options);
  }

  outcome(): JobOutcome {
    const result = this.simulation.result();
    const { status, exitCode, message, stats, cycles, instructions, digest, warnings } = result;
    if (status !== 'completed' && status !== 'limit') return { error: message ?? status };
    if (exitCode !== 0) {
      const lastLine = shortened(this.guestErrors.trim().split('\n').at(-1) ?? '', KEPT_ERROR_CHARACTERS);
      return { error: `the program ended with status ${exitCode}${lastLine && `: ${lastLine}`}` };
    }
    if (this.isMix && this.opening === null && this.job.request.warmup > 0)
      return { error: 'the mix ended within its warm-up; shorten that' };
    const retired = (this.closing ?? this.simulation.progress().instructions) - (this.opening ?? 0);
    return {
      stats,
      cycles,
      instructions,
      sharedInstructions: this.isMix ? Math.max(instructions, retired) : instructions,
      complete: status === 'completed',
      threaded: !this.isMix && isThreaded(result),
      digest,
      warnings,
    };
  }

  close(): void {
    this.simulation.close();
  }

  private get isWatched(): boolean {
    return this.isMix ? this.closing === null : this.job.measuredCycles !== null && this.opening === null;
  }

  private watch(): void {
    const { phase, instructions, cycle } = this.simulation.progress();
    if (this.opening === null && (phase === 'measuring' || phase === 'finishing')) {
      const stats = this.simulation.statistics();
      const cores = (name: string): number[] => ofCores(stats, this.request.machine.cores, name);
      this.opening = cores('instructions').reduce((rest, count) => rest - count, instructions);
      const { measuredCycles } = this.job;
      if (measuredCycles !== null)
        this.request.cycles = cycle - Math.max(...cores('cycles')) + measuredCycles;
    }
    if (phase === 'finishing') this.closing ??= instructions;
  }
}

function ofCores(stats: Record<string, number>, cores: number, name: string): number[] {
  return Array.from({ length: cores }, (_, core) => stats[`core${core}.${name}`] ?? 0);
}

/** Several cores were at work, or threads took turns on one. */
function isThreaded({ stats, machine }: RunResult): boolean {
  const busyCores = ofCores(stats, machine.cores, 'instructions').filter((count) => count > 0).length;
  return busyCores > 1 || stats['os.preemptions'] > 0 || stats['os.futex.waits'] > 0;
}

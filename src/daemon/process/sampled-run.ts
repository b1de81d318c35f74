import type { WatchedRun } from '../../run/live/watched-run.js';
import type { Progress } from '../../run/result.js';
import type { Sampler } from './sampler.js';

/** A run as a `Slicer` sees it: it takes its samples on the way, and a stop ends the slice. */
export class SampledRun {
  constructor(
    private readonly run: WatchedRun,
    private readonly sampler: Sampler,
  ) {}

  get finished(): boolean {
    return this.run.finished || this.run.stopped;
  }

  progress(): Progress {
    return this.run.progress();
  }

  advance(cycles: number): void {
    const { run, sampler } = this;
    const { cycle: start, phase } = run.progress();
    // Nothing is counted yet.
    if (phase === 'fast-forward') return run.advance(cycles, { stopAtHandOver: true });
    for (let now = start; now < start + cycles && !this.finished;) {
      const due = sampler.nextDue(now);
      run.advance(Math.min(due, start + cycles) - now);
      now = run.progress().cycle;
      if (now === due) sampler.offer();
    }
  }
}

import type { HostedRun, RunWatcher } from '../runs/hosted-run.js';

/** However often it is scraped, a run is read at most once in this time. */
const FRESH_MS = 1000;
/** For a slice to end. A run that takes longer gives its reading to the next scrape. */
const PATIENCE_MS = 250;

/** Progress and statistics of one and the same cycle. */
export interface Reading {
  epoch: number;
  cycle: number;
  instructions: number;
  statistics: Record<string, number>;
}

/** Reads a run's statistics when asked. It watches the run only until it has them, so no scrape means no cost. */
export class RunReader implements RunWatcher {
  private latest: Reading | null = null;
  private readAt = -Infinity;
  private readonly waiting = new Set<() => void>();

  constructor(private readonly run: HostedRun) {}

  /** Null if there is none since the run was last rewound. */
  async read(): Promise<Reading | null> {
    const { run } = this;
    const isDue = !this.take() && performance.now() - this.readAt >= FRESH_MS;
    if (isDue && run.info.state === 'RUNNING') {
      run.watchers.add(this);
      await this.nextReading();
    }
    return this.latest?.epoch === run.info.epoch && !run.record.rewinding ? this.latest : null;
  }

  wantsStatistics(): boolean {
    return true;
  }

  runChanged(): void {
    if (!this.take() && this.run.info.state === 'RUNNING') return;
    this.run.watchers.delete(this);
    for (const answer of this.waiting) answer();
  }

  sawEvents(): void {}

  private take(): boolean {
    const { info, record, liveStatistics: statistics } = this.run;
    if (statistics === null || info.progress === null || record.rewinding) return false;
    const { cycle, instructions } = info.progress;
    this.latest = { epoch: info.epoch, cycle, instructions, statistics };
    this.readAt = performance.now();
    return true;
  }

  private nextReading(): Promise<void> {
    return new Promise((resolve) => {
      const answer = (): void => {
        clearTimeout(timer);
        this.waiting.delete(answer);
        resolve();
      };
      const timer = setTimeout(answer, PATIENCE_MS);
      this.waiting.add(answer);
    });
  }
}

import { ProcessLost } from './run-channel.js';
import type { RunWorker } from './run-worker.js';

interface Errand {
  work(worker: RunWorker): Promise<unknown>;
  resolve(value: never): void;
  reject(error: unknown): void;
}

/** Clients' requests that need the run's process, between slices and at the run's present cycle. */
export class Errands {
  private readonly waiting: Errand[] = [];

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  add<T>(work: (worker: RunWorker) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => this.waiting.push({ work, resolve, reject }));
  }

  /** Those that wait now. If the process is lost, the rest wait for the next one. */
  async runAll(worker: RunWorker): Promise<void> {
    for (let left = this.waiting.length; left > 0 && !worker.isGone; left--) {
      const errand = this.waiting.shift();
      try {
        errand?.resolve((await errand.work(worker)) as never);
      } catch (error) {
        if (!(error instanceof ProcessLost)) errand?.reject(error);
        else {
          if (errand !== undefined) this.waiting.unshift(errand);
          throw error;
        }
      }
    }
  }

  refuseAll(error: unknown): void {
    for (const errand of this.waiting.splice(0)) errand.reject(error);
  }
}

import type { Limits } from '../limits.js';

export interface Contender {
  /** It has come to the front of the queue. */
  wake(): void;
  /** Its process should make way for others. */
  hibernate(): void;
}

const MIN_LOADING = 4;

/** Shares the host among the runs: who may simulate, who may load, and who keeps an idle process. */
export class Capacity {
  /** In order of arrival. The first few are the ones that simulate. */
  private readonly queue = new Set<Contender>();
  private readonly resting = new Set<Contender>();
  private readonly sidelined = new Set<Contender>();
  private readonly waitingToLoad: (() => void)[] = [];
  private loading = 0;

  constructor(private readonly limits: Limits) {}

  /** Joins the queue, and says whether its turn has come. */
  enter(run: Contender): boolean {
    this.sidelined.delete(run);
    this.queue.add(run);
    return this.front().includes(run);
  }

  leave(run: Contender): void {
    this.sidelined.delete(run);
    if (this.queue.delete(run)) this.front().at(-1)?.wake();
  }

  /** Leaves the queue while keeping a process that is not idle, if there is room for that. */
  sideline(run: Contender): boolean {
    if (!this.sidelined.has(run) && this.sidelined.size >= this.limits.sidelinedRuns) return false;
    this.leave(run);
    this.sidelined.add(run);
    return true;
  }

  setResting(run: Contender, isResting: boolean): void {
    this.resting.delete(run);
    if (isResting) this.resting.add(run);
    if (this.resting.size <= this.limits.restingRuns) return;
    const [oldest] = this.resting;
    this.resting.delete(oldest);
    oldest.hibernate();
  }

  /** Starts only a few processes at a time, however many runs ask. */
  async load<T>(work: () => Promise<T>): Promise<T> {
    if (this.loading < Math.max(MIN_LOADING, this.limits.concurrency)) this.loading++;
    else await new Promise<void>((resolve) => this.waitingToLoad.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waitingToLoad.shift();
      if (next === undefined) this.loading--;
      else next();
    }
  }

  private front(): Contender[] {
    const front: Contender[] = [];
    for (const run of this.queue) if (front.push(run) === this.limits.concurrency) break;
    return front;
  }
}

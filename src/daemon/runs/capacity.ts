import type { Limits } from '../limits.js';

export interface Contender {
  /** It has come to the front of the queue. */
  wake(): void;
  /** Its process should make way for others. */
  hibernate(): void;
}

const MIN_LOADING = 4;

/** Runs in order of arrival, of which the first few have their turn. */
class Line {
  private readonly runs = new Set<Contender>();

  constructor(private readonly turns: number) {}

  /** Says whether its turn has come. */
  enter(run: Contender): boolean {
    this.runs.add(run);
    return this.hasTurn(run);
  }

  leave(run: Contender): void {
    if (this.runs.delete(run)) this.front().at(-1)?.wake();
  }

  hasTurn(run: Contender): boolean {
    return this.front().includes(run);
  }

  private front(): Contender[] {
    const front: Contender[] = [];
    for (const run of this.runs) if (front.push(run) === this.turns) break;
    return front;
  }
}

/** Shares the host among the runs: who may simulate, catch up or load, and who keeps an idle process. */
export class Capacity {
  private readonly queue: Line;
  /** Apart from the queue, so that a rewind need not wait for other runs to end. */
  private readonly catchingUp: Line;
  private readonly resting = new Set<Contender>();
  private readonly sidelined = new Set<Contender>();
  private readonly waitingToLoad: (() => void)[] = [];
  private loading = 0;

  constructor(private readonly limits: Limits) {
    this.queue = new Line(limits.concurrency);
    this.catchingUp = new Line(limits.catchingUpRuns);
  }

  /** Joins the queue, and says whether its turn has come. */
  enter(run: Contender): boolean {
    this.sidelined.delete(run);
    return this.queue.enter(run);
  }

  leave(run: Contender): void {
    this.sidelined.delete(run);
    this.queue.leave(run);
  }

  /** Leaves the queue while keeping a process that is not idle, if there is room for that. */
  sideline(run: Contender): boolean {
    if (!this.sidelined.has(run) && this.sidelined.size >= this.limits.sidelinedRuns) return false;
    this.leave(run);
    this.sidelined.add(run);
    return true;
  }

  /** Says whether it may do so now; if not, it is woken when it may. A turn in the queue will do. */
  askToCatchUp(run: Contender): boolean {
    if (!this.queue.hasTurn(run)) return this.catchingUp.enter(run);
    this.catchingUp.leave(run);
    return true;
  }

  stopCatchingUp(run: Contender): void {
    this.catchingUp.leave(run);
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
}

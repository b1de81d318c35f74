import type { SandboxParameters } from './settings.js';

export interface Candidate {
  offset: number;
  /** From its last evaluation; 0 before the first. */
  score: number;
}

/** The most lines that one offset asks for on an access. */
const DEEPEST = 3;

const byMagnitude = (a: Candidate, b: Candidate): number =>
  Math.abs(a.offset) - Math.abs(b.offset) || b.offset - a.offset;

/** The offsets under evaluation, their scores, and the lines that those scores call for. */
export class Candidates {
  /** In the order +1, -1, +2, ... */
  readonly live: Candidate[];
  /** The offsets of the lines to ask for in each direction, in order of preference. */
  readonly ahead: number[] = [];
  readonly behind: number[] = [];
  /** The longest idle comes first. */
  private readonly idle: number[];
  private position = 0;

  constructor(
    private readonly parameters: SandboxParameters,
    private readonly cutoff: number,
  ) {
    const pool = Array.from({ length: parameters.maxOffset }, (_, index) => [index + 1, -index - 1]).flat();
    this.live = pool.slice(0, parameters.candidates).map((offset) => ({ offset, score: 0 }));
    this.idle = pool.slice(parameters.candidates);
  }

  get offsetUnderTest(): number {
    return this.live[this.position].offset;
  }

  /** Stores the score of the offset under test, and moves on to the next. */
  finishEvaluation(score: number): void {
    this.live[this.position].score = score;
    if (++this.position === this.live.length) {
      this.position = 0;
      this.replaceWorst();
    }
    this.planLines();
  }

  private replaceWorst(): void {
    const { live, idle } = this;
    live.sort((a, b) => a.score - b.score || byMagnitude(b, a));
    const newcomers = idle.splice(0, this.parameters.replaced);
    newcomers.forEach((offset, rank) => {
      idle.push(live[rank].offset);
      live[rank] = { offset, score: 0 };
    });
    live.sort(byMagnitude);
  }

  private planLines(): void {
    this.ahead.length = this.behind.length = 0;
    for (const { offset, score } of this.live) {
      if (score <= this.cutoff) continue;
      const plan = offset > 0 ? this.ahead : this.behind;
      const depth = Math.max(1, Math.min(DEEPEST, Math.ceil(score / this.parameters.period) - 1));
      for (let step = 1; step <= depth; step++) if (!plan.includes(step * offset)) plan.push(step * offset);
    }
  }
}

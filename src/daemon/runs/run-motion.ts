import type { Run } from '../../../clients/typescript/index.js';
import type { Goal } from '../../run/live/watched-run.js';
import type { Slice } from '../process/run-messages.js';
import type { Capacity, Contender } from './capacity.js';
import type { HostedRun } from './hosted-run.js';

/** A step joins the queue only after this much simulation. */
const FREE_STEP_SECONDS = 1;
const PACED_SLICE_SECONDS = 0.05;
/** A paced run stays outside the queue, and so may take only this share of a host core. */
const PACED_SHARE = 1 / 4;

/** How far and how fast a run is to go, and the state and the place in the queue that follow from it. */
export class RunMotion {
  /** What the run's process has been told to stop at. */
  goal: Goal | null = null;
  /** The cycles that the run may still simulate: none when paused, some during a step. */
  private allowance: number;
  private stepSeconds = 0;
  private nextPacedSliceAt = 0;
  /** Commands that are answered when the run next stands still. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly run: HostedRun,
    private readonly capacity: Capacity,
    private readonly contender: Contender,
  ) {
    this.allowance = run.record.paused ? 0 : Infinity;
  }

  get isHalted(): boolean {
    return this.allowance === 0;
  }

  get isStepping(): boolean {
    return this.allowance > 0 && this.allowance < Infinity;
  }

  /** Cycles a second, or 0. A step is never paced. */
  get pace(): number {
    return this.allowance === Infinity ? this.run.info.cyclesPerSecond : 0;
  }

  get sliceCycles(): number {
    return this.pace > 0 ? Math.ceil(this.pace * PACED_SLICE_SECONDS) : this.allowance;
  }

  get millisecondsToSlice(): number {
    return this.nextPacedSliceAt - performance.now();
  }

  proceed(cycles: number, goal: Goal | null): void {
    this.allowance = cycles;
    this.goal = goal ?? this.goal;
    this.stepSeconds = this.nextPacedSliceAt = 0;
    this.run.record.paused = cycles !== Infinity;
    this.showState({ hitBreakpoint: 0, stopReason: '', failure: null });
    if (cycles === Infinity) this.release();
  }

  halt(): void {
    this.allowance = 0;
    this.run.record.paused = true;
  }

  paceChanged(): void {
    this.nextPacedSliceAt = 0;
    this.showState();
  }

  nextStop(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  release(): void {
    for (const answer of this.waiting.splice(0)) answer();
  }

  /** Returns the way to answer those that wait now. */
  takeWaiting(): () => void {
    const answers = this.waiting.splice(0);
    return () => answers.forEach((answer) => answer());
  }

  /** `began` tells when the slice did, and at what pace. */
  spend({ cycles, seconds, stop }: Slice, began: { at: number; pace: number }): void {
    const { record, info } = this.run;
    this.stepSeconds += seconds;
    this.allowance = Math.max(0, this.allowance - cycles);
    if (began.pace > 0 && began.pace === this.pace)
      this.nextPacedSliceAt = began.at + 1000 * Math.max(cycles / began.pace, seconds / PACED_SHARE);
    if (stop === null) return;
    // Meanwhile the step may have been resumed, or the breakpoint cleared.
    if (this.allowance === Infinity && !info.breakpoints.some(({ id }) => id === stop.breakpoint)) return;
    this.halt();
    record.run = { ...info, hitBreakpoint: stop.breakpoint, stopReason: stop.reason };
  }

  /** A goal's count goes with the process. */
  loseGoal(): void {
    if (this.goal !== null && this.isStepping) {
      this.halt();
      this.run.update({ stopReason: "the step was cut short, because the run's process ended" });
    }
    this.goal = null;
  }

  /** Takes or gives up a place in the queue, as befits what the run is doing. */
  showState(fields?: Partial<Run>): void {
    const { run, capacity, contender } = this;
    if (this.isHalted) return void (fields && run.update(fields));
    const isOutside = this.isStepping
      ? this.stepSeconds < FREE_STEP_SECONDS
      : this.pace > 0 && capacity.sideline(contender);
    const state = isOutside || run.info.waitingForInput || capacity.enter(contender) ? 'RUNNING' : 'QUEUED';
    if (fields !== undefined || state !== run.info.state) run.update({ ...fields, state });
  }
}

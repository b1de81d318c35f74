import { DaemonError } from '../../../clients/typescript/errors.js';
import type { EventFilter, Run } from '../../../clients/typescript/index.js';
import type { Goal } from '../../run/live/watched-run.js';
import { asFailure, DiskFull, isDiskFull } from '../failures.js';
import type { Answer, Slice } from '../process/run-messages.js';
import { InputLog } from '../store/input-log.js';
import type { Origin } from '../store/run-record.js';
import type { Contender } from './capacity.js';
import { Errands } from './errands.js';
import { GuestInput } from './guest-input.js';
import { type HostedRun, wireProgress } from './hosted-run.js';
import { ProcessLost } from './run-channel.js';
import type { RunServices } from './run-services.js';
import { RunSession } from './run-session.js';

/** A step joins the queue only after this much simulation. */
const FREE_STEP_SECONDS = 1;
const PACED_SLICE_SECONDS = 0.05;
/** A paced run stays outside the queue, and so may take only this share of a host core. */
const PACED_SHARE = 1 / 4;

/** Breaks off a slice that will not end by itself. */
class Abandoned extends Error {}

/**
 * Sees one run to its end: it asks the run's process for one slice after another, and does what clients
 * want between slices. The process may go at any time; the next one starts from a checkpoint and catches up.
 */
export class RunDriver implements Contender {
  readonly filters = new Map<number, EventFilter>();
  readonly input: GuestInput;
  /** Those of the latest step that followed a miss. */
  followed: Answer<'hops'> = { hops: [], complete: false };
  /** The cycles that the run may still simulate: none when paused, some during a step. */
  private allowance: number;
  private goal: Goal | null = null;
  private stepSeconds = 0;
  private nextPacedSliceAt = 0;
  private readonly errands = new Errands();
  /** To be done while the run has no process. */
  private readonly restarts: (() => Promise<void>)[] = [];
  /** Commands that are answered when the run next stands still. */
  private readonly waiting: (() => void)[] = [];
  private cancelledAt: number | null = null;
  private cancelTimer: NodeJS.Timeout | undefined;
  private leaving: 'keep' | 'discard' | null = null;
  private shouldHibernate = false;
  private isSimulating = false;
  private isDone = false;
  private crashes = 0;
  private endSleep: (() => void) | null = null;

  constructor(
    readonly run: HostedRun,
    readonly origin: Origin,
    private readonly services: RunServices,
    private session: RunSession | null,
  ) {
    const { inputSha256 } = origin.create;
    const upload = inputSha256 === '' ? null : services.uploads.pathOf(inputSha256);
    const log = new InputLog(upload, run.folder.file('input'), services.limits.queuedInputBytes);
    this.input = new GuestInput(run, log, () => this.stepAside());
    this.allowance = run.record.paused ? 0 : Infinity;
    if (session !== null) session.onChange = () => this.wake();
  }

  get hasProcess(): boolean {
    return this.session !== null;
  }

  /** Resolves when the run has its result or has been left, and rejects if it will have no result. */
  async drive(): Promise<void> {
    while (!this.isDone) await this.turn().catch((error: unknown) => this.recover(error));
  }

  /** After `drive`, however that ended. */
  async close(): Promise<void> {
    this.isDone = true;
    clearTimeout(this.cancelTimer);
    this.services.capacity.leave(this);
    this.errands.refuseAll(this.whyGone());
    this.release();
    await this.dropSession();
  }

  /** Lets it simulate so many cycles, or less if it reaches a goal that its process has been given. */
  proceed(cycles: number, goal: Goal | null = this.goal): void {
    this.allowance = cycles;
    this.goal = goal;
    this.stepSeconds = this.nextPacedSliceAt = 0;
    this.run.record.paused = cycles !== Infinity;
    this.showState({ hitBreakpoint: 0, stopReason: '', failure: null });
    if (cycles === Infinity) this.release();
    this.wake();
  }

  async pause(): Promise<void> {
    if (this.run.info.state === 'PAUSED') return;
    const still = this.nextStop();
    this.allowance = 0;
    this.run.record.paused = true;
    // A checkpoint or a load may take long, and moves nothing.
    if (!this.isSimulating) await this.markPaused();
    this.wake();
    await still;
  }

  nextStop(): Promise<void> {
    return this.isDone ? Promise.resolve() : new Promise((resolve) => this.waiting.push(resolve));
  }

  errand<T>(work: (session: RunSession) => Promise<T>): Promise<T> {
    if (this.isDone) return Promise.reject(this.whyGone());
    const done = this.errands.add(work);
    if (this.input.isStuck) this.stepAside();
    this.wake();
    return done;
  }

  /** Pauses the run, ends its process, and alters the record from which the next one starts. */
  restart(alter: () => Promise<void>): void {
    this.restarts.push(alter);
    this.allowance = 0;
    this.run.record.paused = true;
    this.input.isStuck = false;
    this.wake();
  }

  /** The process gets the breakpoints and filters again before its next slice. */
  watchesChanged(): void {
    if (this.session !== null) this.session.isWatching = false;
  }

  paceChanged(): void {
    this.nextPacedSliceAt = 0;
    this.showState();
    this.wake();
  }

  cancel(): void {
    if (this.cancelledAt !== null) return;
    this.cancelledAt = performance.now();
    this.cancelTimer = setTimeout(() => {
      if (this.isSimulating) this.session?.breakOff(new ProcessLost('did not stop, and was killed', false));
    }, this.services.limits.cancelGraceMs);
    this.wake();
  }

  /** Stops driving a run that has not ended. With `keep`, another daemon can go on with it. */
  leave(how: 'keep' | 'discard'): void {
    this.leaving = how;
    if (how === 'discard') this.session?.breakOff(new Abandoned());
    this.wake();
  }

  hibernate(): void {
    this.shouldHibernate = true;
    this.wake();
  }

  wake(): void {
    this.serveWaitingGuest();
    this.endSleep?.();
  }

  private async turn(): Promise<void> {
    const { run, session } = this;
    const isCancelled = this.cancelledAt !== null;
    if (session?.isGone) return this.dropSession();
    if (this.leaving === 'discard') return void (this.isDone = true);
    if (this.restarts.length > 0) return this.dropSession().then(this.restarts.shift());
    if (this.leaving === 'keep' && !isCancelled) return this.putAway().finally(() => (this.isDone = true));
    if (this.goal !== null && (this.allowance === 0 || this.allowance === Infinity)) return this.endGoal();
    if (this.allowance === 0 && run.info.state !== 'PAUSED') return this.comeToRest();

    this.showState();
    const mayRun = run.info.state === 'RUNNING';
    const mustArrive = run.record.rewinding && run.info.state === 'PAUSED' && run.info.failure === null;
    if (!mayRun && !mustArrive && !isCancelled && this.errands.isEmpty) return this.rest();
    if (session === null) return this.openSession();
    if (session.lag > 0 && !this.isOutOfPatience) return this.catchUp(session);
    if (run.record.rewinding || run.info.catchingUp) return this.arrive(session);
    if (isCancelled || session.position.finished) return this.finish(session);
    if (!this.errands.isEmpty) {
      await this.errands.runAll(session);
      // Otherwise a stream of requests could keep a run from ever moving.
      if (!mayRun || this.allowance === 0 || this.restarts.length > 0 || session.isGone) return;
    }
    if (performance.now() < this.nextPacedSliceAt)
      return this.sleep(this.nextPacedSliceAt - performance.now());
    return session.isCheckpointDue ? session.checkpoint() : this.slice(session);
  }

  /** A cancelled run catches up first, unless that takes too long. */
  private get isOutOfPatience(): boolean {
    return performance.now() > (this.cancelledAt ?? Infinity) + this.services.limits.cancelGraceMs / 2;
  }

  /** Takes or gives up a place in the queue, as befits what the run is doing. */
  private showState(fields?: Partial<Run>): void {
    const { run, allowance } = this;
    const { capacity } = this.services;
    if (allowance === 0 || this.isDone) return void (fields && run.update(fields));
    const isOutside =
      allowance === Infinity
        ? run.info.cyclesPerSecond > 0 && capacity.sideline(this)
        : this.stepSeconds < FREE_STEP_SECONDS;
    const state = isOutside || run.info.waitingForInput || capacity.enter(this) ? 'RUNNING' : 'QUEUED';
    if (fields !== undefined || state !== run.info.state) run.update({ ...fields, state });
  }

  private async openSession(): Promise<void> {
    const { run, services } = this;
    await services.capacity.load(async () => {
      if (this.leaving !== null && this.cancelledAt === null) return;
      const session = (this.session = new RunSession(run, services));
      session.onChange = () => this.wake();
      services.log.info({ run: run.info.id, processId: session.processId }, 'run loaded');
      await session.start(this.origin.create, run.info.changes);
    });
  }

  private async catchUp(session: RunSession): Promise<void> {
    if (!this.run.info.catchingUp) this.run.update({ catchingUp: true });
    await session.advance(session.lag);
  }

  private async arrive(session: RunSession): Promise<void> {
    const { run } = this;
    const { progress, outputOffset } = session.position;
    run.setStatistics(await session.call('statistics', null));
    run.update({ progress: wireProgress(progress), catchingUp: false });
    if (!run.record.rewinding) return;
    run.cutAt(progress.cycle, outputOffset);
    await run.save();
  }

  private async slice(session: RunSession): Promise<void> {
    const { run } = this;
    const pace = this.allowance === Infinity ? run.info.cyclesPerSecond : 0;
    const start = performance.now();
    this.isSimulating = true;
    if (!session.isWatching) {
      session.isWatching = true;
      await session.call('watch', { breakpoints: run.info.breakpoints, filters: this.filters });
    }
    const slice = await session.advance(pace > 0 ? Math.ceil(pace * PACED_SLICE_SECONDS) : this.allowance);
    this.spend(slice);
    if (pace > 0)
      this.nextPacedSliceAt = start + 1000 * Math.max(slice.cycles / pace, slice.seconds / PACED_SHARE);
    const wanted = this.allowance === 0 || [...run.watchers].some((watcher) => watcher.wantsStatistics());
    run.setStatistics(null);
    run.record.run = { ...run.info, progress: wireProgress(slice.progress) };
    for (const watcher of run.watchers) watcher.sawEvents(slice.events);
    if (wanted) run.setStatistics(await session.call('statistics', null));
    this.isSimulating = false;
    run.announce('slice');
    if (!slice.finished || this.restarts.length > 0) return;
    if (this.goal !== null) await this.endGoal();
    await this.finish(session);
  }

  private spend({ cycles, seconds, stop }: Slice): void {
    const { record } = this.run;
    this.crashes = 0;
    this.stepSeconds += seconds;
    this.allowance = Math.max(0, this.allowance - cycles);
    // The goal of a step that was resumed meanwhile no longer holds.
    if (stop === null || (stop.breakpoint === 0 && this.allowance === Infinity)) return;
    this.allowance = 0;
    record.paused = true;
    record.run = { ...record.run, hitBreakpoint: stop.breakpoint, stopReason: stop.reason };
  }

  private async endGoal(): Promise<void> {
    const { goal, session } = this;
    this.goal = null;
    if (goal !== null && 'miss' in goal && session !== null) this.followed = await session.call('hops', null);
    await session?.call('aim', null);
  }

  private async comeToRest(): Promise<void> {
    const { run, session } = this;
    // Whoever attaches to a paused run gets these.
    if (session?.lag === 0 && run.liveStatistics === null)
      run.setStatistics(await session.call('statistics', null));
    await this.markPaused();
  }

  private async markPaused(): Promise<void> {
    if (this.allowance > 0 || this.run.ended) return;
    const answers = this.waiting.splice(0);
    if (!this.input.isStuck) this.services.capacity.leave(this);
    this.run.update({ state: 'PAUSED' });
    try {
      await this.run.save();
    } catch (error) {
      this.services.log.error({ run: this.run.info.id, err: error }, 'cannot record that the run is paused');
    }
    for (const answer of answers) answer();
  }

  private async rest(): Promise<void> {
    const { capacity, limits } = this.services;
    if (this.session === null) return this.sleep(null);
    if (this.shouldHibernate) return this.putAway();
    const timer = setTimeout(() => this.hibernate(), limits.restMs);
    const woken = this.sleep(null);
    capacity.setResting(this, true);
    await woken;
    capacity.setResting(this, false);
    clearTimeout(timer);
  }

  private async sleep(milliseconds: number | null): Promise<void> {
    const timer = milliseconds === null ? undefined : setTimeout(() => this.wake(), milliseconds);
    await new Promise<void>((resolve) => (this.endSleep = resolve));
    clearTimeout(timer);
  }

  private async putAway(): Promise<void> {
    await (this.session?.hasWorkToLose ? this.session.checkpoint() : this.run.save());
    await this.dropSession();
  }

  private async finish(session: RunSession): Promise<void> {
    const { run } = this;
    const finished = await session.call('finish', null);
    const { progress, outputOffset, samples } = finished;
    if (run.output.writtenBytes > outputOffset || run.samples.lastCycle > progress.cycle) {
      run.samples.cut(progress.cycle);
      run.cutAt(progress.cycle, outputOffset);
    }
    run.samples.append(samples, run.record.hostSeconds);
    await run.finish(finished);
    this.isDone = true;
  }

  private async recover(error: unknown): Promise<void> {
    const { run } = this;
    const { log, limits, activity } = this.services;
    await this.dropSession();
    if (error instanceof Abandoned) return;
    if (error instanceof ProcessLost && error.wasKilled && ++this.crashes <= limits.crashes) {
      activity.crashes++;
      return log.warn({ run: run.info.id, reason: error.message }, 'going on from the last checkpoint');
    }
    if (!isDiskFull(error) || this.cancelledAt !== null) throw error;
    log.error({ run: run.info.id }, 'paused a run because the disk is full');
    this.allowance = 0;
    run.record.paused = true;
    this.errands.refuseAll(new DiskFull());
    run.update({ failure: asFailure(error) });
    await this.markPaused();
  }

  private async dropSession(): Promise<void> {
    const { session } = this;
    this.session = null;
    this.isSimulating = this.shouldHibernate = false;
    this.input.stopWaiting();
    if (this.goal !== null && this.allowance !== Infinity) {
      // Its count went with the process.
      this.allowance = 0;
      this.run.update({ stopReason: "the step was cut short, because the run's process ended" });
    }
    this.goal = null;
    await session?.close();
  }

  /** A guest that waits for input is in the middle of a slice, so commands must reach it there. */
  private serveWaitingGuest(): void {
    const { session } = this;
    if (session === null || session.wantedInput === null) return;
    if (this.restarts.length > 0) return session.breakOff(new Abandoned());
    this.input.serve(session);
    if (session.wantedInput === null) return;
    if (this.cancelledAt !== null) session.giveInput(null);
    else if (this.leaving !== null) session.breakOff(new Abandoned());
    else if (this.allowance === 0 && this.run.info.state !== 'PAUSED') void this.markPaused();
  }

  private stepAside(): void {
    this.services.capacity.sideline(this);
    this.errands.refuseAll(
      new DaemonError(
        'WRONG_STATE',
        `run ${this.run.info.id} waits for input in the middle of a cycle; send it some`,
      ),
    );
  }

  private release(): void {
    for (const answer of this.waiting.splice(0)) answer();
  }

  private whyGone(): DaemonError {
    const { id, failure } = this.run.info;
    if (failure !== null) return DaemonError.from(failure);
    if (this.run.ended) return new DaemonError('WRONG_STATE', `run ${id} has already ended`);
    return new DaemonError('UNAVAILABLE', 'the daemon is stopping');
  }
}

import { DaemonError } from '../../../clients/typescript/errors.js';
import type { EventFilter } from '../../../clients/typescript/index.js';
import type { Goal } from '../../run/live/watched-run.js';
import { asFailure, DiskFull, isDiskFull, Stopping } from '../failures.js';
import type { Answer } from '../process/run-messages.js';
import { InputLog } from '../store/input-log.js';
import type { Origin } from '../store/run-record.js';
import type { Contender } from './capacity.js';
import { Errands } from './errands.js';
import { GuestInput } from './guest-input.js';
import { type HostedRun, wireProgress } from './hosted-run.js';
import { Abandoned, ProcessLost } from './run-channel.js';
import { RunMotion } from './run-motion.js';
import type { RunServices } from './run-services.js';
import { RunWorker } from './run-worker.js';

/**
 * Sees one run to its end: it asks the run's process for one slice after another, and does what clients
 * want between slices. The process may go at any time; the next one starts from a checkpoint and catches up.
 */
export class RunDriver implements Contender {
  readonly filters = new Map<number, EventFilter>();
  readonly input: GuestInput;
  /** Those of the latest step that followed a miss. */
  followed: Answer<'hops'> = { hops: [], complete: false };
  private readonly motion: RunMotion;
  private readonly errands = new Errands();
  /** To be done while the run has no process. */
  private readonly restarts: (() => Promise<void>)[] = [];
  private cancelledAt: number | null = null;
  private leaving: 'keep' | 'discard' | null = null;
  private graceTimer: NodeJS.Timeout | undefined;
  private shouldHibernate = false;
  private isInSlice = false;
  private isDone = false;
  private crashes = 0;
  private endSleep: (() => void) | null = null;

  constructor(
    readonly run: HostedRun,
    readonly origin: Origin,
    private readonly services: RunServices,
    private worker: RunWorker | null,
  ) {
    const { inputSha256 } = origin.create;
    const upload = inputSha256 === '' ? null : services.uploads.pathOf(inputSha256);
    const log = new InputLog(upload, run.folder.file('input'), services.limits.queuedInputBytes);
    this.input = new GuestInput(run, log, () => this.stepAside());
    this.motion = new RunMotion(run, services.capacity, this);
    if (worker !== null) worker.onChange = () => this.wake();
  }

  get hasProcess(): boolean {
    return this.worker !== null;
  }

  /** Resolves when the run has its result or has been left, and rejects if it will have no result. */
  async drive(): Promise<void> {
    try {
      while (!this.isDone) await this.turn().catch((error: unknown) => this.recover(error));
    } finally {
      this.isDone = true;
    }
  }

  /** After `drive`, however that ended. */
  async close(): Promise<void> {
    clearTimeout(this.graceTimer);
    this.services.capacity.leave(this);
    this.services.capacity.stopCatchingUp(this);
    this.errands.refuseAll(this.whyGone());
    this.motion.release();
    await this.dropWorker();
  }

  /** Lets it simulate so many cycles, or less if it reaches a goal that its process has been given. */
  proceed(cycles: number, goal: Goal | null = null): void {
    if (this.isDone) throw this.whyGone();
    this.motion.proceed(cycles, goal);
    this.wake();
  }

  async pause(): Promise<void> {
    if (this.run.info.state === 'PAUSED') return;
    const still = this.nextStop();
    this.motion.halt();
    // A checkpoint or a load may take long, and moves nothing.
    if (!this.isInSlice && this.motion.goal === null) void this.markPaused();
    this.wake();
    await still;
  }

  /** Rejects if the run is left before it stands still or ends. */
  async nextStop(): Promise<void> {
    if (!this.isDone) await this.motion.nextStop();
    const { ended, info } = this.run;
    if (this.isDone && !ended && info.state !== 'PAUSED') throw this.whyGone();
  }

  errand<T>(work: (worker: RunWorker) => Promise<T>): Promise<T> {
    if (this.isDone) return Promise.reject(this.whyGone());
    const done = this.errands.add(work);
    if (this.input.isStuck) this.stepAside();
    this.wake();
    return done;
  }

  /** Pauses the run, ends its process, and alters the record from which the next one starts. */
  restart(alter: () => Promise<void>): void {
    this.restarts.push(alter);
    this.motion.halt();
    this.input.stopWaiting();
    this.wake();
  }

  /** The process gets the breakpoints and filters again before its next slice. */
  watchesChanged(): void {
    if (this.worker !== null) this.worker.isWatching = false;
  }

  paceChanged(): void {
    if (!this.isDone) this.motion.paceChanged();
    this.wake();
  }

  cancel(): void {
    this.cancelledAt ??= performance.now();
    this.windUp();
  }

  /** Stops driving a run that has not ended. With `keep`, another daemon can go on with it. */
  leave(how: 'keep' | 'discard'): void {
    if (this.leaving !== 'discard') this.leaving = how;
    if (how === 'discard') this.worker?.breakOff(new Abandoned());
    this.windUp();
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
    const { run, worker, motion } = this;
    const { capacity } = this.services;
    const isCancelled = this.cancelledAt !== null;
    if (worker?.isGone) return this.dropWorker();
    if (this.leaving === 'discard') return void (this.isDone = true);
    if (this.restarts.length > 0) return this.dropWorker().then(this.restarts.shift());
    if (this.leaving === 'keep' && !isCancelled) return this.putAway().finally(() => (this.isDone = true));
    if (motion.goal !== null && !motion.isStepping) return this.endGoal();
    if (motion.isHalted && run.info.state !== 'PAUSED') return this.comeToRest();

    motion.showState();
    const { state, catchingUp, failure } = run.info;
    const mayRun = state === 'RUNNING';
    const isAway = run.record.rewinding || catchingUp;
    const mustArrive = isAway && state === 'PAUSED' && failure === null;
    const isIdle = !mayRun && !mustArrive && !isCancelled && this.errands.isEmpty;
    if (isIdle || !isAway) capacity.stopCatchingUp(this);
    if (isIdle || (isAway && !isCancelled && !capacity.askToCatchUp(this))) return this.rest();
    this.shouldHibernate = false;
    if (worker === null) return this.openWorker();
    if (worker.lag > 0 && !this.isOutOfPatience) return this.catchUp(worker);
    if (isAway) return this.arrive(worker);
    if (isCancelled || worker.position.finished) return this.finish(worker);
    if (!this.errands.isEmpty) {
      await this.errands.runAll(worker);
      this.crashes = 0;
      // Going on from here, so that a stream of requests cannot keep a run from ever moving.
      if (!mayRun || motion.isHalted || this.hasNews || worker.isGone) return;
    }
    if (motion.millisecondsToSlice > 0) return this.nap();
    return worker.isCheckpointDue ? worker.checkpoint() : this.slice(worker);
  }

  /** Whether something has come that goes before the next slice. */
  private get hasNews(): boolean {
    return this.restarts.length > 0 || this.cancelledAt !== null || this.leaving !== null;
  }

  /** A cancelled run catches up first, unless that takes too long. */
  private get isOutOfPatience(): boolean {
    return performance.now() > (this.cancelledAt ?? Infinity) + this.services.limits.cancelGraceMs / 2;
  }

  /** From now on a process that does not come back from a slice is killed. */
  private windUp(): void {
    if (this.isDone) return;
    this.graceTimer ??= setInterval(() => {
      if (this.cancelledAt === null) this.worker?.breakOff(new Abandoned());
      else if (this.worker?.isAdvancing)
        this.worker.breakOff(new ProcessLost('did not stop, and was killed', false));
    }, this.services.limits.cancelGraceMs);
    this.wake();
  }

  private async openWorker(): Promise<void> {
    const { run, services } = this;
    await services.capacity.load(async () => {
      if (this.leaving === 'discard' || (this.leaving === 'keep' && this.cancelledAt === null)) return;
      const worker = (this.worker = new RunWorker(run, services));
      worker.onChange = () => this.wake();
      services.log.info({ run: run.info.id, processId: worker.processId }, 'run loaded');
      await worker.start(this.origin.create, run.info.changes);
    });
  }

  private async catchUp(worker: RunWorker): Promise<void> {
    if (!this.run.info.catchingUp) this.run.update({ catchingUp: true });
    await worker.advance(worker.lag);
  }

  private async arrive(worker: RunWorker): Promise<void> {
    const { run } = this;
    const { progress, outputOffset } = worker.position;
    await worker.readStatistics();
    run.update({ progress: wireProgress(progress), catchingUp: false });
    if (!run.record.rewinding) return;
    run.cutAt(progress.cycle, outputOffset);
    await run.save();
  }

  private async slice(worker: RunWorker): Promise<void> {
    const { run, motion } = this;
    this.isInSlice = true;
    if (!worker.isWatching) {
      worker.isWatching = true;
      await worker.call('watch', { breakpoints: run.info.breakpoints, filters: this.filters });
    }
    const began = { at: performance.now(), pace: motion.pace };
    const slice = await worker.advance(motion.sliceCycles);
    motion.spend(slice, began);
    this.crashes = 0;
    const wanted = motion.isHalted || [...run.watchers].some((watcher) => watcher.wantsStatistics());
    run.liveStatistics = null;
    run.record.run = { ...run.info, progress: wireProgress(slice.progress) };
    for (const watcher of run.watchers) watcher.sawEvents(slice.events);
    if (wanted) await worker.readStatistics();
    this.isInSlice = false;
    run.announce('slice');
    if (slice.finished && motion.goal !== null) await this.endGoal();
    if (slice.finished && this.restarts.length === 0) await this.finish(worker);
  }

  private async endGoal(): Promise<void> {
    const { motion, worker } = this;
    if (worker !== null && motion.goal !== null && 'miss' in motion.goal)
      this.followed = await worker.call('hops', null);
    motion.goal = null;
    await worker?.call('aim', null);
  }

  private async comeToRest(): Promise<void> {
    const { run, worker } = this;
    // Whoever attaches to a paused run gets these.
    if (worker?.lag === 0 && run.liveStatistics === null) await worker.readStatistics();
    await this.markPaused();
  }

  /** Never rejects. */
  private async markPaused(): Promise<void> {
    if (!this.motion.isHalted || this.isDone || this.run.ended) return;
    const answer = this.motion.takeWaiting();
    if (!this.input.isStuck) this.services.capacity.leave(this);
    try {
      this.run.update({ state: 'PAUSED' });
      await this.run.save();
    } catch (error) {
      this.services.log.error({ run: this.run.info.id, err: error }, 'cannot record that the run is paused');
    }
    answer();
  }

  private async rest(): Promise<void> {
    const { capacity, limits } = this.services;
    if (this.worker === null) return this.sleep();
    if (this.shouldHibernate) return this.putAway();
    const timer = setTimeout(() => this.hibernate(), limits.restMs);
    const woken = this.sleep();
    capacity.setResting(this, true);
    await woken;
    capacity.setResting(this, false);
    clearTimeout(timer);
  }

  /** Until the next paced slice. */
  private async nap(): Promise<void> {
    // It came while others were being done, and woke nobody.
    if (!this.errands.isEmpty) return;
    const timer = setTimeout(() => this.wake(), this.motion.millisecondsToSlice);
    await this.sleep();
    clearTimeout(timer);
  }

  private sleep(): Promise<void> {
    return new Promise((resolve) => (this.endSleep = resolve));
  }

  private async putAway(): Promise<void> {
    await (this.worker?.hasWorkToLose ? this.worker.checkpoint() : this.run.save());
    await this.dropWorker();
  }

  private async finish(worker: RunWorker): Promise<void> {
    await this.run.finish(await worker.call('finish', null));
    this.isDone = true;
  }

  private async recover(error: unknown): Promise<void> {
    const { run } = this;
    const { log, limits, activity } = this.services;
    await this.dropWorker();
    if (error instanceof Abandoned || this.leaving === 'discard') return;
    if (error instanceof ProcessLost && error.wasKilled && ++this.crashes <= limits.crashes) {
      activity.crashes++;
      return log.warn({ run: run.info.id, reason: error.message }, 'going on from the last checkpoint');
    }
    if (!isDiskFull(error) || this.cancelledAt !== null) throw error;
    if (this.isDone) return log.error({ run: run.info.id }, 'the disk is full; left a run as it was stored');
    log.error({ run: run.info.id }, 'paused a run because the disk is full');
    this.motion.halt();
    this.errands.refuseAll(new DiskFull());
    run.update({ failure: asFailure(error) });
    await this.markPaused();
  }

  private async dropWorker(): Promise<void> {
    const { worker } = this;
    this.worker = null;
    this.isInSlice = this.shouldHibernate = false;
    this.input.stopWaiting();
    if (!this.isDone) this.motion.loseGoal();
    await worker?.close();
  }

  /** A guest that waits for input is in the middle of a slice, so commands must reach it there. */
  private serveWaitingGuest(): void {
    const { worker } = this;
    if (worker === null || worker.wantedInput === null) return;
    if (this.restarts.length > 0) return worker.breakOff(new Abandoned());
    try {
      this.input.serve(worker);
    } catch (error) {
      return worker.breakOff(error);
    }
    if (worker.wantedInput === null) return;
    if (this.cancelledAt !== null) worker.giveInput(null);
    else if (this.leaving !== null) worker.breakOff(new Abandoned());
    else if (this.motion.isHalted && this.run.info.state !== 'PAUSED') void this.markPaused();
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

  private whyGone(): DaemonError {
    const { run, leaving } = this;
    if (leaving === 'discard') return run.deletion;
    if (run.ended && run.info.failure !== null) return DaemonError.from(run.info.failure);
    if (run.ended || leaving === null)
      return new DaemonError('WRONG_STATE', `run ${run.info.id} has already ended`);
    return new Stopping();
  }
}

import { DaemonError } from '../../clients/typescript/errors.js';
import { type HostedRun, wireProgress } from './hosted-run.js';
import type { InputQueue } from './input-queue.js';
import type { RunChannel } from './run-channel.js';

/** Asks a run's process for one slice after another. Clients' commands take effect between slices. */
export class RunDriver {
  /** The cycles that the run may still simulate: none when paused, some during a step. */
  private allowance: number;
  private cancelling = false;
  private wake: (() => void) | null = null;
  /** Commands that are answered when the run next stands still. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly run: HostedRun,
    private readonly channel: RunChannel,
    private readonly input: InputQueue,
    private readonly cancelGraceMs: number,
  ) {
    this.allowance = run.info.state === 'PAUSED' ? 0 : Infinity;
    channel.guest.subscribe((message) => {
      if (message.kind === 'output') {
        run.output.append(message.stream, message.bytes);
        run.announce('output');
      } else if (!this.answerInput()) {
        run.update({ waitingForInput: true }, 'input');
        this.serveWaitingGuest();
      }
    });
    void channel.exited.then(() => this.wake?.());
  }

  /** Resolves when the run has its result, and rejects if it will have none. */
  async drive(): Promise<void> {
    let finished = false;
    while (!finished && !this.cancelling) {
      if (this.allowance === 0) await this.rest();
      else finished = await this.slice();
    }
    await this.run.finish(await this.channel.call('finish', null));
  }

  /** Answers the commands that were waiting for the run to stand still. */
  release(): void {
    for (const answer of this.waiting.splice(0)) answer();
  }

  async pause(): Promise<void> {
    if (this.run.info.state === 'PAUSED') return;
    const still = this.nextStop();
    this.allowance = 0;
    this.serveWaitingGuest();
    await still;
  }

  async step(cycles: number): Promise<void> {
    if (this.run.info.functional) throw new DaemonError('INVALID', 'a functional run has no cycles to step');
    this.requireBetweenSlices('stepped');
    this.proceed(cycles);
    await this.nextStop();
  }

  resume(): void {
    this.proceed(Infinity);
    this.release();
  }

  cancel(): void {
    if (this.cancelling) return;
    this.cancelling = true;
    this.serveWaitingGuest();
    this.wake?.();
    void this.channel.killAfter(this.cancelGraceMs);
  }

  async save(): Promise<void> {
    this.requireBetweenSlices('saved');
    await this.channel.call('save', null);
  }

  addInput(data: Uint8Array, end: boolean): void {
    this.input.add(data, end);
    this.serveWaitingGuest();
  }

  private async slice(): Promise<boolean> {
    const { run } = this;
    const slice = await this.channel.call('advance', this.allowance);
    this.allowance = Math.max(0, this.allowance - slice.cycles);
    const wanted = [...run.watchers].some((watcher) => watcher.wantsStatistics());
    run.liveStatistics = wanted ? await this.channel.call('statistics', null) : null;
    run.hostSeconds += slice.seconds;
    run.update({ progress: wireProgress(slice.progress) }, 'slice');
    return slice.finished;
  }

  private async rest(): Promise<void> {
    // Whoever attaches to a paused run gets these. The call also fails if the process has died meanwhile.
    this.run.liveStatistics = await this.channel.call('statistics', null);
    if (this.allowance > 0 || this.cancelling) return;
    this.markPaused();
    await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private markPaused(): void {
    this.run.update({ state: 'PAUSED' }, 'state');
    this.release();
  }

  private nextStop(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private proceed(cycles: number): void {
    this.allowance = cycles;
    if (this.run.info.state === 'PAUSED') this.run.update({ state: 'RUNNING' }, 'state');
    this.serveWaitingGuest();
    this.wake?.();
  }

  /** A guest that waits for input is in the middle of a slice, so commands must reach it there. */
  private serveWaitingGuest(): void {
    if (!this.run.info.waitingForInput) return;
    if (this.answerInput()) this.run.update({ waitingForInput: false }, 'input');
    else if (this.allowance === 0 && this.run.info.state !== 'PAUSED') this.markPaused();
  }

  private answerInput(): boolean {
    const bytes = this.cancelling || this.run.info.state === 'PAUSED' ? null : this.input.take();
    if (bytes === null && !this.cancelling) return false;
    this.channel.send({ kind: 'input', bytes });
    return true;
  }

  private requireBetweenSlices(verb: string): void {
    const { id, state, waitingForInput } = this.run.info;
    if (state !== 'PAUSED') throw new DaemonError('WRONG_STATE', `run ${id} must be paused to be ${verb}`);
    if (waitingForInput) {
      throw new DaemonError('WRONG_STATE', `run ${id} cannot be ${verb} while it waits for input; resume it`);
    }
  }
}

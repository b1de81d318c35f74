import { rm } from 'node:fs/promises';
import type { Logger } from 'pino';
import { DaemonError } from '../../clients/typescript/errors.js';
import type { CreateRequest, Failure, Run } from '../../clients/typescript/index.js';
import { errorMessage } from '../kernel/errors.js';
import type { PluginSource } from '../run/plugins/source.js';
import { HostedRun, wireProgress } from './hosted-run.js';
import { InputQueue } from './input-queue.js';
import type { Limits } from './limits.js';
import { RunChannel } from './run-channel.js';
import { RunDriver } from './run-driver.js';
import type { RunFolder } from './run-folder.js';
import type { RunPlan } from './run-messages.js';
import { planRun } from './run-plan.js';
import { type RunStore, writeRecord } from './run-store.js';
import type { UploadStore } from './upload-store.js';

export function asFailure(error: unknown): Failure {
  return { code: error instanceof DaemonError ? error.code : 'INTERNAL', message: errorMessage(error) };
}

/** Knows every run, and sees each live one from its start to the exit of its process. */
export class Supervisor {
  private readonly runs = new Map<string, HostedRun>();
  private readonly live = new Map<string, { driver: RunDriver; ended: Promise<void> }>();
  private readonly channels = new Set<RunChannel>();
  private stopping = false;

  constructor(
    private readonly store: RunStore,
    private readonly uploads: UploadStore,
    private readonly limits: Limits,
    private readonly log: Logger,
    private readonly plugins: PluginSource[] = [],
  ) {
    for (const { folder, record } of store.load(log)) {
      const run = new HostedRun(folder, record, limits.keptOutputBytes);
      const failure: Failure = { code: 'UNAVAILABLE', message: 'the daemon died before the run ended' };
      if (!run.ended) run.update({ state: 'ABORTED', failure }, 'state');
      this.runs.set(run.info.id, run);
    }
  }

  list(): Run[] {
    return [...this.runs.values()].map(({ info }) => info).sort((a, b) => a.createdAtMs - b.createdAtMs);
  }

  find(id: string): HostedRun {
    const run = this.runs.get(id);
    if (run !== undefined) return run;
    throw new DaemonError('NOT_FOUND', `there is no run "${id.slice(0, 40)}"; \`fetchline runs\` lists them`);
  }

  driver(id: string): RunDriver {
    const live = this.find(id).ended ? undefined : this.live.get(id);
    if (live === undefined) throw new DaemonError('WRONG_STATE', `run ${id} has already ended`);
    return live.driver;
  }

  async ended(id: string): Promise<void> {
    await this.live.get(id)?.ended;
  }

  async create(request: CreateRequest): Promise<Run> {
    this.requireServing();
    if (this.channels.size >= this.limits.activeRuns) {
      const message = `${this.limits.activeRuns} runs are active already; wait for one, or cancel one`;
      throw new DaemonError('LIMIT_EXCEEDED', message);
    }
    const plan = { ...planRun(request, this.uploads), plugins: this.plugins };
    const { id, folder } = this.store.allocate();
    const log = this.log.child({ run: id });
    const channel = new RunChannel(log);
    this.channels.add(channel);
    try {
      const run = await this.start(channel, id, folder, { ...plan, runFolder: folder.path }, request.paused);
      this.requireServing();
      const input = new InputQueue(request.keepInputOpen, this.limits.queuedInputBytes);
      const driver = new RunDriver(run, channel, input, this.limits.cancelGraceMs);
      log.info({ workloads: run.info.workloads, processId: channel.pid }, 'run created');
      this.runs.set(id, run);
      this.live.set(id, { driver, ended: this.see(run, driver, channel, log) });
      return run.info;
    } catch (error) {
      await this.dismiss(channel);
      await rm(folder.path, { recursive: true, force: true });
      throw error;
    }
  }

  /** Cancels the live runs, which keeps their results so far, and waits until no process is left. */
  async stop(): Promise<void> {
    this.stopping = true;
    const live = [...this.live.values()];
    for (const { driver } of live) driver.cancel();
    const exits = [...this.channels].map((channel) => channel.killAfter(this.limits.cancelGraceMs));
    await Promise.all([...exits, ...live.map(({ ended }) => ended)]);
  }

  private async start(
    channel: RunChannel,
    id: string,
    folder: RunFolder,
    plan: RunPlan,
    paused: boolean,
  ): Promise<HostedRun> {
    const createdAtMs = Date.now();
    const { workloads, cores, functional, progress } = await channel.call('start', plan);
    const run: Run = {
      id,
      state: paused ? 'PAUSED' : 'RUNNING',
      workloads,
      cores,
      functional,
      createdAtMs,
      progress: wireProgress(progress),
      waitingForInput: false,
      status: '',
      failure: null,
      name: '',
      parentId: '',
      forkCycle: 0,
      changes: [],
      breakpoints: [],
      hitBreakpoint: 0,
      stopReason: '',
      cyclesPerSecond: 0,
      epoch: 0,
      catchingUp: false,
      endedAtMs: 0,
    };
    const record = { run, writtenFiles: [], droppedOutputBytes: 0 };
    await writeRecord(folder, record);
    return new HostedRun(folder, record, this.limits.keptOutputBytes);
  }

  private async see(run: HostedRun, driver: RunDriver, channel: RunChannel, log: Logger): Promise<void> {
    try {
      await driver.drive();
      log.info({ status: run.info.status }, 'run finished');
    } catch (error) {
      const failure = asFailure(error);
      log.warn({ failure }, 'run aborted');
      await run
        .abort(failure)
        .catch((err: unknown) => log.error({ err }, 'cannot record the end of the run'));
    }
    driver.release();
    await this.dismiss(channel);
    this.live.delete(run.info.id);
  }

  private async dismiss(channel: RunChannel): Promise<void> {
    await channel.close(this.limits.cancelGraceMs);
    this.channels.delete(channel);
  }

  private requireServing(): void {
    if (this.stopping) throw new DaemonError('UNAVAILABLE', 'the daemon is stopping');
  }
}

import { AsyncSubject, EMPTY, firstValueFrom, merge, type Observable } from 'rxjs';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type { CreateRequest, Failure, ForkRequest, Run } from '../../../clients/typescript/index.js';
import { asFailure, requireRoom, requireState, Stopping } from '../failures.js';
import { removeStrayFiles } from '../store/checkpoints.js';
import { type Origin, readOrigin, writeOrigin } from '../store/run-record.js';
import type { RunStore } from '../store/run-store.js';
import { DAY_MS } from '../store/upload-store.js';
import { checkCreate } from './create-check.js';
import { HostedRun } from './hosted-run.js';
import { RunDriver } from './run-driver.js';
import { blankRun, forkOf, type Launch, launchFrom } from './run-launch.js';
import type { RunServices } from './run-services.js';
import { RunWorker } from './run-worker.js';

const SWEEP_MS = 60 * 60 * 1000;

/** Knows every run, and sees each live one from its start to the exit of its process. */
export class Supervisor {
  private readonly runs = new Map<string, HostedRun>();
  private readonly live = new Map<string, { driver: RunDriver; ended: Observable<null> }>();
  private readonly launching = new Map<Promise<unknown>, () => void>();
  private sweeper: NodeJS.Timeout | undefined;
  private stopping = false;

  constructor(
    private readonly store: RunStore,
    readonly services: RunServices,
  ) {}

  /** Lists the stored runs, and goes on with those that have not ended. */
  start(): void {
    const { limits, log } = this.services;
    const stored = this.store.load(log).sort((a, b) => a.record.run.createdAtMs - b.record.run.createdAtMs);
    const runs = stored.map(({ folder, record }) => new HostedRun(folder, record, limits));
    for (const run of runs) this.runs.set(run.info.id, run);
    for (const run of runs) if (!run.ended) this.revive(run);
    this.sweep();
    this.sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
  }

  get isStopping(): boolean {
    return this.stopping;
  }

  /** Oldest first. */
  all(): HostedRun[] {
    return [...this.runs.values()].sort((a, b) => a.info.createdAtMs - b.info.createdAtMs);
  }

  list(): Run[] {
    return this.all().map(({ info }) => info);
  }

  find(id: string): HostedRun {
    const run = this.runs.get(id);
    if (run !== undefined) return run;
    throw new DaemonError('NOT_FOUND', `there is no run "${id.slice(0, 40)}"; \`fetchline runs\` lists them`);
  }

  driver(id: string): RunDriver {
    const driver = this.driverIfLive(id);
    requireState(driver !== undefined, `run ${id} has already ended`);
    return driver;
  }

  driverIfLive(id: string): RunDriver | undefined {
    if (this.find(id).ended) return undefined;
    this.requireServing();
    return this.live.get(id)?.driver;
  }

  /** A run may be paused for months, so a wait for it must go with the client that waits. */
  async ended(id: string, givenUp: Observable<null> = EMPTY): Promise<void> {
    const live = this.live.get(id);
    if (live !== undefined) await firstValueFrom(merge(live.ended, givenUp));
    if (!this.find(id).ended) this.requireServing();
  }

  create(request: CreateRequest): Promise<Run> {
    checkCreate(request, this.services);
    return this.launch(launchFrom(request, this.services), true);
  }

  async validate(request: CreateRequest): Promise<void> {
    checkCreate(request, this.services);
    await this.launch(launchFrom(request, this.services), false);
  }

  fork(request: ForkRequest): Promise<Run> {
    return this.launch(forkOf(this.find(request.runId), this.driverIfLive(request.runId), request), true);
  }

  async delete(id: string, force: boolean): Promise<void> {
    const run = this.find(id);
    requireState(force || run.ended, `run ${id} has not ended; cancel it first, or delete it by force`);
    const live = this.live.get(id);
    this.runs.delete(id);
    run.isDeleted = true;
    if (!run.ended) live?.driver.leave('discard');
    if (live !== undefined) await firstValueFrom(live.ended);
    await run.settled();
    run.vanish();
    await this.store.remove(run.folder);
    this.services.log.info({ run: id }, 'run deleted');
  }

  /** Stores where each live run stands, for the next daemon, and waits until no process is left. */
  async stop(): Promise<void> {
    this.stopping = true;
    clearInterval(this.sweeper);
    for (const breakOff of this.launching.values()) breakOff();
    const live = [...this.live.values()];
    for (const { driver } of live) driver.leave('keep');
    await Promise.allSettled([...this.launching.keys(), ...live.map(({ ended }) => firstValueFrom(ended))]);
  }

  private launch(fill: Launch, keep: boolean): Promise<Run> {
    const { services } = this;
    const { activeRuns } = services.limits;
    this.requireServing();
    requireRoom(
      this.live.size + this.launching.size < activeRuns,
      `${activeRuns} runs are active already; wait for one, or cancel one`,
    );
    const { id, folder } = this.store.allocate();
    const run = blankRun(id, folder, services);
    let worker: RunWorker | null = null;
    const launched = fill(run, (work) =>
      services.capacity.load(() => {
        this.requireServing();
        return work((worker = new RunWorker(run, services)));
      }),
    )
      .then(async (origin) => {
        if (keep) await this.admit(run, origin, worker);
        return run.info;
      })
      .finally(async () => {
        if (!this.live.has(id))
          await Promise.resolve(worker?.close()).finally(() => this.store.remove(folder));
      });
    this.launching.set(launched, () => worker?.breakOff(new Stopping()));
    return launched.finally(() => this.launching.delete(launched));
  }

  private async admit(run: HostedRun, origin: Origin, worker: RunWorker | null): Promise<void> {
    const { id, workloads, parentId } = run.info;
    if (run.record.paused) run.update({ state: 'PAUSED' });
    await writeOrigin(run.folder, origin);
    await run.save();
    await this.store.commit(run.folder);
    this.requireServing();
    const fields = { run: id, workloads, parent: parentId || undefined, processId: worker?.processId };
    this.services.log.info(fields, 'run created');
    this.runs.set(id, run);
    this.drive(new RunDriver(run, origin, this.services, worker));
  }

  private revive(run: HostedRun): void {
    const { record } = run;
    try {
      if (!record.replayable) throw new DaemonError('UNAVAILABLE', 'the daemon died before the run ended');
      const origin = readOrigin(run.folder);
      removeStrayFiles(run.folder, record.checkpoints);
      // Clients may have seen samples from after the record was last written.
      const { samples } = run;
      const isAhead = !record.rewinding && samples.lastCycle > run.cycle;
      const progress = isAhead ? samples.read(samples.count - 1).progress : run.info.progress;
      run.update({ state: record.paused ? 'PAUSED' : 'QUEUED', waitingForInput: false, progress });
      this.drive(new RunDriver(run, origin, this.services, null));
    } catch (error) {
      run.update({ state: 'ABORTED', failure: asFailure(error) });
    }
  }

  private drive(driver: RunDriver): void {
    const ended = new AsyncSubject<null>();
    this.live.set(driver.run.info.id, { driver, ended });
    void this.see(driver).finally(() => {
      ended.next(null);
      ended.complete();
    });
  }

  private async see(driver: RunDriver): Promise<void> {
    const { run } = driver;
    const log = this.services.log.child({ run: run.info.id });
    try {
      await driver.drive();
      if (run.ended) log.info({ status: run.info.status }, 'run finished');
    } catch (error) {
      const failure: Failure = asFailure(error);
      log.warn({ failure, ...(error instanceof DaemonError ? {} : { err: error }) }, 'run aborted');
      await run
        .abort(failure)
        .catch((err: unknown) => log.error({ err }, 'cannot record the end of the run'));
    }
    await driver.close().catch((err: unknown) => log.error({ err }, 'cannot clean up after the run'));
    this.live.delete(run.info.id);
    if (this.services.limits.keptRuns < Infinity && !this.stopping) this.expireRuns();
  }

  private sweep(): void {
    this.expireRuns();
    try {
      this.services.uploads.sweep(new Set([...this.runs.values()].flatMap(({ record }) => record.uploads)));
    } catch (err) {
      this.services.log.error({ err }, 'cannot remove idle uploads');
    }
  }

  private expireRuns(): void {
    const { limits, log } = this.services;
    const endOf = ({ endedAtMs, createdAtMs }: Run): number => endedAtMs || createdAtMs;
    const ended = [...this.runs.values()].filter((run) => run.ended).map(({ info }) => info);
    ended.sort((a, b) => endOf(b) - endOf(a));
    ended.forEach((info, newer) => {
      if (newer < limits.keptRuns && Date.now() - endOf(info) <= limits.keptDays * DAY_MS) return;
      this.delete(info.id, false).catch((err: unknown) =>
        log.error({ run: info.id, err }, 'cannot delete a run'),
      );
    });
  }

  private requireServing(): void {
    if (this.stopping) throw new Stopping();
  }
}

import { existsSync, readFileSync, rmSync } from 'node:fs';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type {
  BusEvents,
  DownloadRequest,
  Failure,
  ResultReply,
  Run,
} from '../../../clients/typescript/index.js';
import type { Progress, RunResult } from '../../run/result.js';
import { asFailure, requireState } from '../failures.js';
import type { Limits } from '../limits.js';
import type { Answer } from '../process/run-messages.js';
import { flush, writeAtomically } from '../store/files.js';
import { OutputLog } from '../store/output-log.js';
import type { RunFolder } from '../store/run-folder.js';
import { type Rewind, type RunRecord, writeRecord } from '../store/run-record.js';
import { SampleLog } from '../store/sample-log.js';

export type RunChange = 'state' | 'slice' | 'statistics' | 'output' | 'input';

const KEPT_REWINDS = 64;

export interface RunWatcher {
  /** Whether the slice that has just ended should be followed by reading all statistics. */
  wantsStatistics(): boolean;
  runChanged(change: RunChange): void;
  /** By the keys of their filters. */
  sawEvents(events: ReadonlyMap<number, BusEvents>): void;
}

/** All that clients can see of one run, live or long finished. */
export class HostedRun {
  readonly watchers = new Set<RunWatcher>();
  readonly output: OutputLog;
  /** Those of the present cycle, if they have been read. */
  liveStatistics: Record<string, number> | null = null;
  isDeleted = false;
  /** All who watch a run ask at its end, and share one reading. */
  private finalStatistics: WeakRef<Record<string, number>> | null = null;
  private openSamples: SampleLog | null = null;
  private lastSave: Promise<unknown> = Promise.resolve();
  private nextSave: Promise<void> | null = null;

  constructor(
    readonly folder: RunFolder,
    readonly record: RunRecord,
    private readonly limits: Pick<Limits, 'keptOutputBytes' | 'keptSampleBytes'>,
  ) {
    this.output = new OutputLog(folder.file('output'), limits.keptOutputBytes, record.droppedOutputBytes);
  }

  get info(): Run {
    return this.record.run;
  }

  get cycle(): number {
    return this.info.progress?.cycle ?? 0;
  }

  get ended(): boolean {
    return this.info.state === 'FINISHED' || this.info.state === 'ABORTED';
  }

  get deletion(): DaemonError {
    return new DaemonError('NOT_FOUND', `run ${this.info.id} was deleted`);
  }

  /** Not kept for a run that has ended, of which there may be very many. */
  get samples(): SampleLog {
    const log = this.openSamples ?? new SampleLog(this.folder, this.limits.keptSampleBytes);
    this.openSamples = this.ended ? null : log;
    return log;
  }

  update(fields: Partial<Run>, change: RunChange = 'state'): void {
    this.record.run = { ...this.info, ...fields };
    this.announce(change);
  }

  announce(change: RunChange): void {
    for (const watcher of this.watchers) watcher.runChanged(change);
  }

  /** Resolves once the record, as it is now or later, is on disk. Calls that pile up share one write. */
  save(): Promise<void> {
    return (this.nextSave ??= this.inTurn(() => {
      this.nextSave = null;
      return writeRecord(this.folder, { ...this.record, droppedOutputBytes: this.output.droppedBytes });
    }));
  }

  /** Resolves once nothing is being written. */
  async settled(): Promise<void> {
    await this.lastSave;
  }

  flushLogs(): Promise<void> {
    return flush(
      ...(['output', 'sample-rows', 'sample-index'] as const).map((part) => this.folder.file(part)),
    );
  }

  /** Forgets the output of a future that will not be, and starts an epoch. */
  cutAt(cycle: number, outputOffset: number): void {
    const { record } = this;
    const epoch = this.info.epoch + 1;
    this.output.cut(outputOffset);
    const rewinds = [...record.rewinds.filter((each) => each.cycle < cycle), { epoch, cycle, outputOffset }];
    // Two old ones are merged by sending their clients back the further of the two ways.
    if (rewinds.length > KEPT_REWINDS) rewinds.splice(0, 2, { ...rewinds[0], epoch: rewinds[1].epoch });
    Object.assign(record, { rewinds, rewinding: false });
    this.update({ epoch });
  }

  /** How far back it has gone since that epoch, if at all. */
  rewindSince(epoch: number): Rewind | undefined {
    const furthest = this.record.rewinds.find((each) => each.epoch > epoch);
    return furthest && { ...furthest, epoch: this.info.epoch };
  }

  /** Clients hear of the end only once the result is safely on disk. */
  async finish({ result, progress, outputOffset, samples, writtenFiles }: Answer<'finish'>): Promise<void> {
    // A run that is cancelled before it has caught up ends short of its logs.
    if (this.output.writtenBytes > outputOffset || this.samples.lastCycle > progress.cycle) {
      this.samples.cut(progress.cycle);
      this.cutAt(progress.cycle, outputOffset);
    }
    this.samples.append(samples, this.record.hostSeconds);
    for (const index of writtenFiles.keys()) await flush(this.folder.writtenFile(index));
    await Promise.all([
      this.flushLogs(),
      flush(this.folder.file('snapshot')),
      writeAtomically(this.folder.file('result.json'), JSON.stringify(result)),
    ]);
    const fields = { status: result.status, progress: wireProgress(progress), failure: null };
    const record = { ...this.endedRecord({ ...fields, state: 'FINISHED' }), writtenFiles };
    await this.inTurn(async () => {
      await writeRecord(this.folder, record);
      this.end(record);
    });
  }

  /** The run ends even if that cannot be written down, in which case this rejects. */
  abort(failure: Failure): Promise<void> {
    const record = this.endedRecord({ state: 'ABORTED', failure });
    return this.inTurn(() => writeRecord(this.folder, record).finally(() => this.end(record)));
  }

  /** For whoever still watches a run that is being deleted. */
  vanish(): void {
    this.end(this.endedRecord({ state: 'ABORTED', failure: asFailure(this.deletion) }));
  }

  clearScratch(): void {
    rmSync(this.folder.file('scratch'), { recursive: true, force: true, maxRetries: 3 });
  }

  statistics(): Record<string, number> | null {
    if (this.info.state !== 'FINISHED') return this.liveStatistics;
    const statistics =
      this.finalStatistics?.deref() ?? (JSON.parse(this.result().resultJson) as RunResult).stats;
    this.finalStatistics = new WeakRef(statistics);
    return statistics;
  }

  result(): ResultReply {
    const { id, state, failure } = this.info;
    requireState(this.ended, `run ${id} is still ${state.toLowerCase()}`);
    if (failure !== null) throw DaemonError.from(failure);
    return {
      resultJson: readFileSync(this.folder.file('result.json'), 'utf8'),
      writtenFiles: this.record.writtenFiles,
      hasSnapshot: existsSync(this.folder.file('snapshot')),
    };
  }

  downloadPath(request: DownloadRequest): string {
    const { id } = this.info;
    if (request.item === 'snapshot') {
      if (existsSync(this.folder.file('snapshot'))) return this.folder.file('snapshot');
      throw new DaemonError('NOT_FOUND', `run ${id} has no snapshot`);
    }
    if (request.item !== 'writtenFile') throw new DaemonError('INVALID', 'name a snapshot or a written file');
    const index = this.record.writtenFiles.findIndex(({ name }) => name === request.writtenFile);
    if (index < 0) throw new DaemonError('NOT_FOUND', `run ${id} has no written file of that name`);
    return this.folder.writtenFile(index);
  }

  private inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.lastSave.then(write);
    this.lastSave = written.catch(() => undefined);
    return written;
  }

  private endedRecord(fields: Partial<Run>): RunRecord {
    const still = { waitingForInput: false, catchingUp: false, hitBreakpoint: 0, stopReason: '' };
    const run = { ...this.info, ...fields, ...still, endedAtMs: Date.now() };
    return { ...this.record, run, rewinding: false, droppedOutputBytes: this.output.droppedBytes };
  }

  private end(record: RunRecord): void {
    Object.assign(this.record, record);
    this.liveStatistics = this.openSamples = null;
    this.announce('state');
  }
}

/** On the wire an unknown fraction is absent. */
export function wireProgress(progress: Progress): Run['progress'] {
  return { ...progress, fraction: progress.fraction ?? undefined };
}

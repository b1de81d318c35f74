import { existsSync, readFileSync } from 'node:fs';
import { DaemonError } from '../../clients/typescript/errors.js';
import type { DownloadRequest, Failure, ResultReply, Run } from '../../clients/typescript/index.js';
import type { Progress, RunResult } from '../run/result.js';
import { writeAtomically } from './files.js';
import { OutputLog } from './output-log.js';
import type { RunFolder } from './run-folder.js';
import type { Commands } from './run-messages.js';
import { type RunRecord, writeRecord } from './run-store.js';

export type RunChange = 'state' | 'slice' | 'output' | 'input';

export interface RunWatcher {
  /** Whether the slice that has just ended should be followed by reading all statistics. */
  wantsStatistics(): boolean;
  runChanged(change: RunChange): void;
}

/** All that clients can see of one run, live or long finished. */
export class HostedRun {
  readonly watchers = new Set<RunWatcher>();
  readonly output: OutputLog;
  /** Those of the present cycle, if they have been read. */
  liveStatistics: Record<string, number> | null = null;
  hostSeconds = 0;

  constructor(
    readonly folder: RunFolder,
    private record: RunRecord,
    keptOutputBytes: number,
  ) {
    this.output = new OutputLog(folder.output, keptOutputBytes, record.droppedOutputBytes);
  }

  get info(): Run {
    return this.record.run;
  }

  get ended(): boolean {
    return this.info.state === 'FINISHED' || this.info.state === 'ABORTED';
  }

  update(fields: Partial<Run>, change: RunChange): void {
    this.record.run = { ...this.info, ...fields };
    this.announce(change);
  }

  announce(change: RunChange): void {
    for (const watcher of this.watchers) watcher.runChanged(change);
  }

  /** Clients hear of the end only once the result is safely on disk. */
  async finish({ result, progress, writtenFiles }: ReturnType<Commands['finish']>): Promise<void> {
    const record = this.endedRecord({
      state: 'FINISHED',
      status: result.status,
      progress: wireProgress(progress),
    });
    record.writtenFiles = writtenFiles;
    await writeAtomically(this.folder.result, JSON.stringify(result));
    await writeRecord(this.folder, record);
    this.end(record);
  }

  /** The run ends even if that cannot be written down, in which case this rejects. */
  async abort(failure: Failure): Promise<void> {
    const record = this.endedRecord({ state: 'ABORTED', failure });
    try {
      await writeRecord(this.folder, record);
    } finally {
      this.end(record);
    }
  }

  statistics(): Record<string, number> | null {
    if (this.info.state !== 'FINISHED') return this.liveStatistics;
    return (JSON.parse(this.result().resultJson) as RunResult).stats;
  }

  result(): ResultReply {
    const { id, state, failure } = this.info;
    if (failure !== null) throw DaemonError.from(failure);
    if (!this.ended) throw new DaemonError('WRONG_STATE', `run ${id} is still ${state.toLowerCase()}`);
    return {
      resultJson: readFileSync(this.folder.result, 'utf8'),
      writtenFiles: this.record.writtenFiles,
      hasSnapshot: existsSync(this.folder.snapshot),
    };
  }

  downloadPath(request: DownloadRequest): string {
    const { id } = this.info;
    if (request.item === 'snapshot') {
      if (existsSync(this.folder.snapshot)) return this.folder.snapshot;
      throw new DaemonError('NOT_FOUND', `run ${id} has no snapshot`);
    }
    if (request.item !== 'writtenFile') throw new DaemonError('INVALID', 'name a snapshot or a written file');
    const index = this.record.writtenFiles.findIndex(({ name }) => name === request.writtenFile);
    if (index < 0) throw new DaemonError('NOT_FOUND', `run ${id} has no written file of that name`);
    return this.folder.writtenFile(index);
  }

  private endedRecord(fields: Partial<Run>): RunRecord {
    const run = { ...this.info, ...fields, waitingForInput: false };
    return { run, writtenFiles: [], droppedOutputBytes: this.output.droppedBytes };
  }

  private end(record: RunRecord): void {
    this.record = record;
    this.liveStatistics = null;
    this.announce('state');
  }
}

/** On the wire an unknown fraction is absent. */
export function wireProgress(progress: Progress): Run['progress'] {
  return { ...progress, fraction: progress.fraction ?? undefined };
}

import { fork, type ChildProcess } from 'node:child_process';
import type { Job, JobOutcome, JobRunner } from './job.js';

/** What a worker process sends while it has a job. */
export type WorkerMessage = { fraction: number } | { outcome: JobOutcome; cpuSeconds: number };

/**
 * A process that has run before starts at full speed, but V8 specialises the pipeline only for a process's
 * first machine. So short jobs share a process, and long ones each get a new one.
 */
const LONGEST_SHARED_SECONDS = 5;

interface Task {
  job: Job;
  onProgress: (fraction: number) => void;
  resolve: (outcome: JobOutcome) => void;
}

/** Runs jobs in child processes, so that a crash ends one job alone. A worker ends when its parent does. */
export class ProcessPool implements JobRunner {
  private readonly waiting: Task[] = [];
  /** Each worker, with its task or null. */
  private readonly workers = new Map<ChildProcess, Task | null>();

  constructor(
    private readonly workerPath: string,
    private readonly size: number,
  ) {}

  run(job: Job, onProgress: (fraction: number) => void): Promise<JobOutcome> {
    return new Promise((resolve) => {
      this.waiting.push({ job, onProgress, resolve });
      this.dispatch();
    });
  }

  /** Unfinished jobs never settle. */
  close(): void {
    this.waiting.length = 0;
    for (const worker of this.workers.keys()) this.retire(worker);
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const idle = [...this.workers].find(([, task]) => task === null)?.[0];
      if (idle === undefined && this.workers.size >= this.size) return;
      const worker = idle ?? this.spawn();
      const [task] = this.waiting.splice(0, 1);
      this.workers.set(worker, task);
      // A process that could not be started has no channel, and reports an error.
      if (worker.connected) worker.send(task.job);
    }
  }

  private spawn(): ChildProcess {
    const worker = fork(this.workerPath, { stdio: ['ignore', 2, 2, 'ipc'], serialization: 'advanced' });
    worker.on('message', (message: WorkerMessage) => {
      if ('fraction' in message) this.workers.get(worker)?.onProgress(message.fraction);
      else this.finish(worker, message.outcome, message.cpuSeconds < LONGEST_SHARED_SECONDS);
    });
    worker.on('error', ({ message }) =>
      this.finish(worker, { error: `its process failed: ${message}` }, false),
    );
    worker.on('exit', (status, signal) =>
      this.finish(worker, { error: `its process ended with ${signal ?? `status ${status}`}` }, false),
    );
    return worker;
  }

  private finish(worker: ChildProcess, outcome: JobOutcome, isReusable: boolean): void {
    if (!this.workers.has(worker)) return;
    this.workers.get(worker)?.resolve(outcome);
    if (isReusable) this.workers.set(worker, null);
    else this.retire(worker);
    this.dispatch();
  }

  private retire(worker: ChildProcess): void {
    this.workers.delete(worker);
    worker.kill('SIGKILL');
  }
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slicer } from '../../daemon/slicer.js';
import { errorMessage } from '../../kernel/errors.js';
import type { Job, JobOutcome } from '../../study/jobs/job.js';
import { JobRun } from '../../study/jobs/job-run.js';
import type { WorkerMessage } from '../../study/jobs/process-pool.js';

const REPORT_MS = 250;

/** The life of a process of `ProcessPool`. */
export function serveJobs(): void {
  // Ctrl-C reaches the whole process group; the parent decides what comes of it.
  process.on('SIGINT', () => undefined);
  process.on('disconnect', () => process.exit());
  process.on('message', (job: Job) => {
    const before = process.cpuUsage();
    void simulate(job)
      .catch((error: unknown) => ({ error: errorMessage(error) }))
      .then((outcome) => {
        const { user, system } = process.cpuUsage(before);
        send({ outcome, cpuSeconds: (user + system) / 1e6 });
      });
  });
}

function send(message: WorkerMessage): void {
  process.send?.(message, (error: Error | null) => error && process.exit());
}

async function simulate(job: Job): Promise<JobOutcome> {
  const run = new JobRun(job);
  try {
    const slicer = new Slicer(run);
    let reportedAt = performance.now();
    while (!run.finished) {
      slicer.runSlice();
      if (performance.now() - reportedAt >= REPORT_MS) {
        reportedAt = performance.now();
        send({ fraction: run.progress().fraction ?? 0 });
      }
      await nextTurn();
    }
    return run.outcome();
  } finally {
    run.close();
  }
}

import { availableParallelism, totalmem } from 'node:os';

const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;
const MIN_CATCHING_UP = 4;

/** Listed in docs/daemon.md. */
const DEFAULT_LIMITS = Object.freeze({
  connections: 1024,
  frameBytes: 4 * MiB,
  /** For each connection: requests whose replies have not yet left. */
  pendingRequests: 256,
  requestsPerSecond: 1000,
  subscriptions: 256,
  partialUploads: 16,
  uploadBytes: 16 * GiB,
  uploadIdleDays: 7,
  downloadChunkBytes: 256 * KiB,
  /** With this much unsent, a client counts as slow. */
  sendBufferBytes: 256 * KiB,
  /** With this much, its further requests wait. */
  replyBufferBytes: MiB,
  /** With this much, from requests that were under way already, it is dropped. */
  unsentBytes: 64 * MiB,

  /** Runs that simulate at full speed at once. */
  concurrency: availableParallelism(),
  /** Runs that have not ended. */
  activeRuns: 10_000,
  /** Runs that hold a process but no place in the queue, since they are paced or wait for input. */
  sidelinedRuns: 64,
  /** Runs that catch up at once outside the queue; 0 for as many as `concurrency`, and at least four. */
  catchingUpRuns: 0,
  /** Paused runs that keep their process, and for how long. */
  restingRuns: 16,
  restMs: 5 * 60_000,
  /** Runs that have ended: how many are kept, and for how long. */
  keptRuns: Infinity,
  keptDays: Infinity,
  /** Runs that have series of their own in the metrics. */
  measuredRuns: 64,

  // For each run.
  /** 0 for an equal share of the host's. */
  memoryBytes: 0,
  keptOutputBytes: 256 * MiB,
  outputBytes: GiB,
  queuedInputBytes: 16 * MiB,
  keptSampleBytes: GiB,
  breakpoints: 64,
  eventFilters: 16,
  /** Simulation between two checkpoints, unless taking one is slow. */
  checkpointMs: 2000,
  checkpoints: 16,
  /** How often in a row its process may be killed before it gets any further. */
  crashes: 100,
  loadMs: 10 * 60_000,
  /** How long a run that is cancelled or left may take to finish its slice before its process is killed. */
  cancelGraceMs: 10_000,
});

export type Limits = Record<keyof typeof DEFAULT_LIMITS, number>;

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  const chosen = Object.entries(given).filter(([, value]) => value !== undefined);
  const limits: Limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(chosen) };
  // Inside a container the host's total may be far more than is allowed.
  const hostBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  limits.memoryBytes ||= Math.max(1, Math.floor(hostBytes / limits.concurrency / GiB)) * GiB;
  limits.catchingUpRuns ||= Math.max(MIN_CATCHING_UP, limits.concurrency);
  return limits;
}

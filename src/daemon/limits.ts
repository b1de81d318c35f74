const KiB = 1024;
const MiB = 1024 * KiB;
const GiB = 1024 * MiB;

/** Listed in docs/daemon.md. */
export const DEFAULT_LIMITS = Object.freeze({
  connections: 1024,
  frameBytes: 4 * MiB,
  /** For each connection: requests whose replies have not yet left. */
  pendingRequests: 256,
  subscriptions: 256,
  partialUploads: 16,
  uploadBytes: 16 * GiB,
  uploadIdleDays: 7,
  downloadChunkBytes: 256 * KiB,
  /** With this much unsent, a client counts as slow. */
  sendBufferBytes: 256 * KiB,
  activeRuns: 64,
  /** For each run. */
  keptOutputBytes: 256 * MiB,
  queuedInputBytes: 16 * MiB,
  /** How long a cancelled run may take to finish its slice before its process is killed. */
  cancelGraceMs: 10_000,
});

export type Limits = Record<keyof typeof DEFAULT_LIMITS, number>;

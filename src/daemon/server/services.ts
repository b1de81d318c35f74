import type { Logger } from 'pino';
import type { Limits } from '../limits.js';
import type { Metrics } from '../monitoring/metrics.js';
import type { Supervisor } from '../runs/supervisor.js';
import type { UploadStore } from '../store/upload-store.js';

/** What all connections of one daemon share. */
export interface Services {
  release: string;
  supervisor: Supervisor;
  uploads: UploadStore;
  metrics: Metrics;
  limits: Limits;
  log: Logger;
  /** As JSON. */
  catalogue(): Promise<string>;
}

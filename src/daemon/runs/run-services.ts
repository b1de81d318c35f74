import type { Logger } from 'pino';
import type { PluginSource } from '../../run/plugins/source.js';
import type { Limits } from '../limits.js';
import type { UploadStore } from '../store/upload-store.js';
import type { Capacity } from './capacity.js';

/** What the daemon has done since it started. A stretch that is simulated again counts again. */
export class Activity {
  cycles = 0;
  instructions = 0;
  simulationSeconds = 0;
  checkpoints = 0;
  crashes = 0;
}

/** What all runs of one daemon share. */
export interface RunServices {
  uploads: UploadStore;
  capacity: Capacity;
  activity: Activity;
  plugins: PluginSource[];
  limits: Limits;
  log: Logger;
}

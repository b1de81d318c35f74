import type { MemoryProfile } from '../analysis/sharing/memory-profile.js';
import type { SyncProfile } from '../analysis/sync/profile.js';
import type { MachineConfig } from '../machine/schema.js';
import type { MachineChange } from './request.js';

export const RESULT_FORMAT = 1;

export type RunStatus = 'completed' | 'limit' | 'failed' | 'deadlock' | 'cancelled';

export interface ProgramProfile {
  workload: string;
  sync: SyncProfile;
  /** Null in a functional run. */
  memory: MemoryProfile | null;
}

/** The result file. Figures cover the measured region. Later releases may add fields. */
export interface RunResult {
  format: typeof RESULT_FORMAT;
  status: RunStatus;
  /** The guest's own status; 0 at a limit or when cancelled; 1 for a fault or a deadlock. */
  exitCode: number;
  /** Why the run failed or deadlocked. */
  message?: string;
  workloads: string[];
  functional: boolean;
  cycles: number;
  instructions: number;
  /** Instructions of all cores that the fast-forward passed over. */
  fastForwarded: number;
  /** A hash of the simulated outcome; host figures are left out. */
  digest: string;
  /** As it was at the start. */
  machine: MachineConfig;
  /** Those that were applied; absent if none was. */
  changes?: MachineChange[];
  warnings: string[];
  stats: Record<string, number>;
  /** One for each program or scenario. */
  profiles: ProgramProfile[];
  /** `simulatedInstructions` includes warm-up, but no fast-forward. */
  host: { cpuSeconds: number; peakRssBytes: number; simulatedInstructions: number };
}

export interface Progress {
  /** Since the very start, fast-forward and warm-up included. */
  cycle: number;
  instructions: number;
  phase: 'fast-forward' | 'warm-up' | 'measuring' | 'finishing';
  /** The share of the run that is done, or null where its length is unknown. */
  fraction: number | null;
}

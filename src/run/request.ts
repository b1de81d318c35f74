import type { MachineConfig } from '../machine/schema.js';
import type { PluginSource } from './plugins/source.js';

/** A file on the host that runs the simulation, under the name by which the run knows it. */
export interface InputFile {
  /** For a workload, its base name; for a guest file, the path at which the guest finds it. */
  name: string;
  path: string;
}

export type WorkloadKind = 'program' | 'scenario' | 'trace' | 'traffic';

export interface WorkloadFile extends InputFile {
  /** Left out until someone has looked. */
  kind?: WorkloadKind;
  /** For this program alone, in place of the request's. */
  guestArguments?: string[];
}

/** Other prefetchers or throttles, from the start of a cycle on. */
export interface MachineChange {
  cycle: number;
  /** `KEY=VALUE`, applied in order. */
  settings: string[];
}

/** All that decides a run's outcome, as plain data. */
export interface RunRequest {
  /** ELF programs, traces or one traffic file, recognised by content. Several make a mix, one a core. */
  workloads: WorkloadFile[];
  /** As it is at the start. */
  machine: MachineConfig;
  /** In the order of their cycles. */
  changes?: MachineChange[];
  /** The preset whose defaults for prefetchers and throttles hold in changes. */
  preset?: string;
  /** Those that define a mechanism that the machine or a change picks. */
  plugins?: PluginSource[];
  guestArguments: string[];
  /** `NAME=VALUE` strings; the host's environment is never inherited. */
  environment: string[];
  /** The only files that the guest can read. */
  files: InputFile[];
  /** Instructions of each core before measurement starts. */
  warmup: number;
  /** Measured instructions of each core, or null for all. */
  instructions: number | null;
  /** The cycle, counted from the very start, at which to stop; or null. */
  cycles: number | null;
  seed: number;
  functional: boolean;
  check: boolean;
  /** Instructions of each core to execute without timing before the warm-up; `roi` for all before the first marker. */
  fastForward?: number | 'roi';
  /** The traces have 96-byte cloudsuite records. */
  cloudsuite?: boolean;
  /** A trace starts again at its end, as it does anyway in a mix with `instructions`. Needs a limit. */
  wrap?: boolean;
  /** What was found amiss while the request was put together. The result repeats it. */
  warnings?: string[];
}

import type { MachineConfig } from '../machine/schema.js';

/** A file on the host that runs the simulation, under the name by which the run knows it. */
export interface InputFile {
  /** For a workload, its base name; for a guest file, the path at which the guest finds it. */
  name: string;
  path: string;
}

/** All that decides a run's outcome, as plain data. */
export interface RunRequest {
  /** ELF programs or traces, recognised by content. Several make a mix, one a core. */
  workloads: InputFile[];
  machine: MachineConfig;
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
}

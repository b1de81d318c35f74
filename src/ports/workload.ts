import type { MemoryContents } from './contents.js';
import type { InstructionRing } from './instruction-ring.js';
import type { DecodedInstruction } from './look-ahead.js';
import type { ValueLog } from './values.js';

export const enum Supply {
  /** At least one instruction was added to the ring. */
  Supplied,
  /** The source wants to switch threads: call `perform` once the pipeline and store buffer are empty. */
  Drain,
  /** Nothing to run. The source calls `SourceListener.sourceReady` when that changes. */
  Idle,
  Finished,
}

/** What a source can give beyond addresses and dependences, and so what a mechanism may need. */
export type Capability = 'values' | 'code' | 'atomics' | 'data';

export interface SourceListener {
  sourceReady(): void;
}

/** What feeds one core. Instructions execute when they are supplied; there is no wrong path. */
export interface InstructionSource {
  readonly ring: InstructionRing;
  readonly capabilities: readonly Capability[];
  /** Set by the core. */
  listener: SourceListener | null;

  /** Whether other cores can see this source's stores, so that their order matters. */
  readonly sharesMemory: boolean;

  /**
   * Adds instructions to the ring; the core calls it when it has fetched all earlier ones, and only with
   * `ring.room >= wanted`. A source whose results depend on time adds at most `wanted`, and stops after any
   * branch or serialising instruction. Others may fill all the room.
   *
   * A serialising instruction is added unexecuted, and `supply` is not called again before `perform`.
   */
  supply(wanted: number): Supply;

  /** The oldest buffered store reaches memory. Called once for each entry of `storeAddress`, in order. */
  commitStore(): void;

  /**
   * Executes the pending serialising instruction or thread switch. All older stores have been committed,
   * and for an atomic the L1D holds the line for writing. Returns the extra cycles that it takes.
   */
  perform(): number;

  /** The L1D has lost the line of the last load-reserved. */
  cancelReservation(): void;

  /** Whether a page walk would find the address readable. A trace cannot tell. */
  isMapped?(address: number): boolean;

  /** With the capability `values`: starts to keep them. Only while the machine is being built. */
  logValues?(): ValueLog;

  /**
   * With the capability `data`: the memory of its workload, which from now on no store reaches before
   * `commitStore`. Only while the machine is being built.
   */
  exposeData?(): MemoryContents;

  /** With the capability `code`: decodes what stands at an address. False if that is not executable. */
  decode?(address: number, into: DecodedInstruction): boolean;
  /** Changes whenever bytes that `decode` has read may have. */
  readonly codeVersion?: number;
}

export interface Outcome {
  status: 'completed' | 'failed' | 'deadlock';
  exitCode: number;
  /** For a fault or a deadlock: what happened, in words for the user. */
  message?: string;
}

/** How a workload tells the run about itself. Each call ends the current `runUntil` after this cycle. */
export interface WorkloadListener {
  regionBegins(): void;
  regionEnds(): void;
  /** `Workload.outcome` has just been set. */
  workloadEnded(): void;
}

/** One program or trace: one address space, on one or more cores. */
export interface Workload {
  /** One for each of its cores. */
  readonly sources: readonly InstructionSource[];
  /** Null while a program runs. A trace has none: it ends when its source is `Finished`. */
  readonly outcome: Outcome | null;

  /**
   * Executes up to `limit` instructions of one source without timing or ring, and returns how many; fewer
   * when it is idle, has ended, or has met a region marker. Only while that source's core is empty.
   */
  runFunctionally(source: number, limit: number): number;

  /** A hash of all that the guest has written to its outputs and files; part of the run's digest. */
  outputHash(): string;

  /** Frees host resources. */
  close(): void;
}

/** The guest's standard streams on the host. Calls block; simulated time stands still meanwhile. */
export interface GuestConsole {
  /** The next bytes of standard input, however many there are; empty at the end. */
  read(): Uint8Array;
  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
}

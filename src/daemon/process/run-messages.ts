// What the daemon and a run's process say to each other. The process only ever answers commands, in order.
import { deserialize, serialize } from 'node:v8';
import type {
  Breakpoint,
  BusEvent,
  BusEvents,
  Change,
  CreateRequest,
  EventFilter,
  Failure,
  InspectRequest,
  Table,
  WrittenFile,
} from '../../../clients/typescript/index.js';
import type { Goal } from '../../run/live/watched-run.js';
import type { PluginSource } from '../../run/plugins/source.js';
import type { Progress, RunResult } from '../../run/result.js';
import type { Checkpoint } from '../store/checkpoints.js';
import type { Origin } from '../store/run-record.js';
import type { PackedSample } from '../store/sample-log.js';

export const CHANNEL_DESCRIPTOR = 3;

/** Both folders lie in the daemon's data folder. */
export interface Surroundings {
  runFolder: string;
  uploadsFolder: string;
  /** The daemon's own, never a client's. */
  plugins: PluginSource[];
  memoryBytes: number;
}

export interface RunPlan extends Surroundings {
  create: CreateRequest;
  /** Null for those of the recipe or the snapshot. */
  changes: Change[] | null;
  /** The last that can be read is opened; failing all, the origin. */
  checkpoints: Checkpoint[];
  sampleNames: string[];
  lastSampleCycle: number;
}

/** Where a simulation stands. */
export interface Position {
  progress: Progress;
  finished: boolean;
  outputOffset: number;
}

export interface Started extends Position {
  workloads: string[];
  cores: number;
  functional: boolean;
  changes: Change[];
}

export interface Slice extends Position {
  cycles: number;
  seconds: number;
  samples: PackedSample[];
  events: Map<number, BusEvents>;
  /** `breakpoint` is 0 for the goal. */
  stop: { breakpoint: number; reason: string } | null;
}

export interface Watches {
  breakpoints: Breakpoint[];
  /** The id of the one that is being added, which alone may be refused. */
  added?: number;
  filters: Map<number, EventFilter>;
}

export interface Commands {
  /** Compiles and resolves what a client asked for. `uploads` are the hashes of all that it needs. */
  prepare(asked: Surroundings & { create: CreateRequest }): Promise<{ origin: Origin; uploads: string[] }>;
  start(plan: RunPlan): Started;
  advance(maxCycles: number): Slice;
  statistics(none: null): Record<string, number>;
  watch(watches: Watches): null;
  aim(goal: Goal | null): null;
  hops(none: null): { hops: BusEvent[]; complete: boolean };
  inspect(request: InspectRequest): Table[];
  /** As JSON. */
  view(name: string): string;
  /** Returns all the run's changes. */
  change(settings: string[]): Change[];
  /** Null if one would save no time, or would not fit the run's memory. */
  checkpoint(none: null): Checkpoint | null;
  save(none: null): null;
  /** Cancels the simulation unless it has finished. */
  finish(none: null): Position & { result: RunResult; samples: PackedSample[]; writtenFiles: WrittenFile[] };
}

export type Answer<Name extends keyof Commands> = Awaited<ReturnType<Commands[Name]>>;

export type ToProcess =
  | { kind: 'command'; name: keyof Commands; argument: unknown }
  /** Only in answer to `inputWanted`: no bytes for the end of input, null to break off the slice. */
  | { kind: 'input'; bytes: Uint8Array | null };

/** What the guest does in the middle of a command. An `offset` counts the bytes that came before. */
export type GuestMessage =
  | { kind: 'output'; stream: 'stdout' | 'stderr'; bytes: Uint8Array; offset: number }
  | { kind: 'inputWanted'; offset: number };

export type FromProcess =
  | { kind: 'answer'; value: unknown }
  | { kind: 'failure'; failure: Failure; diskFull: boolean; stack?: string }
  | GuestMessage;

const HEADER_BYTES = 4;

export function frame(message: ToProcess | FromProcess): Buffer {
  const body = serialize(message);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(body.length);
  return Buffer.concat([header, body]);
}

/** Cuts a byte stream back into messages. */
export class FrameReader<Message> {
  /** Joined only once they hold a whole message, so that a long one is not copied again and again. */
  private pieces: Buffer[] = [];
  private unreadBytes = 0;

  push(bytes: Buffer): void {
    this.pieces.push(bytes);
    this.unreadBytes += bytes.length;
  }

  next(): Message | undefined {
    if (this.unreadBytes < HEADER_BYTES) return undefined;
    const end = HEADER_BYTES + this.beginning(HEADER_BYTES).readUInt32LE(0);
    if (this.unreadBytes < end) return undefined;
    const bytes = this.beginning(end);
    this.pieces[0] = bytes.subarray(end);
    this.unreadBytes -= end;
    return deserialize(bytes.subarray(HEADER_BYTES, end)) as Message;
  }

  /** The first piece, made at least so long. */
  private beginning(length: number): Buffer {
    if (this.pieces[0].length < length) this.pieces = [Buffer.concat(this.pieces)];
    return this.pieces[0];
  }
}

// What the daemon and a run's process say to each other. The process only ever answers commands, in order.
import { deserialize, serialize } from 'node:v8';
import type { Failure, WrittenFile } from '../../clients/typescript/index.js';
import type { PluginSource } from '../run/plugins/source.js';
import type { RunRequest } from '../run/request.js';
import type { Progress, RunResult } from '../run/result.js';

export const CHANNEL_DESCRIPTOR = 3;

export type MachineChoice = { json: string } | { preset: string; settings: string[] };

/** Every path in a plan lies in the daemon's data folder. */
export interface RunPlan {
  source:
    | { request: Omit<RunRequest, 'machine' | 'cycles' | 'plugins'>; machine: MachineChoice }
    | { snapshotPath: string; uploadsFolder: string };
  cycles: number | null;
  saveSnapshot: boolean;
  inputPath: string | null;
  runFolder: string;
  /** The daemon's own, never a client's. */
  plugins: PluginSource[];
}

export interface Commands {
  start(plan: RunPlan): { workloads: string[]; cores: number; functional: boolean; progress: Progress };
  advance(maxCycles: number): { cycles: number; progress: Progress; seconds: number; finished: boolean };
  statistics(none: null): Record<string, number>;
  save(none: null): null;
  /** Cancels the simulation unless it has finished. */
  finish(none: null): { result: RunResult; progress: Progress; writtenFiles: WrittenFile[] };
}

export type ToProcess =
  | { kind: 'command'; name: keyof Commands; argument: unknown }
  /** Only in answer to `inputWanted`: no bytes for the end of input, null to break off the slice. */
  | { kind: 'input'; bytes: Uint8Array | null };

export type FromProcess =
  | { kind: 'answer'; value: unknown }
  | { kind: 'failure'; failure: Failure; stack?: string }
  | { kind: 'output'; stream: 'stdout' | 'stderr'; bytes: Uint8Array }
  | { kind: 'inputWanted' };

const HEADER_BYTES = 4;

export function frame(message: ToProcess | FromProcess): Buffer {
  const body = serialize(message);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32LE(body.length);
  return Buffer.concat([header, body]);
}

/** Cuts a byte stream back into messages. */
export class FrameReader<Message> {
  private unread: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): void {
    this.unread = Buffer.concat([this.unread, bytes]);
  }

  next(): Message | undefined {
    if (this.unread.length < HEADER_BYTES) return undefined;
    const end = HEADER_BYTES + this.unread.readUInt32LE(0);
    if (this.unread.length < end) return undefined;
    const body = this.unread.subarray(HEADER_BYTES, end);
    this.unread = this.unread.subarray(end);
    return deserialize(body) as Message;
  }
}

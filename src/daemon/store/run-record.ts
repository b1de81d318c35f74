import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { withDefaults } from '../../../clients/typescript/codec.js';
import type { CreateRequest, Run, WrittenFile } from '../../../clients/typescript/index.js';
import type { Checkpoint } from './checkpoints.js';
import { writeAtomically } from './files.js';
import type { RunFolder } from './run-folder.js';

const RECORD_FORMAT = 2;
const ORIGIN_FORMAT = 1;

export interface Rewind {
  epoch: number;
  cycle: number;
  outputOffset: number;
}

/** What is kept about a run beside its result. */
export interface RunRecord {
  run: Run;
  writtenFiles: WrittenFile[];
  droppedOutputBytes: number;
  /** Whether it has an origin to simulate from, which no run of format 1 has. */
  replayable: boolean;
  /** What it should be after a restart. A run in the middle of a step is paused. */
  paused: boolean;
  /** Its output is still that of a later cycle. */
  rewinding: boolean;
  inputEnded: boolean;
  hostSeconds: number;
  lastBreakpointId: number;
  /** By rising cycle. */
  checkpoints: Checkpoint[];
  /** By rising epoch and cycle. One that a later rewind went beyond is left out. */
  rewinds: Rewind[];
  /** The hashes of the files that it needs. */
  uploads: string[];
}

/** What a run is simulated from, together with its changes and its input. */
export interface Origin {
  /** Its workloads are uploads, and its machine is resolved, so that no later release reads it otherwise. */
  create: CreateRequest;
  /** That of its snapshot, or 0. */
  firstCycle: number;
}

const amount = z.number().nonnegative();
const storedRecord = z.object({
  format: z.literal([1, RECORD_FORMAT]),
  run: z.looseObject({
    id: z.string(),
    state: z.string(),
    workloads: z.array(z.string()),
    createdAtMs: z.number(),
    progress: z.looseObject({ cycle: amount, instructions: amount }),
  }),
  writtenFiles: z.array(z.object({ name: z.string(), size: amount })).default([]),
  droppedOutputBytes: amount.default(0),
  replayable: z.boolean().default(false),
  paused: z.boolean().default(false),
  rewinding: z.boolean().default(false),
  inputEnded: z.boolean().default(true),
  hostSeconds: amount.default(0),
  lastBreakpointId: amount.default(0),
  checkpoints: z
    .array(
      z.object({
        file: z.string().regex(/^checkpoint-[\w-]+$/),
        cycle: amount,
        changes: amount,
        outputOffset: amount,
        inputOffset: amount,
      }),
    )
    .default([]),
  rewinds: z.array(z.object({ epoch: amount, cycle: amount, outputOffset: amount })).default([]),
  uploads: z.array(z.string()).default([]),
});

export function newRecord(run: Run): RunRecord {
  return parseRecord({ format: RECORD_FORMAT, run, replayable: true });
}

export function readRecord(folder: RunFolder): RunRecord {
  return parseRecord(JSON.parse(readFileSync(folder.file('run.json'), 'utf8')));
}

export function writeRecord(folder: RunFolder, record: RunRecord): Promise<void> {
  return writeAtomically(folder.file('run.json'), JSON.stringify({ ...record, format: RECORD_FORMAT }));
}

export function readOrigin(folder: RunFolder): Origin {
  const { create, firstCycle } = JSON.parse(readFileSync(folder.file('origin.json'), 'utf8')) as Origin;
  return { create: withDefaults<CreateRequest>('CreateRequest', create), firstCycle };
}

export function writeOrigin(folder: RunFolder, origin: Origin): Promise<void> {
  return writeAtomically(folder.file('origin.json'), JSON.stringify({ format: ORIGIN_FORMAT, ...origin }));
}

function parseRecord(stored: unknown): RunRecord {
  const record = storedRecord.parse(stored);
  return { ...record, run: withDefaults<Run>('Run', record.run as object) };
}

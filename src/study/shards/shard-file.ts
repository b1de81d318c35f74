import { randomUUID } from 'node:crypto';
import { appendFileSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as z from 'zod';
import { InputError } from '../../kernel/errors.js';
import { withFile } from '../../kernel/file-errors.js';
import type { JobOutcome } from '../jobs/job.js';

export const SHARD_FORMAT = 1;
export const SHARD_ENDING = '.shard';
const KIND = 'fetchline shard';
const NEWLINE = 10;

const headerSchema = z.object({
  /** From 1. */
  index: z.int().positive(),
  count: z.int().positive(),
  release: z.string(),
  model: z.string(),
  /** A hash of the keys of all shards' jobs. */
  plan: z.string(),
  jobs: z.int().nonnegative(),
});

export type ShardHeader = z.infer<typeof headerSchema>;

export interface ShardFile extends ShardHeader {
  /** By the job's key. */
  outcomes: Map<string, JobOutcome>;
}

/** Gzipped lines of JSON: the header, then `[key, outcome]` for each job. It appears whole or not at all. */
export function writeShard(path: string, { outcomes, ...header }: ShardFile): void {
  const draft = `${path}.${randomUUID()}`;
  withFile(`write ${path}`, () => {
    try {
      for (const line of [{ kind: KIND, format: SHARD_FORMAT, ...header }, ...outcomes])
        appendFileSync(draft, gzipSync(`${JSON.stringify(line)}\n`));
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

export function readShard(path: string): ShardFile {
  const bytes = withFile(`read ${path}`, () => readFileSync(path));
  try {
    const [first, ...entries] = linesOf(gunzipSync(bytes));
    const { format } = z.object({ kind: z.literal(KIND), format: z.int() }).parse(first);
    if (format > SHARD_FORMAT)
      throw new InputError(
        `${path} has format ${format}, which needs a later Fetchline; this one reads ${SHARD_FORMAT}`,
      );
    const header = headerSchema.parse(first);
    if (entries.length !== header.jobs) throw new Error('it was cut off');
    return { ...header, outcomes: new Map(entries as [string, JobOutcome][]) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is damaged, or is no shard; copy it or run it again`);
  }
}

function* linesOf(bytes: Buffer): Generator<unknown> {
  for (let start = 0, end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
    yield JSON.parse(bytes.toString('utf8', start, end));
    start = end + 1;
  }
}

// What submitters and workers keep in Redis. None of it is the only copy of anything, so Redis may lose it all.
import { gunzipSync, gzipSync } from 'node:zlib';
import * as z from 'zod';
import { sha256 } from '../../workload/trace/content-key.js';
import type { JobOutcome } from '../jobs/job.js';

export const PREFIX = 'fetchline';
export const HEARTBEAT_MS = 2000;
/** How long a record, or a lock on a job, outlives its process. */
export const SILENCE_MS = 10_000;
export const CHUNK_BYTES = 2 ** 20;

export const hashSchema = z.string().regex(/^[\da-f]{64}$/);

/** Every release must be able to read these fields of any other's, in order to name it in a refusal. */
export const peerSchema = z.object({
  id: z.string(),
  /** Its host and process. */
  name: z.string(),
  release: z.string(),
  /** The hash of the simulator's code, which includes this protocol. */
  model: z.string(),
  /** Those that a worker has, or that a submitter's jobs need. */
  plugins: z.array(z.object({ hash: z.string(), file: z.string() })).catch([]),
  /** How many jobs a worker takes at a time. */
  slots: z.number().catch(0),
  /** The share that is done of each job that a worker holds, by its key. */
  running: z.record(z.string(), z.number()).catch({}),
});

export type Peer = z.infer<typeof peerSchema>;
export type Build = Pick<Peer, 'release' | 'model'>;

/** What workers put in a submitter's inbox. */
export type Letter = { key: string; outcome: JobOutcome } | { hash: string; chunk: number };

export function encodeLetter(letter: Letter): Buffer {
  return gzipSync(JSON.stringify(letter));
}

export function decodeLetter(bytes: Buffer): Letter {
  return JSON.parse(gunzipSync(bytes).toString()) as Letter;
}

export const inboxKey = (submitter: string): string => `${PREFIX}:inbox:${submitter}`;
export const chunkKey = (hash: string, chunk: number): string => `${PREFIX}:chunk:${hash}:${chunk}`;

/** Workers that can run the same jobs share a queue, so none takes a job that it would have to refuse. */
export function queueOf({ model, plugins }: Pick<Peer, 'model' | 'plugins'>): string {
  return `jobs-${sha256([model, ...plugins.map(({ hash }) => hash).sort()].join()).slice(0, 16)}`;
}

export function versionOf({ release, model }: Build): string {
  return `${release} (model ${model.slice(0, 12)})`;
}

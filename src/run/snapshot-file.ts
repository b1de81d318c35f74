import { createHash } from 'node:crypto';
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import * as z from 'zod';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import { readHead } from './workloads/file-head.js';

/*
 * The container: the magic line, the SHA-256 of the rest, then deflated parts, each behind its length as a
 * little-endian u32. Part 0 is the header in JSON, part 1 the state, part 2 the guest's input so far, and
 * the rest are the files that the header names.
 */
const MAGIC = Buffer.from('Fetchline snapshot\n');
const HASH_BYTES = 32;
const MAX_FILE_BYTES = 2 ** 31 - 1;
const MAX_UNPACKED_BYTES = 2 ** 32 - 1;
/** A run without changes is saved as `plain`, which earlier releases open too. */
export const SNAPSHOT_FORMATS = { plain: 1, withChanges: 2 } as const;

const count = z.number().int().nonnegative();
const embeddedFile = z.object({
  name: z.string(),
  part: count,
  guestArguments: z.array(z.string()).optional(),
});
const pluginModule = z.object({ name: z.string(), code: z.string(), imports: z.record(z.string(), count) });
const fileReference = z.object({
  name: z.string(),
  path: z.string(),
  sha256: z.string().regex(/^[0-9a-f]{64}$/),
});

const headerSchema = z.object({
  format: z.literal(Object.values(SNAPSHOT_FORMATS)),
  /** Identifies the code that wrote the state. Any other code simulates the recipe again. */
  build: z.string(),
  cycle: count,
  /** How many of the recipe's changes the state has behind it. */
  appliedChanges: count.optional(),
  outputBytes: z.object({ stdout: count, stderr: count }),
  /** Whether the run records its threads' timeline. */
  timeline: z.boolean().optional(),
  recipe: z.object({
    workloads: z.array(z.union([embeddedFile, fileReference])),
    files: z.array(z.union([embeddedFile, fileReference])),
    machine: z.unknown(),
    changes: z.array(z.object({ cycle: count, settings: z.array(z.string()) })).optional(),
    preset: z.string().optional(),
    plugins: z.array(z.object({ modules: z.array(pluginModule).min(1) })).optional(),
    guestArguments: z.array(z.string()),
    environment: z.array(z.string()),
    warmup: count,
    instructions: count.nullable(),
    seed: count,
    functional: z.boolean(),
    check: z.boolean(),
    fastForward: z.union([count, z.literal('roi')]).optional(),
    cloudsuite: z.boolean().optional(),
    wrap: z.boolean().optional(),
    warnings: z.array(z.string()).optional(),
  }),
});

export type SnapshotHeader = z.infer<typeof headerSchema>;
export type EmbeddedFile = z.infer<typeof embeddedFile>;
/** Traces are too large to embed, and a daemon's checkpoints refer to all its uploads. */
export type FileReference = z.infer<typeof fileReference>;

export class DamagedSnapshot extends InputError {}

export interface SnapshotFile {
  header: SnapshotHeader;
  state: Uint8Array;
  input: Uint8Array;
  /** Indexed by `EmbeddedFile.part`. */
  files: Uint8Array[];
}

export function isSnapshotFile(path: string): boolean {
  return readHead(path, MAGIC.length).equals(MAGIC);
}

export function writeSnapshotFile(path: string, { header, state, input, files }: SnapshotFile): void {
  const pieces = [Buffer.from(JSON.stringify(header)), state, input, ...files].flatMap((part) => {
    const packed = deflateRawSync(part, { level: 1 });
    const length = Buffer.alloc(4);
    length.writeUInt32LE(packed.length);
    return [length, packed];
  });
  if (pieces.reduce((sum, piece) => sum + piece.length, MAGIC.length + HASH_BYTES) > MAX_FILE_BYTES) {
    throw new InputError(
      'the snapshot would exceed 2 GiB; hand over fewer files, or save at an earlier cycle',
    );
  }
  const body = Buffer.concat(pieces);
  const temporary = `${path}.${process.pid}.partial`;
  withFile(`write ${path}`, () => {
    try {
      writeFileSync(temporary, Buffer.concat([MAGIC, sha256(body), body]));
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

export function readSnapshotFile(path: string): SnapshotFile {
  const bytes = withFile(`read ${path}`, () => readFileSync(path));
  const name = basename(path);
  const damaged = new DamagedSnapshot(
    `the snapshot ${name} is cut off or damaged; copy it again, or save a new one`,
  );
  const body = bytes.subarray(MAGIC.length + HASH_BYTES);
  if (!sha256(body).equals(bytes.subarray(MAGIC.length, MAGIC.length + HASH_BYTES))) throw damaged;

  let parts: Buffer[];
  let stated: { format?: unknown };
  try {
    parts = unpack(body);
    stated = { ...(JSON.parse(parts[0].toString()) as object) };
  } catch {
    throw damaged;
  }
  if (typeof stated.format === 'number' && stated.format > SNAPSHOT_FORMATS.withChanges) {
    throw new InputError(`the snapshot ${name} has format ${stated.format}; open it with a newer Fetchline`);
  }
  const header = headerSchema.safeParse(stated).data;
  const [, state, input, ...files] = parts;
  if (header === undefined || parts.length < 3) throw damaged;
  const { workloads, files: handed } = header.recipe;
  if ([...workloads, ...handed].some((file) => 'part' in file && file.part >= files.length)) throw damaged;
  return { header, state, input, files };
}

function unpack(body: Buffer): Buffer[] {
  const parts: Buffer[] = [];
  for (let at = 0, room = MAX_UNPACKED_BYTES; at < body.length; room -= parts[parts.length - 1].length) {
    const end = at + 4 + body.readUInt32LE(at);
    parts.push(inflateRawSync(body.subarray(at + 4, end), { maxOutputLength: room }));
    at = end;
  }
  return parts;
}

function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

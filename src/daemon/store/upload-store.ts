import { createHash, type Hash, randomUUID } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { DaemonError } from '../../../clients/typescript/errors.js';
import type { UploadRequest } from '../../../clients/typescript/index.js';
import { formatBytes } from '../../kernel/quantities.js';
import { OWNER_ONLY_FILE, OWNER_ONLY_FOLDER } from './files.js';
import type { Limits } from '../limits.js';

const SHA256 = /^[0-9a-f]{64}$/;
/** A marker notes each use. Touching the upload itself would make a trace look changed to its cache. */
const USED = '.used';
export const DAY_MS = 24 * 60 * 60 * 1000;

/** Uploaded files, each named by the hash of its content. */
export class UploadStore {
  constructor(
    readonly folder: string,
    private readonly idleDays: number,
  ) {
    mkdirSync(folder, { recursive: true, mode: OWNER_ONLY_FOLDER });
    for (const name of readdirSync(folder)) {
      if (name.endsWith('.partial')) rmSync(join(folder, name), { force: true });
    }
  }

  /** Removes those that have long been idle, unless a stored run needs them. */
  sweep(needed: ReadonlySet<string>): void {
    const idle = (path: string): boolean =>
      Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > this.idleDays * DAY_MS;
    for (const name of readdirSync(this.folder)) {
      const path = join(this.folder, name);
      if (!SHA256.test(name) || needed.has(name) || !idle(path) || !idle(path + USED)) continue;
      for (const stale of [path, path + USED]) rmSync(stale, { force: true });
    }
  }

  /** The path of an upload for a run to use. */
  use(sha256: string): string {
    const path = this.pathOf(sha256);
    if (!existsSync(path)) throw new DaemonError('NOT_FOUND', `upload the file ${sha256} first`);
    writeFileSync(path + USED, '');
    return path;
  }

  pathOf(sha256: string): string {
    if (!SHA256.test(sha256))
      throw new DaemonError('INVALID', 'a sha256 is 64 lower-case hexadecimal digits');
    return join(this.folder, sha256);
  }
}

interface PartialUpload {
  path: string;
  hash: Hash;
  received: number;
}

/** The uploads that are under way on one connection. */
export class Uploader {
  private readonly partials = new Map<string, PartialUpload>();

  constructor(
    private readonly store: UploadStore,
    private readonly limits: Limits,
  ) {}

  /** Returns whether the store now has the whole file. A refused chunk ends its upload. */
  receive(chunk: UploadRequest): boolean {
    const target = this.store.pathOf(chunk.sha256);
    let underWay = false;
    try {
      if (existsSync(target)) return Boolean(this.store.use(chunk.sha256));
      underWay = !this.append(chunk, target);
      return !underWay;
    } finally {
      if (!underWay) this.discard(chunk.sha256);
    }
  }

  close(): void {
    for (const sha256 of this.partials.keys()) this.discard(sha256);
  }

  private append({ sha256, size, offset, data }: UploadRequest, target: string): boolean {
    if (size > this.limits.uploadBytes) {
      throw new DaemonError(
        'LIMIT_EXCEEDED',
        `an upload may be at most ${formatBytes(this.limits.uploadBytes)}`,
      );
    }
    if (data.length === 0 && size > 0) return false;
    const partial = offset === 0 ? this.begin(sha256) : this.partials.get(sha256);
    if (partial?.received !== offset) {
      throw new DaemonError('INVALID', `the chunk at offset ${offset} is out of order; start again from 0`);
    }
    if (offset + data.length > size) throw new DaemonError('INVALID', 'the upload is longer than its size');
    appendFileSync(partial.path, data, { mode: OWNER_ONLY_FILE });
    partial.hash.update(data);
    partial.received += data.length;
    if (partial.received < size) return false;
    if (partial.hash.digest('hex') !== sha256) {
      throw new DaemonError('INVALID', 'the upload does not match its sha256; did the file change?');
    }
    renameSync(partial.path, target);
    return true;
  }

  private begin(sha256: string): PartialUpload {
    this.discard(sha256);
    if (this.partials.size >= this.limits.partialUploads) {
      throw new DaemonError(
        'LIMIT_EXCEEDED',
        `at most ${this.limits.partialUploads} uploads may be under way`,
      );
    }
    const path = join(this.store.folder, `${randomUUID()}.partial`);
    const partial = { path, hash: createHash('sha256'), received: 0 };
    this.partials.set(sha256, partial);
    return partial;
  }

  private discard(sha256: string): void {
    const partial = this.partials.get(sha256);
    if (partial !== undefined) rmSync(partial.path, { force: true });
    this.partials.delete(sha256);
  }
}

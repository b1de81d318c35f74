import { createHash, type Hash, randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { UploadRequest } from '../../../clients/typescript/index.js';
import { formatBytes } from '../../kernel/quantities.js';
import { requireRoom, requireValid } from '../failures.js';
import type { Limits } from '../limits.js';
import { OWNER_ONLY_FILE } from '../store/files.js';
import type { UploadStore } from '../store/upload-store.js';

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
    const { uploadBytes } = this.limits;
    requireRoom(size <= uploadBytes, `an upload may be at most ${formatBytes(uploadBytes)}`);
    if (data.length === 0 && size > 0) return false;
    const partial = offset === 0 ? this.begin(sha256) : this.partials.get(sha256);
    requireValid(
      partial?.received === offset,
      `the chunk at offset ${offset} is out of order; start again from 0`,
    );
    requireValid(offset + data.length <= size, 'the upload is longer than its size');
    appendFileSync(partial.path, data, { mode: OWNER_ONLY_FILE });
    partial.hash.update(data);
    partial.received += data.length;
    if (partial.received < size) return false;
    requireValid(
      partial.hash.digest('hex') === sha256,
      'the upload does not match its sha256; did the file change?',
    );
    renameSync(partial.path, target);
    return true;
  }

  private begin(sha256: string): PartialUpload {
    this.discard(sha256);
    const { partialUploads } = this.limits;
    requireRoom(this.partials.size < partialUploads, `at most ${partialUploads} uploads may be under way`);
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

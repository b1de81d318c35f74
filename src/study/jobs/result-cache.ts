import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { errorMessage } from '../../kernel/errors.js';
import type { JobResult } from './job.js';

/** Finished jobs, one file each. An entry appears by a rename, so several processes may share the folder. */
export class ResultCache {
  private hasWarned = false;

  constructor(
    private readonly folder: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** Null also for a damaged entry, which gzip's checksum shows. */
  read(key: string): JobResult | null {
    try {
      const text = gunzipSync(readFileSync(this.pathOf(key))).toString();
      const entry = JSON.parse(text) as { key: string; result: JobResult };
      return entry.key === key ? entry.result : null;
    } catch {
      return null;
    }
  }

  write(key: string, result: JobResult): void {
    const draft = `${this.pathOf(key)}.${randomUUID()}`;
    try {
      mkdirSync(this.folder, { recursive: true });
      try {
        writeFileSync(draft, gzipSync(JSON.stringify({ key, result })));
        renameSync(draft, this.pathOf(key));
      } finally {
        rmSync(draft, { force: true });
      }
    } catch (error) {
      if (!this.hasWarned)
        this.warn(`results are not kept: ${errorMessage(error)}; set FETCHLINE_CACHE to a writable folder`);
      this.hasWarned = true;
    }
  }

  private pathOf(key: string): string {
    return join(this.folder, `${key}.json.gz`);
  }
}

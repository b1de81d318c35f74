import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DaemonError } from '../../../clients/typescript/errors.js';
import { OWNER_ONLY_FOLDER } from './files.js';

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

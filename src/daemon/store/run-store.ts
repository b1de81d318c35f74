import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { errorMessage } from '../../kernel/errors.js';
import { flush, OWNER_ONLY_FOLDER } from './files.js';
import { RunFolder } from './run-folder.js';
import { readRecord, type RunRecord } from './run-record.js';

const RUN_ID = /^[0-9a-f]{8}$/;
const DELETED = '.deleted';

/** The folder that holds one folder for each run. A run exists from the moment that its record does. */
export class RunStore {
  constructor(private readonly path: string) {
    mkdirSync(path, { recursive: true, mode: OWNER_ONLY_FOLDER });
  }

  allocate(): { id: string; folder: RunFolder } {
    for (;;) {
      const id = randomBytes(4).toString('hex');
      const folder = new RunFolder(join(this.path, id));
      if (existsSync(folder.path)) continue;
      mkdirSync(folder.path, { mode: OWNER_ONLY_FOLDER });
      return { id, folder };
    }
  }

  /** Makes a new run outlast a power cut. */
  commit(folder: RunFolder): Promise<void> {
    return flush(folder.path, this.path);
  }

  async remove({ path }: RunFolder): Promise<void> {
    if (!existsSync(path)) return;
    renameSync(path, path + DELETED);
    await rm(path + DELETED, { recursive: true, force: true, maxRetries: 3 });
  }

  /** A record that is damaged, or from a later release, is left as it is and not listed. */
  load(log: Logger): { folder: RunFolder; record: RunRecord }[] {
    return readdirSync(this.path).flatMap((name) => {
      const folder = new RunFolder(join(this.path, name));
      try {
        if (!isAbandoned(name, folder)) return [{ folder, record: readRecord(folder) }];
        rmSync(folder.path, { recursive: true, force: true, maxRetries: 3 });
      } catch (error) {
        log.warn({ run: name, reason: errorMessage(error) }, 'skipped a stored run that cannot be read');
      }
      return [];
    });
  }
}

/** The daemon died while it was making or deleting this run. */
function isAbandoned(name: string, folder: RunFolder): boolean {
  if (name.endsWith(DELETED)) return RUN_ID.test(name.slice(0, -DELETED.length));
  return RUN_ID.test(name) && !existsSync(folder.file('run.json')) && !existsSync(folder.file('result.json'));
}

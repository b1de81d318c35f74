import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import * as z from 'zod';
import type { Run, WrittenFile } from '../../clients/typescript/index.js';
import { errorMessage } from '../kernel/errors.js';
import { OWNER_ONLY_FOLDER, writeAtomically } from './files.js';
import { RunFolder } from './run-folder.js';

const STORE_FORMAT = 1;

/** What is kept about a run beside its result. */
export interface RunRecord {
  run: Run;
  writtenFiles: WrittenFile[];
  droppedOutputBytes: number;
}

const storedRecord = z.object({
  format: z.literal(STORE_FORMAT),
  run: z.looseObject({
    id: z.string(),
    state: z.string(),
    workloads: z.array(z.string()),
    createdAtMs: z.number(),
    progress: z.looseObject({ cycle: z.number(), instructions: z.number() }),
  }),
  writtenFiles: z.array(z.object({ name: z.string(), size: z.number() })),
  droppedOutputBytes: z.number(),
});

export function writeRecord(folder: RunFolder, record: RunRecord): Promise<void> {
  return writeAtomically(folder.record, JSON.stringify({ format: STORE_FORMAT, ...record }));
}

/** The folder that holds one folder for each run. */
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

  /** A record that is damaged, or from a later release, is left as it is and not listed. */
  load(log: Logger): { folder: RunFolder; record: RunRecord }[] {
    return readdirSync(this.path).flatMap((id) => {
      const folder = new RunFolder(join(this.path, id));
      try {
        const record = storedRecord.parse(JSON.parse(readFileSync(folder.record, 'utf8')));
        return [{ folder, record: record as unknown as RunRecord }];
      } catch (error) {
        log.warn({ run: id, reason: errorMessage(error) }, 'skipped a stored run that cannot be read');
        return [];
      }
    });
  }
}

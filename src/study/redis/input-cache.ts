import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sum } from '../../analysis/metrics/figures.js';
import { fileIdentity } from '../../workload/trace/content-key.js';
import type { Content } from './portable-job.js';
import { hashSchema } from './protocol.js';

/** Another worker may share the folder, and be about to open the file. */
const SPARED_MS = 60_000;

export class DamagedInput extends Error {}

/**
 * A worker's copies of inputs. Each lies in a folder named by its hash, whose time says when it was last used:
 * touching the file itself would make the cache of decoded traces take it for a new one.
 */
export class InputCache {
  /** The identity that each file had when its hash was last checked. */
  private readonly verified = new Map<string, string | null>();
  private readonly arriving = new Map<string, Promise<unknown>>();
  private readonly holders = new Map<string, number>();

  constructor(
    private readonly folder: string,
    private readonly limitBytes: number,
  ) {}

  /** The file stays until `release`, which is due even if this fails. */
  async hold(content: Content, download: () => AsyncIterable<Buffer>): Promise<string> {
    const { hash } = content;
    this.holders.set(hash, (this.holders.get(hash) ?? 0) + 1);
    const obtain = (): Promise<string> => this.obtain(content, download);
    const turn = (this.arriving.get(hash) ?? Promise.resolve()).then(obtain, obtain);
    this.arriving.set(hash, turn);
    return turn;
  }

  release({ hash }: Content): void {
    const count = (this.holders.get(hash) ?? 1) - 1;
    if (count > 0) this.holders.set(hash, count);
    else for (const map of [this.holders, this.arriving]) map.delete(hash);
  }

  private async obtain({ hash, bytes }: Content, download: () => AsyncIterable<Buffer>): Promise<string> {
    const folder = join(this.folder, hash);
    const path = join(folder, 'data');
    mkdirSync(folder, { recursive: true });
    utimesSync(folder, new Date(), new Date());
    const identity = identityOf(path);
    const isSound =
      identity !== null && (identity === this.verified.get(hash) || (await hashOf(path)) === hash);
    if (!isSound) {
      this.makeRoom(bytes);
      await store(path, hash, download());
    }
    this.verified.set(hash, identityOf(path));
    return path;
  }

  private makeRoom(wanted: number): void {
    const entries = readdirSync(this.folder)
      .filter((name) => hashSchema.safeParse(name).success)
      .flatMap((hash) => usageOf(join(this.folder, hash)).map((usage) => ({ hash, ...usage })))
      .sort((a, b) => a.usedAt - b.usedAt);
    let total = wanted + sum(entries.map(({ bytes }) => bytes));
    for (const { hash, bytes, usedAt } of entries) {
      if (total <= this.limitBytes) return;
      if (this.holders.has(hash) || Date.now() - usedAt < SPARED_MS) continue;
      rmSync(join(this.folder, hash), { recursive: true, force: true });
      total -= bytes;
    }
  }
}

/** With what killed downloads left behind. Empty if another worker has just removed it. */
function usageOf(folder: string): { bytes: number; usedAt: number }[] {
  try {
    const bytes = sum(readdirSync(folder).map((name) => statSync(join(folder, name)).size));
    return [{ bytes, usedAt: statSync(folder).mtimeMs }];
  } catch {
    return [];
  }
}

function identityOf(path: string): string | null {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats === undefined ? null : fileIdentity(path, stats);
}

/** As a stream, so that heartbeats go on meanwhile. */
async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

async function store(path: string, expected: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      hash.update(chunk);
      yield chunk;
    }
  }
  const draft = `${path}.${randomUUID()}`;
  try {
    await writeFile(draft, hashed());
    if (hash.digest('hex') !== expected)
      throw new DamagedInput(
        'an input arrived with other bytes than were hashed; was it changed during the study?',
      );
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

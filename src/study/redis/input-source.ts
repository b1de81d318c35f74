import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { Redis } from 'ioredis';
import { withFile } from '../../kernel/file-errors.js';
import type { Content } from './portable-job.js';
import { CHUNK_BYTES, chunkKey } from './protocol.js';

const CHUNKS_AHEAD = 8;
/** With the expiry, this bounds what Redis holds, however large the traces are. */
const MOST_CHUNKS = 256;
const CHUNK_LIFE_MS = 60_000;

/** A submitter's files. A chunk goes to Redis only when a worker asks for it. */
export class InputSource {
  private readonly offered = new Map<string, { path: string; bytes: number }>();
  /** The keys of the uploaded chunks, oldest first. */
  private readonly uploaded = new Set<string>();
  private readonly asked = new Map<string, Promise<void>>();
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly redis: Redis,
    private readonly hashOf: (path: string) => string,
  ) {}

  offer(path: string): Content {
    const hash = this.hashOf(path);
    const file = this.offered.get(hash) ?? {
      path,
      bytes: withFile(`read ${path}`, () => statSync(path).size),
    };
    this.offered.set(hash, file);
    return { hash, bytes: file.bytes };
  }

  /** Requests take turns, so that no more than one's chunks are in memory. */
  serve(hash: string, chunk: number): Promise<void> {
    const key = chunkKey(hash, chunk);
    const served =
      this.asked.get(key) ??
      this.latest.then(() => this.upload(hash, chunk)).finally(() => this.asked.delete(key));
    this.asked.set(key, served);
    this.latest = served.catch(() => undefined);
    return served;
  }

  async clear(): Promise<void> {
    if (this.uploaded.size > 0) await this.redis.unlink([...this.uploaded]);
  }

  private async upload(hash: string, first: number): Promise<void> {
    const offer = this.offered.get(hash);
    if (offer === undefined) return;
    const file = await open(offer.path);
    try {
      const end = Math.min(first + CHUNKS_AHEAD, Math.ceil(offer.bytes / CHUNK_BYTES));
      for (let chunk = first; chunk < end; chunk++) {
        const key = chunkKey(hash, chunk);
        if ((await this.redis.pexpire(key, CHUNK_LIFE_MS)) === 0) {
          const bytes = Buffer.alloc(Math.min(CHUNK_BYTES, offer.bytes - chunk * CHUNK_BYTES));
          await file.read(bytes, 0, bytes.length, chunk * CHUNK_BYTES);
          await this.redis.set(key, bytes, 'PX', CHUNK_LIFE_MS);
        }
        await this.remember(key);
      }
    } finally {
      await file.close();
    }
  }

  private async remember(key: string): Promise<void> {
    this.uploaded.delete(key);
    this.uploaded.add(key);
    if (this.uploaded.size <= MOST_CHUNKS) return;
    const [oldest] = this.uploaded;
    this.uploaded.delete(oldest);
    await this.redis.unlink(oldest);
  }
}

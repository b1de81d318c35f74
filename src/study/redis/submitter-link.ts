import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { Content } from './portable-job.js';
import { CHUNK_BYTES, chunkKey, encodeLetter, HEARTBEAT_MS, inboxKey, type Letter } from './protocol.js';
import { Roster } from './roster.js';

const INBOX_LIFE_MS = 3_600_000;
const FIRST_POLL_MS = 4;
const SLOWEST_POLL_MS = 100;
const CHUNK_PATIENCE_MS = 300_000;

/** The job is dropped without an answer. A submitter that was only away sends it again. */
export class SubmitterGone extends Error {}

/** A worker's dealings with the submitter of a job. */
export class SubmitterLink {
  constructor(
    private readonly redis: Redis,
    private readonly id: string,
  ) {}

  isAlive(): Promise<boolean> {
    return new Roster(this.redis, 'submitters').has(this.id);
  }

  async post(letter: Letter): Promise<void> {
    const inbox = inboxKey(this.id);
    await Promise.all([
      this.redis.rpush(inbox, encodeLetter(letter)),
      this.redis.pexpire(inbox, INBOX_LIFE_MS),
    ]);
  }

  async *download({ hash, bytes }: Content): AsyncGenerator<Buffer> {
    for (let chunk = 0; chunk * CHUNK_BYTES < bytes; chunk++) yield await this.fetch(hash, chunk);
  }

  /** So that a damaged chunk is not served again. */
  async discard({ hash, bytes }: Content): Promise<void> {
    const keys = Array.from({ length: Math.ceil(bytes / CHUNK_BYTES) }, (_, chunk) => chunkKey(hash, chunk));
    if (keys.length > 0) await this.redis.unlink(keys);
  }

  private async fetch(hash: string, chunk: number): Promise<Buffer> {
    let askAt = 0;
    for (let waited = 0, pause = FIRST_POLL_MS; waited < CHUNK_PATIENCE_MS; waited += pause) {
      const bytes = await this.redis.getBuffer(chunkKey(hash, chunk));
      if (bytes !== null) return bytes;
      if (waited >= askAt) {
        // After a restart of Redis, the submitter needs a moment to announce itself again.
        if (waited > 0 && !(await this.isAlive())) throw new SubmitterGone();
        await this.post({ hash, chunk });
        askAt = waited + HEARTBEAT_MS;
      }
      pause = Math.min(SLOWEST_POLL_MS, 2 * pause);
      await sleep(pause);
    }
    throw new Error(`an input did not arrive within ${CHUNK_PATIENCE_MS / 60_000} minutes`);
  }
}

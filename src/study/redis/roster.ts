import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { basename } from 'node:path';
import type { Redis } from 'ioredis';
import { hashPlugins, type PluginSource } from '../../run/plugins/source.js';
import { peerSchema, PREFIX, SILENCE_MS, type Build, type Peer } from './protocol.js';

/** The workers, or the submitters, that are alive. Records expire by the server's clock, so hosts' clocks may differ. */
export class Roster {
  private readonly listKey: string;

  constructor(
    private readonly redis: Redis,
    role: 'workers' | 'submitters',
  ) {
    this.listKey = `${PREFIX}:${role}`;
  }

  async announce(peer: Peer): Promise<void> {
    await Promise.all([
      this.redis.set(this.keyOf(peer.id), JSON.stringify(peer), 'PX', SILENCE_MS),
      this.redis.sadd(this.listKey, peer.id),
      this.redis.pexpire(this.listKey, SILENCE_MS),
    ]);
  }

  async withdraw({ id }: Peer): Promise<void> {
    await this.redis.del(this.keyOf(id));
  }

  async has(id: string): Promise<boolean> {
    return (await this.redis.exists(this.keyOf(id))) === 1;
  }

  async list(): Promise<Peer[]> {
    const ids = await this.redis.smembers(this.listKey);
    const records = ids.length === 0 ? [] : await this.redis.mget(ids.map((id) => this.keyOf(id)));
    const gone = ids.filter((_, index) => records[index] === null);
    if (gone.length > 0) await this.redis.srem(this.listKey, gone);
    return records.flatMap((record) => peerSchema.safeParse(JSON.parse(record ?? 'null')).data ?? []);
  }

  private keyOf(id: string): string {
    return `${this.listKey}:${id}`;
  }
}

export function thisProcess({ release, model }: Build, plugins: PluginSource[], slots = 0): Peer {
  return {
    id: randomUUID(),
    name: `${hostname()}:${process.pid}`,
    release,
    model,
    plugins: plugins.map((source) => ({
      hash: hashPlugins([source]),
      file: basename(source.modules[0].name),
    })),
    slots,
    running: {},
  };
}

/** The plug-ins of `wanted` that a worker was not given. */
export function lackedBy(worker: Peer, wanted: Peer['plugins']): Peer['plugins'] {
  return wanted.filter(({ hash }) => !worker.plugins.some((own) => own.hash === hash));
}

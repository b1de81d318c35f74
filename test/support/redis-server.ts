import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';

export const PASSWORD = 'hunter2/é';

/** A redis-server of our own on loopback, with a password. It saves only when told to. */
export class RedisServer {
  port = 0;
  process!: ChildProcess;
  private readonly folder = mkdtempSync(join(tmpdir(), 'fetchline-redis-'));

  constructor() {
    process.once('exit', () => this.process?.kill('SIGKILL'));
  }

  get url() {
    return `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${this.port}`;
  }

  async start({ keepData = false } = {}) {
    if (!keepData) rmSync(join(this.folder, 'dump.rdb'), { force: true });
    this.port ||= await freePort();
    const options = { bind: '127.0.0.1', port: this.port, dir: this.folder, save: '', requirepass: PASSWORD };
    const words = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
    this.process = spawn('redis-server', words, { stdio: ['ignore', 'pipe', 'inherit'] });
    let log = '';
    await new Promise((resolve, reject) => {
      this.process.stdout!.on('data', (text) => (log += text).includes('Ready to accept') && resolve(null));
      this.process.once('exit', () => reject(new Error(`redis-server ended: ${log}`)));
    });
  }

  async kill() {
    if (this.process.kill('SIGKILL')) await once(this.process, 'exit');
  }

  async ask<Answer>(question: (redis: Redis) => Promise<Answer>) {
    const redis = new Redis(this.url);
    try {
      return await question(redis);
    } finally {
      redis.disconnect();
    }
  }

  async remove() {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

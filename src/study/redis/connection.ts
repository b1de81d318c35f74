import { Redis } from 'ioredis';
import { errorMessage, InputError } from '../../kernel/errors.js';
import type { RedisAddress } from './address.js';

const CONNECT_MS = 10_000;
const RECONNECT_MS = 500;
const KEEP_ALIVE_MS = 15_000;

/** The first attempt must succeed. After that, commands wait for as long as the server is away. */
export async function connect({ shown, options }: RedisAddress): Promise<Redis> {
  const redis = new Redis({
    ...options,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
    keepAlive: KEEP_ALIVE_MS,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
      // The listener stays, as ioredis prints the errors that nobody hears.
      redis.on('error', reject).once('ready', resolve);
    });
    return redis;
  } catch (error) {
    redis.disconnect();
    const reason = errorMessage(error) || String((error as NodeJS.ErrnoException).code);
    const fix = /NOAUTH|WRONGPASS/.test(reason)
      ? 'give its password in the URL or in FETCHLINE_REDIS_PASSWORD'
      : 'check that Redis 6.2 or later runs there';
    throw new InputError(`cannot use Redis at ${shown} (${reason}); ${fix}`);
  } finally {
    clearTimeout(timer);
  }
}

/** Changes whenever the server starts. */
export async function serverRun(redis: Redis): Promise<string> {
  return /^run_id:(\w{8})/m.exec(await redis.info('server'))?.[1] ?? '';
}

import { InputError } from '../../kernel/errors.js';

const DEFAULT_PORT = 6379;

export interface RedisAddress {
  /** Without the credentials. No message holds any other form. */
  shown: string;
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
}

/** A password in the environment, unlike one on the command line, is hidden from the host's other users. */
export function parseAddress(text: string, env = process.env): RedisAddress {
  try {
    const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text.trim());
    if (!/^rediss?:$/.test(protocol) || hostname === '' || !/^(\/\d*)?$/.test(pathname) || search || hash)
      throw new TypeError('not the URL of a Redis server');
    const host = hostname.replace(/^\[(.*)\]$/, '$1');
    const options = {
      host,
      port: Number(port || DEFAULT_PORT),
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || env.FETCHLINE_REDIS_PASSWORD || undefined,
      tls: protocol === 'rediss:' ? {} : undefined,
    };
    return { shown: `${protocol}//${hostname}:${options.port}${pathname}`, options };
  } catch {
    throw new InputError(
      '--redis takes redis://HOST:PORT, or rediss://HOST:PORT for TLS; USER:PASSWORD@ may stand before the host, ' +
        'with punctuation percent-encoded, and /DATABASE after the port',
    );
  }
}

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';

export interface Denial {
  status: 400 | 401 | 403 | 404 | 405 | 503;
  reason: string;
}

type Asking = Pick<IncomingMessage, 'headers' | 'url'>;

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');
const parseUrl = (text: string): URL | null => (URL.canParse(text) ? new URL(text) : null);

export function isLoopback(host: string): boolean {
  const bare = withoutBrackets(host).toLowerCase();
  return bare === 'localhost' || bare === '::1' || (isIP(bare) === 4 && bare.startsWith('127.'));
}

export function pathOf(request: Asking): string {
  return (request.url ?? '').split('?')[0];
}

/** Decides who may talk to the daemon. */
export class Access {
  private readonly names: string[];

  /** `token` is null for `--no-auth`. */
  constructor(
    private readonly token: string | null,
    private readonly boundHost: string,
    allowedHosts: string[],
  ) {
    const own = isLoopback(boundHost) ? [] : [boundHost, hostname()];
    this.names = [...own, ...allowedHosts].map((name) => name.toLowerCase());
  }

  /** Keeps out web pages: one from another site, and one whose name was rebound to this address. */
  checkSite({ headers }: Asking): Denial | null {
    const host = /^[\w.:[\]-]+$/.test(headers.host ?? '') ? parseUrl(`http://${headers.host}`) : null;
    if (host === null || !this.answersTo(withoutBrackets(host.hostname))) {
      return { status: 403, reason: 'The daemon does not answer to this Host. See --allow-host.' };
    }
    if (headers.origin !== undefined && parseUrl(headers.origin)?.host !== host.host) {
      return { status: 403, reason: 'Pages from another Origin may not use the daemon.' };
    }
    return null;
  }

  checkToken(request: Asking): Denial | null {
    const { token } = this;
    const query = new URLSearchParams(request.url?.slice(pathOf(request).length));
    const offered = [query.get('token'), /^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1]];
    if (token === null || offered.some((offer) => offer != null && same(offer, token))) return null;
    return { status: 401, reason: 'Give the token as ?token=... or as a Bearer authorization.' };
  }

  private answersTo(name: string): boolean {
    return isLoopback(name) || this.names.includes(name) || (!isLoopback(this.boundHost) && isIP(name) !== 0);
  }
}

function same(a: string, b: string): boolean {
  const hash = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hash(a), hash(b));
}

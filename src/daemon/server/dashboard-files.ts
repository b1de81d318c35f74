import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { packagePath } from '../../kernel/package-path.js';

/** All that is served. No part of a request's path ever reaches the file system. */
const FILES: Record<string, { name: string; type: string }> = {
  '/': { name: 'index.html', type: 'text/html' },
  '/dashboard.js': { name: 'dashboard.js', type: 'text/javascript' },
  '/dashboard.css': { name: 'dashboard.css', type: 'text/css' },
  '/icon.svg': { name: 'icon.svg', type: 'image/svg+xml' },
};

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  // The first address holds the token.
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

export function isDashboardPath(path: string): boolean {
  return Object.hasOwn(FILES, path);
}

export async function sendDashboardFile(path: string, response: ServerResponse): Promise<void> {
  const { name, type } = FILES[path];
  const body = await readFile(packagePath('dist', 'web', name)).catch(() => null);
  const headers = { ...HEADERS, 'Content-Type': `${body === null ? 'text/plain' : type}; charset=utf-8` };
  if (body === null)
    response.writeHead(503, headers).end('The dashboard is not built: run `npm run build`.\n');
  else response.writeHead(200, headers).end(body);
}

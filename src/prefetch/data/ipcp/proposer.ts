import type { AccessEvent, PrefetchHost } from '../../prefetcher.js';
import { FillLevel } from '../../prefetcher.js';
import { isAbsent } from '../lines.js';
import { staysInPage } from '../page.js';

/** Asks for the line `offset` lines from an access. False if that lies outside the page. */
export function propose(host: PrefetchHost, access: AccessEvent, offset: number, hint: number): boolean {
  if (!staysInPage(access.line, offset, host.linesPerPage)) return false;
  // Most of these lines were asked for by the last access, and would only clog the queue.
  const line = access.line + offset;
  if (isAbsent(host, line)) host.prefetch(line, FillLevel.Here, hint);
  return true;
}

/** Asks for `count` strides ahead. False if even the first lies outside the page. */
export function proposeRun(
  host: PrefetchHost,
  access: AccessEvent,
  stride: number,
  count: number,
  hint: number,
): boolean {
  let done = 0;
  while (done < count && propose(host, access, (done + 1) * stride, hint)) done++;
  return done > 0;
}

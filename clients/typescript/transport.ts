import type { Frame } from './codec.js';

/** An open WebSocket: all that the client needs from its platform. */
export interface Transport {
  send(frame: Frame): void;
  close(): void;
  /** Called once, before the first `send`. */
  listen(listener: { frame(frame: Frame): void; closed(reason: string): void }): void;
}

/** The WebSocket address for a URL as `fetchline serve` prints it; null if it is no such URL. */
export function socketUrl(printedUrl: string): URL | null {
  if (!/^(http|ws)s?:\/\//i.test(printedUrl) || !URL.canParse(printedUrl)) return null;
  const url = new URL(printedUrl.replace(/^http/i, 'ws'));
  url.hash = '';
  return url;
}

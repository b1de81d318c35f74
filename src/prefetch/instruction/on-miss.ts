import * as z from 'zod';
import { choice, flag, integer } from '../../kernel/settings.js';
import { nextLine } from '../data/next-line.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Prefetcher, PrefetchHost } from '../prefetcher.js';

/** Asks for the next lines, in any page. */
function nextLines(degree: number, host: PrefetchHost): Prefetcher {
  return nextLine.create(nextLine.parameters.parse({ degree, trigger: 'access', stopAtPage: false }), host);
}

/** Shows a prefetcher only the fetches that have to wait, be it for a line already in flight. */
class OnMiss implements Prefetcher {
  constructor(
    private readonly inner: Prefetcher,
    private readonly host: PrefetchHost,
    private readonly mshrLimit = Infinity,
  ) {}

  onAccess(access: AccessEvent): void {
    if (!access.hit && this.host.mshrsInUse < this.mshrLimit) this.inner.onAccess?.(access);
  }
}

export const onMiss = definePrefetcher({
  name: 'on-miss',
  summary: 'Asks for the line after an instruction miss.',
  source: 'A. J. Smith, "Cache Memories", 1982',
  levels: ['l1i'],
  parameters: z.strictObject({
    spareMshrs: flag(
      false,
      "Only while under half of the MSHRs are busy, as the championship's sample does.",
    ),
  }),
  obstacle: ({ spareMshrs }, { mshrs }) =>
    spareMshrs && mshrs < 3
      ? 'with spareMshrs would never fire, as the miss itself takes an MSHR; set l1i.mshrs to 3 or more'
      : undefined,
  storageBits: () => 0,
  create: ({ spareMshrs }, host) =>
    new OnMiss(nextLines(1, host), host, spareMshrs ? host.mshrs / 2 : Infinity),
});

export const nextN = definePrefetcher({
  name: 'next-n',
  summary: 'Asks for several lines after an instruction miss, but not for those that went unused before.',
  source: 'A. J. Smith, "Cache Memories", 1982',
  levels: ['l1i'],
  parameters: z.strictObject({
    degree: integer(2, 1, 64, 'Consecutive lines asked for on each trigger.'),
    trigger: choice(['miss', 'access'], 'miss', 'What it acts on.'),
  }),
  implies: () => ({ 'l1i.confirmationBit': true }),
  // The bit that marks a line as prefetched and unused.
  storageBits: (_, cache) => cache.lines,
  create: ({ degree, trigger }, host) =>
    trigger === 'miss' ? new OnMiss(nextLines(degree, host), host) : nextLines(degree, host),
});

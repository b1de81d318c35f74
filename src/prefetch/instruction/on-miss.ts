import * as z from 'zod';
import { choice, flag, integer } from '../../kernel/settings.js';
import { nextLine } from '../data/next-line.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Prefetcher, PrefetchHost } from '../prefetcher.js';

/** Asks for the next lines, in any page. */
function nextLines(degree: number, host: PrefetchHost): Prefetcher {
  return nextLine.create(nextLine.parameters.parse({ degree, trigger: 'access', stopAtPage: false }), host);
}

const mergesSetting = flag(true, 'Whether a fetch that finds its line in flight counts as a miss.');

/** Shows a prefetcher only the misses. */
class OnMiss implements Prefetcher {
  constructor(
    private readonly inner: Prefetcher,
    private readonly host: PrefetchHost,
    private readonly takesMerges: boolean,
    private readonly mshrLimit = Infinity,
  ) {}

  onAccess(access: AccessEvent): void {
    if (access.hit || (access.merged && !this.takesMerges)) return;
    if (this.host.mshrsInUse < this.mshrLimit) this.inner.onAccess?.(access);
  }
}

export const onMiss = definePrefetcher({
  name: 'on-miss',
  summary: 'Asks for the line after an instruction miss.',
  source: 'A. J. Smith, "Cache Memories", 1982',
  levels: ['l1i'],
  parameters: z.strictObject({
    merges: mergesSetting,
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
  create: ({ merges, spareMshrs }, host) =>
    new OnMiss(nextLines(1, host), host, merges, spareMshrs ? host.mshrs / 2 : Infinity),
});

export const nextN = definePrefetcher({
  name: 'next-n',
  summary: 'Asks for several lines after an instruction miss, but not for those that went unused before.',
  source: 'A. J. Smith, "Cache Memories", 1982',
  levels: ['l1i'],
  parameters: z.strictObject({
    degree: integer(2, 1, 64, 'Consecutive lines asked for on each trigger.'),
    trigger: choice(['miss', 'access'], 'miss', 'What it acts on.'),
    merges: mergesSetting.meta({ ...mergesSetting.meta(), onlyWith: { trigger: 'miss' } }),
  }),
  implies: () => ({ 'l1i.confirmationBit': true }),
  // The bit that marks a line as prefetched and unused.
  storageBits: (_, cache) => cache.lines,
  create: ({ degree, trigger, merges }, host) =>
    trigger === 'miss' ? new OnMiss(nextLines(degree, host), host, merges) : nextLines(degree, host),
});

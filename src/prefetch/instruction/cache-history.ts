import * as z from 'zod';
import { bitsFor, isPowerOfTwo } from '../../kernel/bits.js';
import { bytes, choice, integer } from '../../kernel/settings.js';
import { Page } from '../../ports/cache.js';
import { blockBits } from '../data/lines.js';
import { staysInPage } from '../data/page.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, CacheFacts, Prefetcher, PrefetchHost } from '../prefetcher.js';

const schema = z.strictObject({
  threshold: integer(4, 1, 1024, 'Consecutive hits on one page from which a miss brings two lines.'),
  pageBytes: bytes(4096, 256, 2 ** 30, 'The page within which it counts; a power of two.').refine(
    isPowerOfTwo,
    'must be a power of two',
  ),
  counts: choice(['access', 'miss'], 'access', 'What the counter sees: every L1I access, or only misses.'),
  groupBytes: bytes(
    0,
    0,
    Page.Bytes,
    "An aligned block that stands in for the L2's line, as an approximation; 0 for the real line.",
  ).refine((size) => size === 0 || isPowerOfTwo(size), 'must be 0 or a power of two'),
  transferCycles: integer(1, 1, 1000, 'Cycles by which the second line follows the first.'),
});
type Parameters = z.infer<typeof schema>;

class CacheHistoryPrefetcher implements Prefetcher {
  readonly counters = {
    paired: 0,
    belowThreshold: 0,
    lastInGroup: 0,
    notPaired: 0,
    lineChanges: { all: 0, toNext: 0, withinPage: 0, toNextWithinPage: 0 },
  };

  private readonly linesPerGroup: number;
  private page = -1;
  private samePageHits = 0;
  /** For the counters alone. */
  private lastLine = -1;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.linesPerGroup = (parameters.groupBytes || host.nextLineSize) / host.lineSize;
  }

  onAccess(access: AccessEvent): void {
    const { counters, parameters } = this;
    const isMiss = !access.hit && !access.merged;
    if (access.line !== this.lastLine) this.countLineChange(access);
    if (isMiss || parameters.counts === 'access') this.countPage(access);
    if (!isMiss) return;
    if (this.samePageHits < parameters.threshold) counters.belowThreshold++;
    else if (!staysInPage(access.line, 1, this.linesPerGroup)) counters.lastInGroup++;
    else if (this.host.pairWithMiss(parameters.transferCycles)) counters.paired++;
    else counters.notPaired++;
  }

  private countPage({ address }: AccessEvent): void {
    const { pageBytes, threshold } = this.parameters;
    const page = Math.floor(address / pageBytes);
    this.samePageHits = page === this.page ? Math.min(threshold, this.samePageHits + 1) : 0;
    this.page = page;
  }

  private countLineChange({ line }: AccessEvent): void {
    const { lastLine } = this;
    this.lastLine = line;
    if (lastLine < 0) return;
    const changes = this.counters.lineChanges;
    const linesPerPage = this.parameters.pageBytes / this.host.lineSize;
    const toNext = Number(line === lastLine + 1);
    changes.all++;
    changes.toNext += toNext;
    if (Math.floor(line / linesPerPage) !== Math.floor(lastLine / linesPerPage)) return;
    changes.withinPage++;
    changes.toNextWithinPage += toNext;
  }
}

function obstacle({ groupBytes }: Parameters, cache: CacheFacts): string | undefined {
  const { lineSize, nextLineSize, mshrs } = cache;
  if (nextLineSize === 0) return 'takes both lines from an L2; set l2.enabled=true';
  if (mshrs < 2) return 'needs an MSHR for each of its two lines; set l1i.mshrs to 2 or more';
  if ((groupBytes || nextLineSize) > lineSize) return undefined;
  if (groupBytes > 0) return `needs two lines in a group; set its groupBytes to ${2 * lineSize} or more`;
  return (
    "needs an L2 line that is longer than the L1I's; set l1i.lineSize below lineSize, " +
    `or approximate one with l1i.prefetcher.cache-history.groupBytes=${Math.max(256, 2 * lineSize)}`
  );
}

export const cacheHistory = definePrefetcher({
  name: 'cache-history',
  summary: 'While fetch stays in one page, has a miss bring the next line too, with one look-up of the L2.',
  source:
    'S. H. Shin, C. H. Kim and C. S. Jhon, "An Effective Instruction Cache Prefetch Policy by Exploiting Cache History Information", 2005',
  levels: ['l1i'],
  parameters: schema,
  implies: () => ({ 'l1i.prefetchProbe': false }),
  obstacle,
  storageBits: ({ pageBytes, threshold }) => blockBits(pageBytes) + bitsFor(threshold + 1),
  create: (parameters, host) => new CacheHistoryPrefetcher(parameters, host),
});

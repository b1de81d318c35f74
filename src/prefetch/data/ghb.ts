import * as z from 'zod';
import { bitsFor, isPowerOfTwo } from '../../kernel/bits.js';
import { bytes, choice, integer } from '../../kernel/settings.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, CacheFacts, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { AssociativeTable } from '../tables/associative-table.js';
import { LruTable } from '../tables/lru-table.js';
import { degreeLadder, ladderDegreesSetting } from './ladder.js';
import { blockBits, isAbsent } from './lines.js';
import { staysInPage } from './page.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, Trigger } from './triggers.js';

const NO_LINK = -1;
const PC_TAG_BITS = 32;

const schema = z.strictObject({
  degree: integer(4, 1, 64, 'Deltas that are replayed after a match.'),
  key: choice(['zone', 'pc', 'global'], 'zone', 'What links triggers into one history: C/DC, PC/DC or G/DC.'),
  zoneSize: bytes(4096, 512, 2 ** 24, 'The size of a zone; a power of two.')
    .refine(isPowerOfTwo, 'must be a power of two')
    .meta({ unit: 'bytes', onlyWith: { key: 'zone' } }),
  entries: integer(256, 4, 65_536, 'Triggers that the history buffer holds.'),
  indexEntries: integer(256, 1, 65_536, 'Keys that the index table holds.').meta({
    onlyWith: { key: ['zone', 'pc'] },
  }),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
  ladderDegrees: ladderDegreesSetting([2, 4, 8, 12, 16]),
});
type Parameters = z.infer<typeof schema>;

/** Entries are numbered from the start of the run, so a link shows whether its target has been overwritten. */
class GhbPrefetcher implements Prefetcher {
  readonly counters = { triggers: 0, matches: 0 };
  private readonly trigger: Trigger;
  private readonly index: AssociativeTable;
  private readonly heads: Float64Array;
  private readonly lines: Float64Array;
  private readonly links: Float64Array;
  /** Those of the chain being walked, newest first. */
  private readonly deltas: Float64Array;
  private appended = 0;
  private degree: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'tagged', origins: parameters.origins });
    this.index = new AssociativeTable(parameters.indexEntries);
    this.heads = new Float64Array(parameters.indexEntries);
    this.lines = new Float64Array(parameters.entries);
    this.links = new Float64Array(parameters.entries);
    this.deltas = new Float64Array(parameters.entries);
    this.degree = parameters.degree;
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    this.counters.triggers++;
    if (!this.append(this.keyOf(access), access.line)) return;
    const period = this.findPeriod();
    if (period === 0) return;
    this.counters.matches++;
    let offset = 0;
    for (let step = 0; step < this.degree; step++) {
      offset += this.deltas[period - 1 - (step % period)];
      if (!staysInPage(access.line, offset, this.host.linesPerPage)) return;
      if (isAbsent(this.host, access.line + offset)) this.host.prefetch(access.line + offset);
    }
  }

  private keyOf(access: AccessEvent): number {
    const { key, zoneSize } = this.parameters;
    if (key === 'zone') return (access.address / zoneSize) | 0;
    return key === 'pc' ? access.pc ^ (access.pc / 2 ** PC_TAG_BITS) : 0;
  }

  /** False for a repeat of the key's last line, which would put a delta of 0 into the pattern. */
  private append(key: number, line: number): boolean {
    let slot = this.index.find(key);
    const previous = slot < 0 ? NO_LINK : this.heads[slot];
    if (this.holds(previous) && this.lines[previous % this.lines.length] === line) return false;
    if (slot < 0) slot = this.index.allocate(key);
    const position = this.appended % this.lines.length;
    this.lines[position] = line;
    this.links[position] = previous;
    this.heads[slot] = this.appended++;
    return true;
  }

  /** How many deltas ago the newest two last occurred together, or 0. */
  private findPeriod(): number {
    const { deltas, lines, links } = this;
    let position = (this.appended - 1) % lines.length;
    for (let count = 0; this.holds(links[position]); count++) {
      const earlier = links[position] % lines.length;
      deltas[count] = lines[position] - lines[earlier];
      if (count >= 2 && deltas[count] === deltas[1] && deltas[count - 1] === deltas[0]) return count - 1;
      position = earlier;
    }
    return 0;
  }

  private holds(entry: number): boolean {
    return entry !== NO_LINK && entry >= this.appended - this.lines.length;
  }
}

function storageBits({ key, zoneSize, entries, indexEntries }: Parameters, cache: CacheFacts): number {
  // One bit beyond the position tells an overwritten target from a live one.
  const link = bitsFor(entries) + 1;
  const tag = key === 'zone' ? blockBits(zoneSize) : PC_TAG_BITS;
  const index = key === 'global' ? 0 : LruTable.storageBits(1, indexEntries, tag) + indexEntries * link;
  return entries * (blockBits(cache.lineSize) + link) + link + index + Trigger.storageBits('tagged', cache);
}

export const ghb = definePrefetcher({
  name: 'ghb',
  summary: 'Finds the last two deltas earlier in a history of misses, and replays what followed them.',
  source: 'K. J. Nesbit and J. E. Smith, "Data Cache Prefetching Using a Global History Buffer", 2005',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: degreeLadder,
  create: (parameters, host) => new GhbPrefetcher(parameters, host),
});

import * as z from 'zod';
import { isPowerOfTwo } from '../../kernel/bits.js';
import { bytes, flag, integer } from '../../kernel/settings.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, CacheFacts, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { AssociativeTable } from '../tables/associative-table.js';
import { LruTable } from '../tables/lru-table.js';
import { degreeLadder, ladderDegreesSetting } from './ladder.js';
import { blockBits } from './lines.js';
import { staysInPage } from './page.js';
import { DEMANDS_AND_PREFETCHES, originsSetting, Trigger } from './triggers.js';

const enum LineState {
  Untouched,
  Prefetched,
  Accessed,
}

const STATE_BITS = 2;

const schema = z.strictObject({
  degree: integer(4, 1, 64, 'The most lines asked for on an access, nearest first.'),
  maps: integer(208, 1, 4096, 'Zones whose access maps are kept.'),
  zoneSize: bytes(4096, 1024, 65_536, 'The size of a zone; a power of two.').refine(
    isPowerOfTwo,
    'must be a power of two',
  ),
  maxStride: integer(128, 1, 1024, 'The longest stride that is tried, in lines.'),
  nearMatch: flag(true, 'Also accept an access one line beyond the second stride back.'),
  origins: originsSetting(DEMANDS_AND_PREFETCHES),
  ladderDegrees: ladderDegreesSetting([0, 1, 4, 8, 16]),
});
type Parameters = z.infer<typeof schema>;

function linesPerZone({ zoneSize }: Parameters, cache: CacheFacts): number {
  return Math.ceil(zoneSize / cache.lineSize);
}

class AmpmPrefetcher implements Prefetcher {
  readonly counters = { allocations: 0 };
  private readonly trigger: Trigger;
  private readonly zones: AssociativeTable;
  private readonly zoneLines: number;
  private readonly maps: Uint8Array[];
  private degree: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.trigger = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.zones = new AssociativeTable(parameters.maps);
    this.zoneLines = linesPerZone(parameters, host);
    this.maps = Array.from({ length: parameters.maps }, () => new Uint8Array(this.zoneLines));
    this.degree = parameters.degree;
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const line = access.line | 0;
    const map = this.mapOf((line / this.zoneLines) | 0);
    const here = line & (this.zoneLines - 1);
    map[here] = LineState.Accessed;

    // A stride needs room in the zone for two steps back and one ahead.
    const { maxStride } = this.parameters;
    const above = this.zoneLines - 1 - here;
    const longestUp = Math.min(maxStride, here >> 1, above);
    const longestDown = Math.min(maxStride, above >> 1, here);
    let budget = this.degree;
    for (let stride = 1; budget > 0 && (stride <= longestUp || stride <= longestDown); stride++) {
      if (stride <= longestUp && this.matches(map, here, stride) && this.issue(map, line, stride)) budget--;
      if (budget === 0 || stride > longestDown) continue;
      if (this.matches(map, here, -stride) && this.issue(map, line, -stride)) budget--;
    }
  }

  private mapOf(zone: number): Uint8Array {
    const slot = this.zones.find(zone);
    if (slot >= 0) return this.maps[slot];
    this.counters.allocations++;
    return this.maps[this.zones.allocate(zone)].fill(LineState.Untouched);
  }

  private matches(map: Uint8Array, here: number, stride: number): boolean {
    if (map[here + stride] !== LineState.Untouched || map[here - stride] !== LineState.Accessed) return false;
    if (map[here - 2 * stride] === LineState.Accessed) return true;
    const beyond = here - 2 * stride - Math.sign(stride);
    return (
      this.parameters.nearMatch && beyond >= 0 && beyond < map.length && map[beyond] === LineState.Accessed
    );
  }

  /** A line that the queue refuses stays untouched, so that a later access can ask again. */
  private issue(map: Uint8Array, line: number, stride: number): boolean {
    if (!staysInPage(line, stride, this.host.linesPerPage)) return false;
    if (this.host.prefetch(line + stride)) map[(line + stride) & (this.zoneLines - 1)] = LineState.Prefetched;
    return true;
  }
}

function storageBits(parameters: Parameters, cache: CacheFacts): number {
  const { maps, zoneSize } = parameters;
  return (
    LruTable.storageBits(1, maps, blockBits(zoneSize)) + maps * linesPerZone(parameters, cache) * STATE_BITS
  );
}

export const ampm = definePrefetcher({
  name: 'ampm',
  summary: 'Keeps a map of the lines accessed in each zone, and extends every stride that the map shows.',
  source:
    'Y. Ishii, M. Inaba and K. Hiraki, "Access Map Pattern Matching for High Performance Data Cache Prefetch", 2011',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: degreeLadder,
  create: (parameters, host) => new AmpmPrefetcher(parameters, host),
});

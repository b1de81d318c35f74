import * as z from 'zod';
import { bitsFor } from '../../kernel/bits.js';
import { integer } from '../../kernel/settings.js';
import { Origin } from '../../ports/message.js';
import { definePrefetcher, FillLevel } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { LruTable } from '../tables/lru-table.js';
import { degreeLadder, ladderDegreesSetting } from './ladder.js';
import { staysInPage } from './page.js';
import { originsSetting, Trigger } from './triggers.js';

const enum Bits {
  Tag = 32,
  /** A line of a 48-bit address. Strides are as wide. */
  Line = 42,
}

const schema = z.strictObject({
  degree: integer(3, 1, 64, 'Strides ahead that are asked for, one a cycle.'),
  origins: originsSetting(['fetch', 'load', 'prefetch']),
  sets: integer(256, 1, 65536, 'Sets in the table of instructions.'),
  ways: integer(4, 1, 256, 'Entries in each set.'),
  busyPercent: integer(50, 1, 100, 'The share of MSHRs in use from which it fills the LLC alone.'),
  ladderDegrees: ladderDegreesSetting([1, 2, 3, 4, 8]),
});
type Parameters = z.infer<typeof schema>;

class IpStridePrefetcher implements Prefetcher {
  readonly counters = { lookaheads: 0, sentToLlc: 0 };
  private readonly trigger: Trigger;
  private readonly table: LruTable;
  private readonly lastLines: Float64Array;
  private readonly strides: Float64Array;
  /** There is one at a time: a new one takes the place of what is left of the last. */
  private readonly lookahead = { line: 0.5, stride: 0.5, remaining: 0, lastCycle: -0.5 };
  private degree: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.degree = parameters.degree;
    this.trigger = new Trigger({ trigger: 'access', origins: parameters.origins });
    this.table = new LruTable(parameters.sets, parameters.ways);
    this.lastLines = new Float64Array(this.table.size);
    this.strides = new Float64Array(this.table.size);
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const { table, lookahead } = this;
    // In ChampSim a prefetch carries no instruction pointer, so all from above train one entry.
    const key = access.origin === Origin.Prefetch ? 0 : Math.floor(access.pc / 4);
    const upper = Math.floor(key / table.sets);
    const set = (key - upper * table.sets) | 0;
    const tag = upper ^ (upper / 2 ** Bits.Tag);
    let slot = table.find(set, tag);
    const stride = slot < 0 ? 0 : access.line - this.lastLines[slot];
    if (slot < 0) slot = table.allocate(set, tag);
    else if (stride !== 0 && stride === this.strides[slot] && this.degree > 0) {
      this.counters.lookaheads++;
      lookahead.line = access.line;
      lookahead.stride = stride;
      lookahead.remaining = this.degree;
      this.host.wake(lookahead.lastCycle === this.host.cycle ? 1 : 0);
    }
    this.lastLines[slot] = access.line;
    this.strides[slot] = stride;
  }

  onTick(): number {
    const { host, lookahead } = this;
    if (lookahead.remaining === 0) return 0;
    // A prefetcher stacked with this one may cause a second tick in a cycle.
    if (lookahead.lastCycle === host.cycle) return 1;
    if (!staysInPage(lookahead.line, lookahead.stride, host.linesPerPage)) {
      lookahead.remaining = 0;
      return 0;
    }
    lookahead.lastCycle = host.cycle;
    const busy = host.level !== 'llc' && host.mshrsInUse * 100 >= host.mshrs * this.parameters.busyPercent;
    const line = lookahead.line + lookahead.stride;
    const accepted = host.prefetch(line, busy ? FillLevel.LlcOnly : FillLevel.Here);
    if (!accepted) return 1;
    if (busy) this.counters.sentToLlc++;
    lookahead.line = line;
    return --lookahead.remaining > 0 ? 1 : 0;
  }
}

function storageBits({ sets, ways, degree }: Parameters): number {
  const lookahead = 2 * Bits.Line + bitsFor(degree + 1);
  return LruTable.storageBits(sets, ways, Bits.Tag) + sets * ways * 2 * Bits.Line + lookahead;
}

export const ipStride = definePrefetcher({
  name: 'ip-stride',
  summary: "ChampSim's sample: follows a line stride that one instruction has made twice running.",
  source: 'N. Gober et al., "The Championship Simulator", 2022',
  // At the L1I an instruction always asks for its own line, so there is no stride to find.
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: degreeLadder,
  create: (parameters, host) => new IpStridePrefetcher(parameters, host),
});

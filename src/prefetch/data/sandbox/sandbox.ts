import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  Prefetcher,
  PrefetcherDescription,
  PrefetchHost,
} from '../../prefetcher.js';
import { BloomFilter } from '../../tables/bloom-filter.js';
import { blockBits, isAbsent } from '../lines.js';
import { staysInPage } from '../page.js';
import { Trigger } from '../triggers.js';
import { Candidates } from './candidates.js';
import { DegreeBudget } from './degree-budget.js';
import { sandboxSchema, type SandboxParameters } from './settings.js';

/** The line of the access, and the three before it in a stream of the offset under test. */
const PROBES = 4;
/** The paper's allowance for the access and bandwidth counters and other state. */
const COUNTER_BITS = 80;

class SandboxPrefetcher implements Prefetcher {
  /** `degrees` is the sum of those chosen at the ends of the periods. */
  readonly counters = { periods: 0, periodsAboveCutoff: 0, degrees: 0 };
  readonly candidates: Candidates;
  readonly budget: DegreeBudget;
  private readonly trigger: Trigger;
  private readonly sandbox: BloomFilter | Set<number>;
  private readonly cutoff: number;
  private accesses = 0;
  private score = 0;

  constructor(
    private readonly parameters: SandboxParameters,
    private readonly host: PrefetchHost,
  ) {
    const { period, cutoffPercent, exact, bitsPerAccess, hashes, origins } = parameters;
    this.trigger = new Trigger({ trigger: 'access', origins });
    this.sandbox = exact ? new Set() : new BloomFilter(period * bitsPerAccess, hashes);
    this.cutoff = (period * (cutoffPercent || (host.cores > 1 ? 150 : 100))) / 100;
    this.candidates = new Candidates(parameters, this.cutoff);
    this.budget = new DegreeBudget(parameters, host);
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const line = access.line | 0;
    this.evaluate(line);
    if (++this.accesses === this.parameters.period) this.endPeriod();
    this.issue(line, this.candidates.ahead);
    this.issue(line, this.candidates.behind);
  }

  describe(): PrefetcherDescription {
    const { live, offsetUnderTest, ahead, behind } = this.candidates;
    const [x, y] = [live.map(({ offset }) => offset), live.map(({ score }) => score)];
    return {
      values: {
        'offset under test': offsetUnderTest,
        'its score so far': this.score,
        cutoff: this.cutoff,
        degree: this.budget.degree,
        'offsets in use': [...ahead, ...behind].join(', '),
      },
      series: [{ name: 'latest score', xLabel: 'offset', x, y }],
    };
  }

  private evaluate(line: number): void {
    const offset = this.candidates.offsetUnderTest;
    for (let back = 0; back < PROBES; back++) {
      if (this.sandbox.has(line - back * offset)) this.score++;
      else if (this.parameters.stopAtGap) break;
    }
    this.sandbox.add(line + offset);
  }

  private endPeriod(): void {
    const { counters, budget } = this;
    this.candidates.finishEvaluation(this.score);
    budget.endPeriod();
    counters.periods++;
    counters.degrees += budget.degree;
    if (this.score > this.cutoff) counters.periodsAboveCutoff++;
    this.sandbox.clear();
    this.accesses = this.score = 0;
  }

  /** Only lines that will really be fetched use up the degree. */
  private issue(line: number, offsets: number[]): void {
    const { host } = this;
    let left = this.budget.degree;
    for (let index = 0; index < offsets.length && left > 0; index++) {
      const offset = offsets[index];
      if (!staysInPage(line, offset, host.linesPerPage) || !isAbsent(host, line + offset)) continue;
      if (!host.prefetch(line + offset)) return;
      left--;
    }
  }
}

function storageBits(parameters: SandboxParameters, cache: CacheFacts): number {
  const { period, exact, bitsPerAccess, candidates, maxOffset } = parameters;
  const sandboxBits = period * (exact ? blockBits(cache.lineSize) : bitsPerAccess);
  // The first access of a period finds the sandbox empty, so a score stays below PROBES * period.
  return sandboxBits + candidates * (bitsFor(PROBES * period) + bitsFor(2 * maxOffset)) + COUNTER_BITS;
}

export const sandbox = definePrefetcher({
  name: 'sandbox',
  summary: 'Tries line offsets in a Bloom filter, and prefetches with all that would have been accurate.',
  source:
    'S. H. Pugsley et al., "Sandbox Prefetching: Safe Run-Time Evaluation of Aggressive Prefetchers", 2014',
  levels: ['l1d', 'l2', 'llc'],
  parameters: sandboxSchema,
  storageBits,
  create: (parameters, host) => new SandboxPrefetcher(parameters, host),
});

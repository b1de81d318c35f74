import * as z from 'zod';
import { bitsFor } from '../../../kernel/bits.js';
import { choice, integer } from '../../../kernel/settings.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { CacheFacts, PrefetchHost } from '../../prefetcher.js';
import { Verdict, type Admission, type Candidate } from './admission.js';
import { signaturePathShape } from './settings.js';
import { SignaturePath } from './signature-path.js';

const PERCENT_BITS = 7;

const schema = z.strictObject({
  fillThresholds: z
    .array(z.int().min(1).max(100))
    .min(1)
    .max(65)
    .default([90, 80, 70, 60, 50, 40, 30, 20, 10])
    .describe(
      'The least confidence, in percent, of a line for the L2: in even steps from a set with `ways` lines to one with twice as many.',
    ),
  threshold: integer(
    25,
    1,
    100,
    'The least confidence of a line for the LLC, and of a path into the next page.',
  ),
  rejected: choice(['llc', 'drop'], 'llc', 'What becomes of a line that its set does not admit.'),
  ...signaturePathShape,
});
type Parameters = z.infer<typeof schema>;

/** The magnitude threshold table, by the lines in a set. Counts between two of `steps` are interpolated. */
function thresholdTable(steps: readonly number[], ways: number): Uint8Array {
  return Uint8Array.from({ length: 2 * ways + 1 }, (_, lines) => {
    const place = (Math.max(0, lines - ways) * (steps.length - 1)) / ways;
    const [below, above] = [steps[Math.floor(place)], steps[Math.ceil(place)]];
    return Math.round(below + (above - below) * (place % 1));
  });
}

/** Asks less confidence of a candidate the more lines its own set holds. */
class SetAdmission implements Admission {
  readonly counters = { judged: 0, thresholdSum: 0, sentOnRoom: 0 };
  readonly stopThreshold: number;
  readonly crossingThreshold: number;
  private readonly llcThreshold: number;
  private readonly thresholds: Uint8Array;

  constructor(
    { fillThresholds, threshold, rejected }: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.thresholds = thresholdTable(fillThresholds, host.ways);
    this.llcThreshold = rejected === 'llc' ? threshold : 101;
    this.crossingThreshold = threshold;
    this.stopThreshold = Math.min(...this.thresholds, this.llcThreshold);
  }

  judge({ line, confidence }: Candidate): Verdict {
    const threshold = this.thresholds[this.host.linesInSet(line)];
    this.counters.judged++;
    this.counters.thresholdSum += threshold;
    if (confidence >= threshold) return Verdict.Here;
    return confidence >= this.llcThreshold ? Verdict.LlcOnly : Verdict.Skip;
  }

  applied({ confidence }: Candidate, verdict: Verdict): void {
    if (verdict === Verdict.Here && confidence < this.thresholds[0]) this.counters.sentOnRoom++;
  }
}

function storageBits(parameters: Parameters, cache: CacheFacts): number {
  const tagsPerSet = 2 * cache.ways;
  const lineCountBits = (cache.lines / cache.ways) * bitsFor(tagsPerSet + 1);
  return SignaturePath.storageBits(parameters, cache) + lineCountBits + tagsPerSet * PERCENT_BITS;
}

export const slapCc = definePrefetcher({
  name: 'slap-cc',
  summary: 'SPP at a compressed L2, which lets less certain lines into the sets that hold more lines.',
  source: 'L. M. AlBarakat, "Speculative Techniques for Memory Hierarchy Management", 2021',
  levels: ['l2'],
  needs: ['data'],
  implies: () => ({ 'l2.compression': 'bdi' }),
  obstacle: (_, { isCompressed }) =>
    isCompressed ? undefined : 'needs a compressed L2; set l2.compression=bdi, or pick spp',
  parameters: schema,
  storageBits,
  ladder: (parameters) => SignaturePath.ladder(parameters),
  create(parameters, host) {
    const admission = new SetAdmission(parameters, host);
    const prefetcher = new SignaturePath(parameters, host, admission);
    Object.assign(prefetcher.counters, { admission: admission.counters });
    return prefetcher;
  },
});

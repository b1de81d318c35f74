import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { AccessEvent, CacheFacts } from '../../prefetcher.js';
import { powerOfTwo } from '../../settings.js';
import { Verdict, type Admission, type Candidate } from './admission.js';
import { LineFilter } from './line-filter.js';
import { FEATURES, Perceptron } from './perceptron.js';
import { signaturePathShape } from './settings.js';
import { SignaturePath } from './signature-path.js';

const sum = (fallback: number, description: string): z.ZodDefault<z.ZodInt> =>
  integer(fallback, -150, 150, description);

const schema = z.strictObject({
  threshold: sum(-15, 'The least sum of weights of a line that is prefetched.'),
  fillThreshold: sum(-5, 'Below this sum of weights a line goes to the LLC alone.').meta({
    onlyWith: { level: ['l1d', 'l2'] },
  }),
  trainBelow: sum(90, 'A use raises the weights only while their sum is below this.'),
  trainAbove: sum(-80, 'An unused eviction lowers the weights only while their sum is above this.'),
  rejectEntries: powerOfTwo(1024, 65_536, 'Entries in the table of lines that were kept out of the cache'),
  sharingTriggers: integer(
    6,
    0,
    64,
    'The pages of this many latest triggers share the prefetch queue equally; 0 sets no limit.',
  ),
  ...signaturePathShape,
});
type Parameters = z.infer<typeof schema>;

/** Admits candidates by a perceptron, which learns from those it let in and from those it kept out. */
class PerceptronAdmission implements Admission {
  readonly stopThreshold = 1;
  readonly crossingThreshold = 1;
  private readonly perceptron: Perceptron;
  /** With `acceptedFeatures`, SPP's own filter is the prefetch table. */
  private readonly acceptedFeatures: Uint16Array;
  private readonly rejected: LineFilter;
  private readonly rejectedFeatures: Uint16Array;
  private readonly latestPages: Int32Array;
  private oldestPage = 0;
  private readonly queueSize: number;
  private readonly linesPerPage: number;

  constructor(
    private readonly parameters: Parameters,
    cache: CacheFacts,
  ) {
    this.perceptron = new Perceptron(cache.linesPerPage);
    this.acceptedFeatures = new Uint16Array(parameters.filterEntries * FEATURES);
    this.rejected = new LineFilter(parameters.rejectEntries);
    this.rejectedFeatures = new Uint16Array(parameters.rejectEntries * FEATURES);
    this.latestPages = new Int32Array(parameters.sharingTriggers);
    this.queueSize = cache.queueSize;
    this.linesPerPage = cache.linesPerPage;
  }

  begin(trigger: AccessEvent): number {
    this.perceptron.begin(trigger);
    const { latestPages, parameters } = this;
    if (latestPages.length === 0) return parameters.depth * parameters.deltas;
    latestPages[this.oldestPage] = trigger.line / this.linesPerPage;
    this.oldestPage = (this.oldestPage + 1) % latestPages.length;
    let distinct = 0;
    for (let i = 0; i < latestPages.length; i++) if (latestPages.indexOf(latestPages[i]) === i) distinct++;
    return Math.max(1, Math.floor(this.queueSize / distinct));
  }

  judge(candidate: Candidate): Verdict {
    const score = this.perceptron.score(candidate);
    if (score < this.parameters.threshold) return Verdict.Prune;
    return score >= this.parameters.fillThreshold ? Verdict.Here : Verdict.LlcOnly;
  }

  applied({ line }: Candidate, verdict: Verdict): void {
    const { selected } = this.perceptron;
    if (verdict === Verdict.Here) this.acceptedFeatures.set(selected, this.acceptedStart(line));
    else {
      this.rejected.add(line);
      this.rejectedFeatures.set(selected, this.rejected.slotOf(line) * FEATURES);
    }
  }

  resolved(line: number, used: boolean): void {
    this.train(this.acceptedFeatures, this.acceptedStart(line), used);
  }

  unforeseen(line: number): void {
    if (this.rejected.remove(line))
      this.train(this.rejectedFeatures, this.rejected.slotOf(line) * FEATURES, true);
  }

  evicted(line: number): void {
    this.rejected.remove(line);
  }

  private acceptedStart(line: number): number {
    return (line & (this.parameters.filterEntries - 1)) * FEATURES;
  }

  private train(records: Uint16Array, start: number, wanted: boolean): void {
    const score = this.perceptron.sum(records, start);
    const unsaturated = wanted ? score < this.parameters.trainBelow : score > this.parameters.trainAbove;
    if (unsaturated) this.perceptron.adjust(records, start, wanted ? 1 : -1);
  }
}

function storageBits(parameters: Parameters, cache: CacheFacts): number {
  const decisionBit = 1;
  return (
    SignaturePath.storageBits(parameters, cache) +
    Perceptron.storageBits() +
    LineFilter.storageBits(parameters.rejectEntries) +
    (parameters.filterEntries + parameters.rejectEntries) * (Perceptron.recordBits(cache) + decisionBit)
  );
}

export const ppf = definePrefetcher({
  name: 'ppf',
  summary: 'SPP without its thresholds, and a perceptron that learns which of its candidates to prefetch.',
  source: 'E. Bhatia et al., "Perceptron-Based Prefetch Filtering", 2019',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: (parameters) => SignaturePath.ladder(parameters),
  create: (parameters, host) =>
    new SignaturePath(parameters, host, new PerceptronAdmission(parameters, host)),
});

import * as z from 'zod';
import type { Counters } from '../../../kernel/statistics.js';
import { integer } from '../../../kernel/settings.js';
import { Origin } from '../../../ports/message.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  FillEvent,
  InstructionEvent,
  Prefetcher,
  PrefetcherDefinition,
  PrefetchHost,
} from '../../prefetcher.js';
import { loadTableSettings, type StrideRule } from '../scanning/load-table.js';
import { ThreeStrides } from '../scanning/three-strides.js';
import { PathScanner } from './path-scanner.js';
import { ReferenceTable } from './reference-table.js';
import { StrideStates } from './stride-states.js';

const schema = z.strictObject({
  distance: integer(60, 1, 4096, 'Instructions that the look-ahead may be ahead of fetch.'),
  ...loadTableSettings,
});

type EchenParameters = z.infer<typeof schema>;

interface StrideRuleClass {
  new (entries: number): StrideRule;
  readonly bitsPerEntry: number;
}

/** One look-ahead serves both caches, so data is prefetched only as far as code is. */
class EchenPrefetcher implements Prefetcher {
  readonly counters: Counters;
  readonly scanner: PathScanner;
  private readonly references: ReferenceTable;

  constructor(parameters: EchenParameters, rule: StrideRule, host: PrefetchHost) {
    this.references = new ReferenceTable(parameters, rule, host);
    this.scanner = new PathScanner(parameters.distance, this.references, host);
    this.counters = { lookAhead: this.scanner.counters, loads: this.references.loads.counters };
  }

  onFetch(instruction: InstructionEvent): void {
    this.scanner.fetched(instruction);
  }

  onRedirect(branch: InstructionEvent): void {
    this.scanner.redirected(branch);
  }

  onFill(fill: FillEvent): void {
    this.scanner.filled(fill.line);
  }

  onTick(): number {
    return this.scanner.tick();
  }

  onDataAccess(access: AccessEvent): void {
    if (access.origin === Origin.Load) this.references.executed(access.pc, access.virtualAddress);
  }
}

function defineEchen(
  name: string,
  summary: string,
  Rule: StrideRuleClass,
): PrefetcherDefinition<EchenParameters> {
  return definePrefetcher({
    name,
    summary,
    source:
      'T.-F. Chen and J.-L. Baer, 1995, as widened by C. R. Harmon, B. Appelbe and R. Das, ' +
      '"IPU/LTB: A Method for Reducing Effective Memory Latency", 1997',
    levels: ['l1i'],
    needs: ['code'],
    followsPredictions: true,
    servesL1d: () => true,
    parameters: schema,
    storageBits: (parameters) =>
      PathScanner.storageBitsFor(parameters.distance) +
      ReferenceTable.storageBits(parameters, Rule.bitsPerEntry),
    create: (parameters, host) =>
      new EchenPrefetcher(parameters, new Rule(parameters.sets * parameters.ways), host),
  });
}

export const echen = defineEchen(
  'echen',
  'Scans code along the predicted path, and prefetches for the strided loads that it passes.',
  StrideStates,
);

export const echenPlus = defineEchen(
  'echen-plus',
  "EChen with the LTB's rule of three strides.",
  ThreeStrides,
);

import { bitsFor, lowestBit } from '../../../kernel/bits.js';
import { BranchKind } from '../../../ports/instruction-ring.js';
import { definePrefetcher } from '../../prefetcher.js';
import type {
  AccessEvent,
  CacheFacts,
  InstructionEvent,
  Prefetcher,
  PrefetchHost,
} from '../../prefetcher.js';
import { SourcedPrefetches } from '../sourced-prefetches.js';
import { MissTable } from './miss-table.js';
import { djoltSchema, type DjoltParameters } from './settings.js';
import { Signatures } from './signatures.js';
import { Streams } from './streams.js';
import { UpperBits } from './upper-bits.js';

const enum Source {
  Short,
  Long,
  Extra,
  Stream,
}

interface Range {
  signatures: Signatures;
  table: MissTable;
  source: Source;
}

interface RangeShape {
  histLen: number;
  distance: number;
  sets: number;
  source: Source;
}

/** The short range comes first, since its lines are needed sooner. */
function rangeShapes(parameters: DjoltParameters): RangeShape[] {
  const { ranges, shortHistLen, shortDistance, shortSets, longHistLen, longDistance, longSets } = parameters;
  const short = { histLen: shortHistLen, distance: shortDistance, sets: shortSets, source: Source.Short };
  const long = { histLen: longHistLen, distance: longDistance, sets: longSets, source: Source.Long };
  return { both: [short, long], short: [short], long: [long] }[ranges];
}

class DjoltPrefetcher implements Prefetcher {
  readonly counters;
  private readonly prefetches: SourcedPrefetches;
  private readonly ranges: Range[];
  private readonly extra: MissTable;
  private readonly upperBits: UpperBits;
  private readonly streams: Streams | null;
  private readonly vectors: number;

  constructor(parameters: DjoltParameters, host: PrefetchHost) {
    this.prefetches = new SourcedPrefetches(host, ['short', 'long', 'extra', 'stream']);
    this.counters = {
      signatures: 0,
      overflows: 0,
      dropped: 0,
      unaddressable: 0,
      ...this.prefetches.counters,
    };
    this.ranges = rangeShapes(parameters).map(({ histLen, distance, sets, source }) => ({
      signatures: new Signatures(histLen, distance, parameters.signatureBits),
      table: new MissTable(sets, parameters),
      source,
    }));
    this.extra = new MissTable(parameters.extraSets, parameters);
    this.upperBits = new UpperBits(parameters);
    this.streams = parameters.stream ? new Streams(parameters, this.prefetches, Source.Stream) : null;
    this.vectors = parameters.vectors;
  }

  onBranch({ branch, pc }: InstructionEvent): void {
    const isCall = branch === BranchKind.DirectCall || branch === BranchKind.IndirectCall;
    if (!isCall && branch !== BranchKind.Return) return;
    this.counters.signatures++;
    for (let i = 0; i < this.ranges.length; i++) {
      const { signatures, table, source } = this.ranges[i];
      const signature = isCall ? signatures.called(pc | 0) : signatures.returned();
      this.replay(table, signature, source);
      this.replay(this.extra, signature, Source.Extra);
    }
  }

  onAccess(access: AccessEvent): void {
    this.prefetches.creditUse(access);
    this.streams?.onAccess(access);
    if (access.hit) return;
    const shortLine = this.upperBits.shorten(access.line);
    if (shortLine === 0) this.counters.unaddressable++;
    else for (let i = 0; i < this.ranges.length; i++) this.learn(this.ranges[i], shortLine);
  }

  private learn({ signatures, table }: Range, shortLine: number): void {
    const signature = signatures.distant;
    if (table.record(signature, shortLine)) return this.extra.touch(signature);
    this.counters.overflows++;
    if (!this.extra.record(signature, shortLine)) this.counters.dropped++;
  }

  private replay(table: MissTable, signature: number, source: Source): void {
    const first = table.firstVector(signature);
    if (first < 0) return;
    for (let vector = first; vector < first + this.vectors && table.bases[vector] !== 0; vector++) {
      const base = this.upperBits.restore(table.bases[vector]);
      for (let marks = table.marks[vector]; marks !== 0; marks &= marks - 1)
        this.prefetches.request(base + lowestBit(marks), source);
    }
  }
}

function storageBits(parameters: DjoltParameters, cache: CacheFacts): number {
  const lineBits = 64 - bitsFor(cache.lineSize);
  const rangeBits = ({ histLen, distance, sets }: RangeShape): number =>
    Signatures.storageBits(histLen, distance, parameters.signatureBits) +
    MissTable.storageBits(sets, parameters);
  return (
    rangeShapes(parameters).reduce((sum, shape) => sum + rangeBits(shape), 0) +
    MissTable.storageBits(parameters.extraSets, parameters) +
    UpperBits.storageBits(parameters, lineBits) +
    (parameters.stream ? Streams.storageBits(parameters, lineBits) : 0)
  );
}

export const djolt = definePrefetcher({
  name: 'djolt',
  summary: 'Replays the misses that came some calls and returns after the same history of calls.',
  source: 'T. Nakamura et al., "D-JOLT: Distant Jolt Prefetcher", 2020',
  levels: ['l1i'],
  parameters: djoltSchema,
  storageBits,
  create: (parameters, host) => new DjoltPrefetcher(parameters, host),
});

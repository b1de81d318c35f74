import { bitsFor } from '../../../kernel/bits.js';
import { Origin } from '../../../ports/message.js';
import { definePrefetcher } from '../../prefetcher.js';
import type { AccessEvent, EvictionEvent, FillEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { staysInPage } from '../page.js';
import { Engine, State } from './engine.js';
import { EvictedPrefetches } from './evicted-prefetches.js';
import { costEffectiveStrideSchema, type CostEffectiveStrideParameters } from './settings.js';

const enum Bits {
  /** The paper's PC. Addresses and strides are counted as wide. */
  Address = 44,
  /** The eight states, and OFF. */
  State = 4,
}

/** Table I: the latches that carry a stream id from issue to the engines. */
const PIPELINE_LATCHES = 20;
/** Program, prefetch and last accessed address; program and prefetch stride. */
const ENGINE_REGISTERS = 5;

export function streamIdOf(
  { pc, baseRegister }: Pick<AccessEvent, 'pc' | 'baseRegister'>,
  { streamId, pcBits, alignmentBits, registerBits }: CostEffectiveStrideParameters,
): number {
  if (streamId === 'full') return pc ^ (pc / 2 ** 32);
  const partOfPc = (pc >>> alignmentBits) & ((1 << pcBits) - 1);
  if (streamId === 'partial') return partOfPc;
  return ((baseRegister & ((1 << registerBits) - 1)) << pcBits) | partOfPc;
}

class CostEffectiveStride implements Prefetcher {
  readonly counters = {
    allocations: 0,
    refusedAllocations: 0,
    strideHits: 0,
    strideMisses: 0,
    windowHits: 0,
    usedTimely: 0,
    usedLate: 0,
    usedAfterEviction: 0,
  };
  private readonly streams: AssociativeTable;
  private readonly engines: Engine[];
  private readonly evicted = new EvictedPrefetches();

  constructor(
    private readonly parameters: CostEffectiveStrideParameters,
    private readonly host: PrefetchHost,
  ) {
    this.streams = new AssociativeTable(parameters.engines);
    this.engines = Array.from({ length: parameters.engines }, () => new Engine(host.lineSize));
  }

  onAccess(access: AccessEvent): void {
    const { counters } = this;
    // The cache's prefetch bit feeds these two counters and nothing else: the engines go by their windows.
    if (access.own && access.firstUse) counters[access.merged ? 'usedLate' : 'usedTimely']++;
    if (access.origin !== Origin.Load) return;
    const id = streamIdOf(access, this.parameters);
    const slot = this.streams.find(id);
    const misses = !access.hit && !access.merged;
    if (slot < 0) {
      if (misses) this.allocate(id, access);
      return;
    }
    const engine = this.engines[slot];
    if (!misses) {
      if (!engine.hit(access.virtualAddress)) return;
      counters.windowHits++;
    } else if (engine.miss(access.virtualAddress)) counters.strideHits++;
    else counters.strideMisses++;
    this.runAhead(engine, access);
  }

  onFill(fill: FillEvent): void {
    if (this.evicted.isUsedBy(fill)) this.counters.usedAfterEviction++;
  }

  onEviction({ line, unused, own }: EvictionEvent): void {
    if (unused && own) this.evicted.add(line);
  }

  /** A newcomer has to wear the least recently used engine down before it may take it. */
  private allocate(id: number, access: AccessEvent): void {
    const { victim, index } = this.streams;
    const engine = this.engines[victim];
    if (index.has(victim) && engine.state !== State.NQD) {
      this.counters.refusedAllocations++;
      engine.state--;
      return;
    }
    this.counters.allocations++;
    this.streams.allocate(id);
    engine.start(access.virtualAddress);
  }

  private runAhead(engine: Engine, access: AccessEvent): void {
    for (let allowed = engine.allowance(); allowed > 0; allowed--) {
      const line = this.nextLineOf(engine, access);
      if (line < 0 || !this.host.prefetch(line)) return;
      engine.prefetchAddress += engine.prefetchStride;
    }
  }

  /** -1 if the engine has to pause. */
  private nextLineOf({ prefetchAddress }: Engine, access: AccessEvent): number {
    const { lineSize, linesPerPage } = this.host;
    const offset = Math.floor(prefetchAddress / lineSize) - Math.floor(access.virtualAddress / lineSize);
    if (staysInPage(access.line, offset, linesPerPage)) return access.line + offset;
    return this.parameters.stopAtPage || prefetchAddress < 0 ? -1 : this.host.translate(prefetchAddress);
  }
}

function storageBits({ streamId, pcBits, registerBits, engines }: CostEffectiveStrideParameters): number {
  const idBits = { attributes: pcBits + registerBits, partial: pcBits, full: Bits.Address }[streamId];
  const engineBits = ENGINE_REGISTERS * Bits.Address + Bits.State + bitsFor(engines);
  return (PIPELINE_LATCHES + engines) * idBits + engines * engineBits;
}

export const costEffectiveStride = definePrefetcher({
  name: 'cost-effective-stride',
  summary: "A few stride engines that tell streams apart by some PC bits and the load's base register.",
  source:
    'H. Al-Sukhni et al., "The Design of Cost-Effective Stride-Prefetching for Modern Processors", 2006',
  levels: ['l1d'],
  parameters: costEffectiveStrideSchema,
  storageBits,
  create: (parameters, host) => new CostEffectiveStride(parameters, host),
});

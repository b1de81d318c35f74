import * as z from 'zod';
import { choice, integer } from '../../kernel/settings.js';
import type { Packet } from '../../ports/memory-tree.js';
import { commonKeys, defineTreePrefetcher, LINE_BITS, whenActive, type RootHost } from './definition.js';
import { PrefetchCache } from './prefetch-cache.js';
import { sideCacheKeys, slotFigures, SlotPipeline, type Candidates } from './slot-pipeline.js';
import { StreamCalculator, type Proposal } from './stream-calculator.js';

export const streamKeys = {
  streams: integer(8, 1, 64, 'Streams that it follows for each leaf and side'),
  distance: integer(1, 1, 64, 'Lines from a miss or a hit to its prefetch'),
  cacheLines: integer(32, 1, 4096, "Lines in each core's direct-mapped prefetch cache"),
};

export const mergingKey = whenActive(
  choice(['multiplexers', 'none'], 'multiplexers', 'Where a read can join a push that has left the root'),
);

const CALCULATOR_LATENCY = 3;

/** One register for each client, with the newest line that its streams have asked for. */
export class StreamCandidates implements Candidates {
  private readonly calculator: StreamCalculator;
  private readonly registers: (Proposal | null)[];
  private readonly counters;

  constructor(
    { streams, distance }: { streams: number; distance: number },
    private readonly host: RootHost,
  ) {
    const settings = { streams, distance, splitSides: true, calculatorLatency: CALCULATOR_LATENCY };
    this.calculator = new StreamCalculator(settings, host);
    this.registers = Array.from({ length: host.leaves }, () => null);
    this.counters = host.addCounters({ overwritten: 0 });
  }

  static storageBits(streams: number, leaves: number, sides: number): number {
    return StreamCalculator.storageBits(streams, leaves * sides) + leaves * (LINE_BITS + 1);
  }

  get nextReady(): number {
    return this.calculator.nextReady;
  }

  entered(packet: Packet, now: number): void {
    this.calculator.start(packet, now);
  }

  beginCycle(now: number): void {
    const proposal = this.calculator.finish(now);
    if (proposal === null) return;
    if (this.has(proposal.client)) this.counters.overwritten++;
    this.registers[proposal.client] = proposal;
  }

  has(client: number): boolean {
    return this.registers[client] !== null;
  }

  take(client: number): Packet {
    const { line, source } = this.registers[client] as Proposal;
    this.registers[client] = null;
    return this.host.newPrefetch(client, line, source);
  }
}

export const safePrefetch = defineTreePrefetcher({
  name: 'safe-prefetch',
  summary: "Streams at a memory tree's root, fetched only in unused turns, so that every bound still holds",
  source: 'J. Garside, "Real-Time Prefetching on Shared-Memory Multi-Core Systems", 2015',
  parameters: z.strictObject({
    ...commonKeys,
    streams: whenActive(streamKeys.streams),
    distance: whenActive(streamKeys.distance),
    cacheLines: whenActive(streamKeys.cacheLines),
    merging: mergingKey,
    ...sideCacheKeys,
  }),
  figures: (parameters) => slotFigures(parameters, true),
  storageBits: ({ streams, cacheLines }, { leaves, cores, lineSize }) =>
    SlotPipeline.storageBits(leaves) +
    StreamCandidates.storageBits(streams, leaves, 2) +
    cores * PrefetchCache.storageBits(cacheLines, lineSize),
  create: (parameters, host) => new SlotPipeline(new StreamCandidates(parameters, host), host),
  createSideCache: ({ cacheLines }, host) => new PrefetchCache(cacheLines, host),
});

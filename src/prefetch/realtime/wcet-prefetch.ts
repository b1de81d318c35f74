import * as z from 'zod';
import { bitsFor } from '../../kernel/bits.js';
import { flag, integer } from '../../kernel/settings.js';
import { Source, type Packet } from '../../ports/memory-tree.js';
import type { SideCache } from '../../ports/tree-prefetch.js';
import { commonKeys, defineTreePrefetcher, LINE_BITS, whenActive, type RootHost } from './definition.js';
import { PrefetchCache } from './prefetch-cache.js';
import { mergingKey, StreamCandidates, streamKeys } from './safe-prefetch.js';
import { sideCacheKeys, slotFigures, SlotPipeline, type Candidates } from './slot-pipeline.js';
import { StreamCache } from './stream-cache.js';

/** Runs on from each client's last instruction miss, with no training and no feedback. Code goes before data. */
class NextCodeLines implements Candidates {
  private readonly nextLines: Int32Array;
  /** By client: what the cap still allows in this run. */
  private readonly remaining: Int32Array;

  constructor(
    private readonly cap: number,
    private readonly data: StreamCandidates | null,
    private readonly host: RootHost,
  ) {
    this.nextLines = new Int32Array(host.leaves);
    this.remaining = new Int32Array(host.leaves);
  }

  get nextReady(): number {
    return this.data?.nextReady ?? Infinity;
  }

  entered(packet: Packet, now: number): void {
    if (packet.source === Source.Data) this.data?.entered(packet, now);
  }

  missed({ client, line, source }: Packet): void {
    if (source !== Source.Instruction) return;
    this.nextLines[client] = line + 1;
    this.remaining[client] = this.cap;
  }

  beginCycle(now: number): void {
    this.data?.beginCycle(now);
  }

  has(client: number): boolean {
    return this.remaining[client] > 0 || (this.data?.has(client) ?? false);
  }

  take(client: number): Packet {
    if (this.remaining[client] === 0 && this.data !== null) return this.data.take(client);
    this.remaining[client]--;
    this.host.propose(client);
    return this.host.newPrefetch(client, this.nextLines[client]++, Source.Instruction);
  }
}

/** Data has a cache of its own, so that it cannot push out the code on which an analysis counts. */
class SplitCache implements SideCache {
  constructor(
    private readonly code: SideCache,
    private readonly data: SideCache,
  ) {}

  insert(push: Packet): void {
    (push.source === Source.Instruction ? this.code : this.data).insert(push);
  }

  read(line: number, source: Source, delay: number): boolean {
    return (source === Source.Instruction ? this.code : this.data).read(line, source, delay);
  }

  invalidate(line: number): void {
    this.code.invalidate(line);
    this.data.invalidate(line);
  }
}

const WITH_DATA = { data: true };

export const wcetPrefetch = defineTreePrefetcher({
  name: 'wcet-prefetch',
  summary: "Next lines of code in a memory tree's unused turns, regular enough for a WCET analysis to credit",
  source: 'J. Garside, "Real-Time Prefetching on Shared-Memory Multi-Core Systems", 2015',
  parameters: z.strictObject({
    ...commonKeys,
    cap: whenActive(integer(1024, 1, 1_000_000, 'Lines that it fetches after one instruction miss')),
    ways: whenActive(integer(8, 1, 32, "Runs in each core's stream cache")),
    depth: whenActive(integer(1024, 1, 4096, 'Lines that a way holds')),
    data: whenActive(flag(false, 'Whether a client with no code to fetch gets data, as under safe-prefetch')),
    streams: whenActive(streamKeys.streams, WITH_DATA),
    distance: whenActive(streamKeys.distance, WITH_DATA),
    cacheLines: whenActive(streamKeys.cacheLines, WITH_DATA),
    merging: mergingKey,
    ...sideCacheKeys,
  }),
  figures: (parameters) => slotFigures(parameters, parameters.data),
  storageBits({ cap, ways, depth, data, streams, cacheLines }, { leaves, cores, lineSize }) {
    const forCode =
      leaves * (LINE_BITS + bitsFor(cap + 1)) + cores * StreamCache.storageBits(ways, depth, lineSize);
    const forData =
      StreamCandidates.storageBits(streams, leaves, 1) +
      cores * PrefetchCache.storageBits(cacheLines, lineSize);
    return SlotPipeline.storageBits(leaves) + forCode + (data ? forData : 0);
  },
  create(parameters, host) {
    const data = parameters.data ? new StreamCandidates(parameters, host) : null;
    return new SlotPipeline(new NextCodeLines(parameters.cap, data, host), host);
  },
  createSideCache({ ways, depth, data, cacheLines }, host) {
    const code = new StreamCache(ways, depth, host);
    return data ? new SplitCache(code, new PrefetchCache(cacheLines, host)) : code;
  },
});

import { AccessCounts } from '../cache/access-counts.js';
import type { CacheOptions } from '../cache/cache-options.js';
import { CompressedL2 } from '../cache/compression/compressed-l2.js';
import { IdealInstructionCache, InfiniteInstructionCache } from '../cache/ideal-instruction-caches.js';
import { PrefetchingInstructionCache } from '../cache/instruction-cache.js';
import { L1Cache } from '../cache/l1-cache.js';
import { L2Cache } from '../cache/l2-cache.js';
import { LlcBank } from '../cache/llc-bank.js';
import { PerfectL2Cache } from '../cache/perfect-l2-cache.js';
import { bankCount, compressionDelay, type L1iSettings, type L2Settings } from '../cache/settings.js';
import { CacheController } from '../coherence/cache-controller.js';
import { Fabric, type Protocols } from '../coherence/fabric.js';
import type { BaseNetwork } from '../interconnect/base-network.js';
import { createNetwork } from '../interconnect/create-network.js';
import { createMemory } from '../memory/create-memory.js';
import type { LineContents } from '../ports/contents.js';
import type { Context } from '../ports/context.js';
import type { Memory } from '../ports/memory.js';
import type { PrefetchUnit } from '../prefetch/prefetch-unit.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import { joinDataSides, withDataSides } from './data-sides.js';
import { countPollution, installPrefetchers } from './prefetchers.js';
import type { MachineConfig } from './schema.js';
import { MachineThrottleHost } from './throttle-host.js';
import { memoryBehindTree, type TreeSystem } from './tree/tree-system.js';

export interface PrivateCaches {
  readonly controller: CacheController;
  readonly l1i: L1Cache;
  readonly l1d: L1Cache;
  readonly l2: L2Cache | null;
}

/** Everything behind the cores, wired together. */
export class MemorySystem {
  readonly memory: Memory;
  /** Between the LLC and memory. */
  readonly tree: TreeSystem | null;
  readonly network: BaseNetwork;
  readonly fabric: Fabric;
  readonly privateCaches: PrivateCaches[];
  readonly banks: LlcBank[];
  /** In the order of their levels. */
  throttles: MachineThrottleHost[];
  private readonly throttleTickers: number[];

  constructor(context: Context, machine: MachineConfig, protocols?: Protocols) {
    const config = withDataSides(machine, context);
    const { cores, llc } = config;
    const banks = bankCount(llc, cores);
    this.network = createNetwork(context, config.interconnect, cores);
    const behindTree =
      config.interconnect.memoryTree === 'none' ? null : memoryBehindTree(context, config, banks);
    this.memory = behindTree?.memory ?? createMemory(context, config.memory);
    this.tree = behindTree?.system ?? null;
    const shape = { cores, banks, interleave: llc.interleave, promotes: this.memory.takesPromotions };
    this.fabric = new Fabric(context, this.network, shape, protocols);
    this.privateCaches = Array.from({ length: cores }, (_, core) => this.buildPrivateCaches(config, core));
    const takesHints = maySendHints(config);
    const counts = new AccessCounts(context, 'llc', cores);
    this.banks = Array.from({ length: banks }, (_, index) => {
      const tile = Math.floor((index * cores) / banks);
      return new LlcBank(this.fabric, this.memory, { index, tile, settings: llc, counts, takesHints });
    });
    for (const level of CACHE_LEVELS) {
      if (config[level].prefetcher.length > 0)
        installPrefetchers(context, config, level, this.prefetchUnitsAt(level));
      if (config[level].countPollution) countPollution(context, config, level, this.prefetchUnitsAt(level));
    }
    joinDataSides(this.privateCaches);
    this.throttleTickers = CACHE_LEVELS.map(() => context.bus.reserveTicker());
    this.throttles = CACHE_LEVELS.flatMap((level) => this.buildThrottle(config, level));
  }

  /** Replaces the prefetchers and throttles of some levels with cold ones. The caches keep all they hold. */
  restart(machine: MachineConfig, levels: readonly CacheLevel[]): void {
    const { context } = this.fabric;
    const config = withDataSides(machine, context);
    for (const host of this.throttles) if (levels.includes(host.level)) host.retire();
    if (maySendHints(config)) this.prefetchUnitsAt('llc');
    for (const level of levels) {
      const names = config[level].prefetcher.map(({ name }) => name);
      if (names.length === 0 && this.cachesAt(level).every(({ array }) => array.prefetchUnit === null))
        continue;
      const units = this.prefetchUnitsAt(level);
      for (const unit of units) unit.makeWayFor(names);
      installPrefetchers(context, config, level, units);
    }
    joinDataSides(this.privateCaches);
    this.throttles = CACHE_LEVELS.flatMap((level) =>
      levels.includes(level)
        ? this.buildThrottle(config, level)
        : this.throttles.filter((host) => host.level === level),
    );
  }

  /** Gives compressed caches their data. Only while the machine is being built. */
  attachContents(contents: LineContents): void {
    for (const { l2 } of this.privateCaches) if (l2 instanceof CompressedL2) l2.array.contents = contents;
  }

  /** Makes them where they are missing, so call it only while the machine is being built or changed. */
  prefetchUnitsAt(level: CacheLevel): PrefetchUnit[] {
    return this.cachesAt(level).map((cache) => cache.array.prefetchUnitFor(cache));
  }

  private cachesAt(level: CacheLevel): (LlcBank | L1Cache | L2Cache)[] {
    return level === 'llc' ? this.banks : this.privateCaches.flatMap((each) => each[level] ?? []);
  }

  private buildThrottle(config: MachineConfig, level: CacheLevel): MachineThrottleHost[] {
    if (config[level].throttle.length === 0) return [];
    const ticker = this.throttleTickers[CACHE_LEVELS.indexOf(level)];
    return [new MachineThrottleHost(this.fabric.context, config, level, this, ticker)];
  }

  private buildPrivateCaches(config: MachineConfig, core: number): PrivateCaches {
    const { fabric, memory } = this;
    const { context } = fabric;
    const options = <Level extends 'l1i' | 'l1d' | 'l2'>(
      level: Level,
    ): CacheOptions<MachineConfig[Level]> => {
      const name = `core${core}.${level}`;
      return {
        name,
        counts: new AccessCounts(context, name, null),
        level,
        index: core,
        cores: config.cores,
        settings: config[level],
        memory,
      };
    };
    const snoopLatency =
      config.l1d.latency + (config.l2.enabled ? config.l2.latency + compressionDelay(config.l2) : 0);
    const controller = new CacheController(fabric, core, config.coherence, snoopLatency);
    const L2 = l2CacheFor(config.l2);
    const l2 = config.l2.enabled ? new L2(context, controller, options('l2')) : null;
    const l1d = new L1Cache(context, controller, l2, options('l1d'));
    if (l2 instanceof PerfectL2Cache) l2.dataSource = l1d.id;
    const l1i = new (instructionCacheFor(config.l1i))(context, controller, l2, options('l1i'));
    // A part of a line can be neither written back to an L2 that lacks the rest, nor fetched from one.
    if (l1i.shift + l1d.shift > 0) l2?.included.push(l1i, l1d);
    return { controller, l1i, l1d, l2 };
  }
}

function maySendHints({ l1i, l1d, l2 }: MachineConfig): boolean {
  return [l1i, l1d, l2].some((cache) => cache.prefetcher.length > 0);
}

function l2CacheFor({ perfect, compression }: L2Settings): typeof L2Cache {
  if (perfect) return PerfectL2Cache;
  return compression === 'none' ? L2Cache : CompressedL2;
}

function instructionCacheFor({
  ideal,
  infinite,
  prefetchProbe,
  confirmationBit,
}: L1iSettings): typeof L1Cache | typeof PrefetchingInstructionCache {
  if (ideal) return IdealInstructionCache;
  if (infinite) return InfiniteInstructionCache;
  return prefetchProbe && !confirmationBit ? L1Cache : PrefetchingInstructionCache;
}

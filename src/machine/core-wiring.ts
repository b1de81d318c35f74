import type { BranchUnit } from '../core/branch/branch-unit.js';
import type { Mmu } from '../core/translation/mmu.js';
import type { InstructionObserver } from '../ports/cache.js';
import type { Progress } from '../ports/values.js';
import type { InstructionSource } from '../ports/workload.js';
import type { PrefetchEngine } from '../prefetch/engine.js';
import { CommitsOfCore, InstructionFeed } from '../prefetch/instruction-feed.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import type { MemorySystem } from './memory-system.js';
import type { MachineConfig } from './schema.js';

/** Joins one core to the prefetchers of its caches and to the throttles. */
export class CoreWiring {
  /** The core's own array, which is edited in place. */
  readonly observers: InstructionObserver[] = [];
  private core: Progress | null = null;

  /** `further` are the observers that have nothing to do with prefetching. */
  constructor(
    private readonly system: MemorySystem,
    private readonly id: number,
    private readonly source: InstructionSource,
    private readonly mmu: Mmu,
    private readonly branches: BranchUnit,
    private readonly further: readonly InstructionObserver[],
  ) {}

  /** `levels` are those whose engines are new. */
  connect(config: MachineConfig, levels: readonly CacheLevel[]): void {
    const { system, id, source, mmu, branches } = this;
    const { l1i, l1d } = system.privateCaches[id];
    l1i.array.prefetchUnit?.translateWith(mmu.itlb, config.l1i.prefetchTranslation === 'free');
    l1d.array.prefetchUnit?.attachDataSide({ source, tlb: mmu.dtlb });
    for (const engine of this.enginesAt(levels)) {
      engine.attachCore(source, branches);
      engine.progress = this.core;
    }
    const engines = this.enginesAt(CACHE_LEVELS);
    const watchers = system.throttles.flatMap(({ commitWatchers }) => commitWatchers);
    const feed = new InstructionFeed(
      [
        ...engines.map(({ prefetcher }) => prefetcher),
        ...watchers.map((watcher) => new CommitsOfCore(watcher, id)),
      ],
      source.ring,
      engines.find(({ values }) => values !== null)?.values ?? null,
      branches.log,
    );
    this.observers.splice(
      0,
      Infinity,
      ...branches.observers,
      ...(feed.isWatched ? [feed] : []),
      ...this.further,
    );
  }

  /** Once the core is built. */
  showProgressOf(core: Progress): void {
    this.core = core;
    for (const engine of this.enginesAt(CACHE_LEVELS)) engine.progress = core;
  }

  private enginesAt(levels: readonly CacheLevel[]): PrefetchEngine[] {
    const caches = this.system.privateCaches[this.id];
    return levels.flatMap((level) =>
      level === 'llc' ? [] : (caches[level]?.array.prefetchUnit?.engines ?? []),
    );
  }
}

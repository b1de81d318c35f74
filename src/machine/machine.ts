import { BranchUnit } from '../core/branch/branch-unit.js';
import type { Core } from '../core/core.js';
import { InOrderCore } from '../core/in-order-core.js';
import { MemoryTap } from '../core/memory-tap.js';
import { OutOfOrderCore } from '../core/out-of-order/out-of-order-core.js';
import { AddressSpace, FrameAllocator } from '../core/translation/address-space.js';
import { Mmu } from '../core/translation/mmu.js';
import { InputError } from '../kernel/errors.js';
import type { InstructionObserver } from '../ports/cache.js';
import type { Context } from '../ports/context.js';
import type { InstructionSource, Workload } from '../ports/workload.js';
import { Catalogue } from '../prefetch/catalogue.js';
import { CACHE_LEVELS, type CacheLevel } from '../prefetch/prefetcher.js';
import { CoreWiring } from './core-wiring.js';
import { addIdleCores } from './idle-cores.js';
import { MemorySystem } from './memory-system.js';
import { checkNeeds } from './needs.js';
import { PhysicalContents } from './physical-contents.js';
import type { MachineConfig } from './schema.js';

/** The whole machine. Workloads take its cores in order; any left over have no pipeline. */
export class Machine {
  readonly memorySystem: MemorySystem;
  /** For each workload, its cores. */
  readonly cores: Core[][];
  /** For each workload. */
  readonly spaces: AddressSpace[] = [];
  /** For each workload, the taps of its cores; none for a trace. */
  readonly memoryTaps: MemoryTap[][];
  private readonly wirings: CoreWiring[] = [];

  /** `observersOf` gives a core's further observers of instructions. */
  constructor(
    context: Context,
    config: MachineConfig,
    workloads: readonly Workload[],
    observersOf: (core: number) => InstructionObserver[] = () => [],
  ) {
    for (const { sources } of workloads) checkNeeds(context.hostService(Catalogue), config, sources[0]);
    if (config.l2.perfect && workloads.some(({ sources }) => sources.length > 1)) {
      throw new InputError(
        "l2.perfect hides data from the directory, so it cannot keep a program's cores coherent; " +
          'give each program one core (cores=1 for a lone one), or set l2.perfect=false',
      );
    }
    this.memorySystem = new MemorySystem(context, config);
    const { memory, privateCaches } = this.memorySystem;
    const [{ l1i, l1d }] = privateCaches;
    // Physical line numbers have to fit in an int32.
    const capacity = Math.min(memory.capacity, 2 ** 30 * Math.min(l1i.lineSize, l1d.lineSize));
    const frames = new FrameAllocator(context, capacity, config.translation.placement);
    const contents = new PhysicalContents(config.lineSize);
    this.memorySystem.attachContents(contents);
    let nextCore = 0;
    this.memoryTaps = workloads.map(() => []);
    this.cores = workloads.map(({ sources }, index) => {
      const space = new AddressSpace(frames);
      this.spaces.push(space);
      const data = config.l2.compression === 'none' ? undefined : sources[0].exposeData?.();
      if (data !== undefined) contents.add(space, data);
      return sources.map((source) => {
        const id = nextCore++;
        const tap = source.capabilities.includes('code')
          ? new MemoryTap(id, source.ring, config.core.storeQueue, l1d.shift)
          : null;
        if (tap !== null) this.memoryTaps[index].push(tap);
        return this.buildCore(context, config, id, source, space, observersOf(id), tap);
      });
    });
    addIdleCores(context, nextCore, config.cores);
  }

  /** Gives some levels the prefetchers and throttles of `config`, cold. See `ChangePlanner` for what may differ. */
  restart(config: MachineConfig, levels: readonly CacheLevel[]): void {
    this.memorySystem.restart(config, levels);
    for (const wiring of this.wirings) wiring.connect(config, levels);
  }

  private buildCore(
    context: Context,
    config: MachineConfig,
    id: number,
    source: InstructionSource,
    space: AddressSpace,
    further: readonly InstructionObserver[],
    tap: MemoryTap | null,
  ): Core {
    const { l1i, l1d } = this.memorySystem.privateCaches[id];
    const mmu = new Mmu(context, id, config.translation, space, { l1i, l1d });
    const isOnlyCore = config.cores === 1;
    const branches = new BranchUnit(config.core.branch, isOnlyCore);
    const wiring = new CoreWiring(this.memorySystem, id, source, mmu, branches, further);
    wiring.connect(config, CACHE_LEVELS);
    this.wirings.push(wiring);
    const { observers } = wiring;
    const parts = {
      context,
      id,
      isOnlyCore,
      settings: config.core,
      source,
      l1i,
      l1d,
      mmu,
      branches,
      observers,
      tap,
    };
    const core = config.core.model === 'in-order' ? new InOrderCore(parts) : new OutOfOrderCore(parts);
    wiring.showProgressOf(core);
    return core;
  }
}

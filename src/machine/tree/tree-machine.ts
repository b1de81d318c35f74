import { CoreLeaf, Side } from '../../cache/leaf/core-leaf.js';
import { LeafCache } from '../../cache/leaf/leaf-cache.js';
import { Reservations } from '../../cache/leaf/reservations.js';
import { BranchUnit } from '../../core/branch/branch-unit.js';
import type { Core } from '../../core/core.js';
import { InOrderCore } from '../../core/in-order-core.js';
import { AddressSpace, FrameAllocator } from '../../core/translation/address-space.js';
import { Mmu } from '../../core/translation/mmu.js';
import { capacityOf } from '../../memory/in-order-memory.js';
import type { InstructionObserver } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import type { Workload } from '../../ports/workload.js';
import { addIdleCores } from '../idle-cores.js';
import type { MachineConfig } from '../schema.js';
import { TreeSystem } from './tree-system.js';

/** Blocking cores on the leaves of a memory tree. Nothing keeps their caches coherent. */
export class TreeMachine {
  readonly system: TreeSystem;
  /** For each workload, its cores. */
  readonly cores: Core[][];
  /** For each workload. */
  readonly spaces: AddressSpace[] = [];
  /** For each core. */
  readonly caches: Record<'l1i' | 'l1d', LeafCache>[] = [];

  constructor(
    context: Context,
    config: MachineConfig,
    workloads: readonly Workload[],
    observersOf: (core: number) => InstructionObserver[] = () => [],
  ) {
    const { lineSize, interconnect, translation } = config;
    const { caches } = interconnect;
    // Physical line numbers have to fit in an int32, and generators use those from 2^30 on.
    const capacity = Math.min(capacityOf(config.memory, lineSize), 2 ** 30 * lineSize);
    const frames = new FrameAllocator(context, capacity, translation.placement);
    const reservations = new Reservations(config.cores);
    const attached: CoreLeaf[] = [];
    let nextCore = 0;
    this.cores = workloads.map(({ sources }) => {
      const space = new AddressSpace(frames);
      this.spaces.push(space);
      return sources.map((source, index) => {
        const id = nextCore++;
        const leaf = new CoreLeaf(context.bus);
        if (index === 0 || caches !== 'both') attached.push(leaf);
        const cache = (side: Side, level: 'l1i' | 'l1d', holdsLines: boolean): LeafCache =>
          new LeafCache(context, {
            core: id,
            side,
            settings: config[level],
            lineSize,
            holdsLines,
            leaf,
            reservations,
          });
        const l1i = cache(Side.Instruction, 'l1i', caches !== 'none');
        const l1d = cache(Side.Data, 'l1d', caches === 'both');
        this.caches.push({ l1i, l1d });
        const mmu = new Mmu(context, id, translation, space, { l1i, l1d });
        const branches = new BranchUnit(config.core.branch);
        const observers = [...branches.observers, ...observersOf(id)];
        return new InOrderCore({
          context,
          id,
          isOnlyCore: config.cores === 1,
          settings: config.core,
          source,
          l1i,
          l1d,
          mmu,
          branches,
          observers,
          tap: null,
        });
      });
    });
    addIdleCores(context, nextCore, config.cores);
    this.system = new TreeSystem(context, config, attached);
    attached.forEach((leaf, index) => (leaf.port = this.system.ports[index]));
  }
}

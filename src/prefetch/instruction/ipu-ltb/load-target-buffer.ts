import { Origin } from '../../../ports/message.js';
import type { AccessEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { LoadTable } from '../scanning/load-table.js';
import { ThreeStrides } from '../scanning/three-strides.js';
import type { IpuLtbParameters } from './settings.js';

/** The LTB, which is the whole prefetcher when the IPU is switched off. */
export class LoadTargetBuffer implements Prefetcher {
  readonly counters: { ltb: LoadTable['counters'] };
  private readonly strides: ThreeStrides;
  private readonly loads: LoadTable;

  constructor(
    private readonly parameters: IpuLtbParameters,
    private readonly host: PrefetchHost,
  ) {
    this.strides = new ThreeStrides(parameters.sets * parameters.ways);
    this.loads = new LoadTable(parameters, this.strides, host);
    this.counters = { ltb: this.loads.counters };
  }

  onDataAccess(access: AccessEvent): void {
    if (access.origin !== Origin.Load) return;
    const { loads, parameters } = this;
    let slot = loads.find(access.pc);
    if (slot < 0) slot = loads.allocate(access.pc, access.virtualAddress);
    else loads.record(slot, access.virtualAddress);
    if (this.strides.counts[slot] < parameters.minStrides) this.host.l1d?.prefetch(access.line);
    else loads.prefetchAhead(slot, parameters.distance);
  }
}

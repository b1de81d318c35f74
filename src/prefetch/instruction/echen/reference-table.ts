import type { PrefetchHost } from '../../prefetcher.js';
import { SaturatingCounters } from '../../tables/saturating-counters.js';
import { LoadTable, type LoadTableShape, type StrideRule } from '../scanning/load-table.js';

const enum Times {
  Bits = 8,
}

/** Predicts the address of a load when the look-ahead passes it, which may be several executions early. */
export class ReferenceTable {
  readonly loads: LoadTable;
  /** How often the look-ahead has passed each load that the core has yet to execute. */
  private readonly times: SaturatingCounters;

  constructor(
    shape: LoadTableShape,
    private readonly rule: StrideRule,
    host: PrefetchHost,
  ) {
    this.loads = new LoadTable(shape, rule, host);
    this.times = new SaturatingCounters(shape.sets * shape.ways, 2 ** Times.Bits - 1);
  }

  static storageBits(shape: LoadTableShape, ruleBits: number): number {
    return LoadTable.storageBits(shape, ruleBits + Times.Bits);
  }

  passed(pc: number): void {
    const slot = this.loads.find(pc);
    if (slot >= 0) this.loads.prefetchAhead(slot, this.times.add(slot, Number(this.rule.isRegular(slot))));
  }

  executed(pc: number, address: number): void {
    const { loads, times } = this;
    const slot = loads.find(pc);
    if (slot < 0) return times.set(loads.allocate(pc, address), 0);
    loads.record(slot, address);
    times.add(slot, -1);
  }

  forgetPasses(): void {
    this.times.clear();
  }
}

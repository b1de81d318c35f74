import * as z from 'zod';
import { integer } from '../../kernel/settings.js';
import { definePrefetcher } from '../prefetcher.js';
import type { AccessEvent, Aggressiveness, CacheFacts, Prefetcher, PrefetchHost } from '../prefetcher.js';
import { LruTable } from '../tables/lru-table.js';
import { SaturatingCounters } from '../tables/saturating-counters.js';
import { degreeLadder, ladderDegreesSetting } from './ladder.js';
import { isAbsent } from './lines.js';
import { staysInPage } from './page.js';
import { originsSetting, Trigger, triggerSetting } from './triggers.js';

const enum Bits {
  Tag = 16,
  /** Added to the tag at the LLC, where threads that run the same code must not train each other's entries. */
  Core = 6,
  Address = 48,
}

const STRIDE_BITS = 16;

const schema = z
  .strictObject({
    degree: integer(8, 1, 64, 'Strides ahead that are asked for on each trigger.'),
    trigger: triggerSetting(),
    origins: originsSetting(['load', 'store']),
    sets: integer(16, 1, 4096, 'Sets in the table of instructions.'),
    ways: integer(4, 1, 256, 'Entries in each set.'),
    threshold: integer(4, 1, 255, 'The confidence from which an entry prefetches and keeps its stride.'),
    initialConfidence: integer(4, 0, 255, 'The confidence of a new entry.'),
    maxConfidence: integer(7, 1, 255, 'The value at which confidence saturates.'),
    ladderDegrees: ladderDegreesSetting([1, 2, 4, 8, 16]),
  })
  .superRefine((parameters, context) => {
    for (const key of ['threshold', 'initialConfidence'] as const) {
      if (parameters[key] <= parameters.maxConfidence) continue;
      const message = `must not exceed maxConfidence, which is ${parameters.maxConfidence}`;
      context.addIssue({ code: 'custom', path: [key], message });
    }
  });
type Parameters = z.infer<typeof schema>;

class StridePrefetcher implements Prefetcher {
  readonly counters = { allocations: 0, confidentTriggers: 0 };
  private readonly trigger: Trigger;
  private readonly table: LruTable;
  private readonly lastAddresses: Float64Array;
  private readonly strides: Int16Array;
  private readonly confidences: SaturatingCounters;
  private degree: number;

  constructor(
    private readonly parameters: Parameters,
    private readonly host: PrefetchHost,
  ) {
    this.degree = parameters.degree;
    this.trigger = new Trigger(parameters);
    this.table = new LruTable(parameters.sets, parameters.ways);
    this.lastAddresses = new Float64Array(this.table.size);
    this.strides = new Int16Array(this.table.size);
    this.confidences = new SaturatingCounters(this.table.size, parameters.maxConfidence);
  }

  setAggressiveness({ degree }: Aggressiveness): void {
    this.degree = degree;
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    // Bit 0 of a RISC-V PC is always clear.
    const key = access.pc >>> 1;
    const set = key % this.table.sets;
    const tag = ((key / this.table.sets) & ((1 << Bits.Tag) - 1)) | (access.core << Bits.Tag);
    const slot = this.table.find(set, tag);
    if (slot < 0) this.startEntry(this.table.allocate(set, tag), access);
    else if (this.train(slot, access)) this.prefetchAlong(this.strides[slot], access);
  }

  private startEntry(slot: number, access: AccessEvent): void {
    this.counters.allocations++;
    this.lastAddresses[slot] = access.address;
    this.strides[slot] = 0;
    this.confidences.set(slot, this.parameters.initialConfidence);
  }

  /** Returns whether the entry now has a stride to prefetch by. */
  private train(slot: number, access: AccessEvent): boolean {
    const difference = access.address - this.lastAddresses[slot];
    this.lastAddresses[slot] = access.address;
    const repeats = difference !== 0 && difference === this.strides[slot];
    const confident = this.confidences.add(slot, repeats ? 1 : -1) >= this.parameters.threshold;
    if (!confident) this.strides[slot] = Math.abs(difference) < 1 << (STRIDE_BITS - 1) ? difference : 0;
    return confident && this.strides[slot] !== 0;
  }

  private prefetchAlong(stride: number, access: AccessEvent): void {
    this.counters.confidentTriggers++;
    const { lineSize, linesPerPage } = this.host;
    const step = stride > 0 ? Math.max(stride, lineSize) : Math.min(stride, -lineSize);
    const byteInLine = access.address & (lineSize - 1);
    for (let ahead = 1; ahead <= this.degree; ahead++) {
      const offset = Math.floor((byteInLine + ahead * step) / lineSize);
      if (!staysInPage(access.line, offset, linesPerPage)) return;
      // Most of these lines were asked for by the last trigger, and would only clog the queue.
      const line = access.line + offset;
      if (isAbsent(this.host, line)) this.host.prefetch(line);
    }
  }
}

function storageBits({ sets, ways, maxConfidence, trigger }: Parameters, cache: CacheFacts): number {
  return (
    LruTable.storageBits(sets, ways, Bits.Tag + (cache.level === 'llc' ? Bits.Core : 0)) +
    sets * ways * (Bits.Address + STRIDE_BITS) +
    SaturatingCounters.storageBits(sets * ways, maxConfidence) +
    Trigger.storageBits(trigger, cache)
  );
}

export const stride = definePrefetcher({
  name: 'stride',
  summary: 'Learns the byte stride of each load and store, and runs ahead along it.',
  source:
    'T.-F. Chen and J.-L. Baer, "Effective Hardware-Based Data Prefetching for High-Performance Processors", 1995',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits,
  ladder: degreeLadder,
  create: (parameters, host) => new StridePrefetcher(parameters, host),
});

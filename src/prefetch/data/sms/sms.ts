import { bitsFor } from '../../../kernel/bits.js';
import { definePrefetcher, FillLevel } from '../../prefetcher.js';
import type { AccessEvent, CacheFacts, EvictionEvent, Prefetcher, PrefetchHost } from '../../prefetcher.js';
import { BitRows } from '../../tables/bit-rows.js';
import { AssociativeTable } from '../../tables/associative-table.js';
import { LruTable } from '../../tables/lru-table.js';
import { blockBits } from '../lines.js';
import { Trigger } from '../triggers.js';
import { PredictionRegisters } from './prediction-registers.js';
import { smsSchema, type SmsParameters } from './settings.js';

/** A signature is the trigger's offset in its region, below as many bits of its PC as fit. */
const SIGNATURE_BITS = 32;

function linesPerRegion({ regionSize }: SmsParameters, cache: CacheFacts): number {
  return Math.ceil(regionSize / cache.lineSize);
}

class SmsPrefetcher implements Prefetcher {
  readonly counters = { generations: 0, predictions: 0, patternsStored: 0 };
  private readonly trigger: Trigger;
  private readonly offsetBits: number;
  private readonly offsetMask: number;

  private readonly filter: AssociativeTable;
  private readonly filterSignatures: Int32Array;
  private readonly accumulation: AssociativeTable;
  private readonly accumulationSignatures: Int32Array;
  private readonly accumulated: BitRows;
  private readonly history: LruTable;
  private readonly patterns: BitRows;
  private readonly registers: PredictionRegisters;

  constructor(
    private readonly parameters: SmsParameters,
    host: PrefetchHost,
  ) {
    const { filterEntries, accumulationEntries, sets, ways, registers, llcOnly, origins } = parameters;
    const regionLines = linesPerRegion(parameters, host);
    this.trigger = new Trigger({ trigger: 'access', origins });
    this.offsetBits = bitsFor(regionLines);
    this.offsetMask = regionLines - 1;
    this.filter = new AssociativeTable(filterEntries);
    this.filterSignatures = new Int32Array(filterEntries);
    this.accumulation = new AssociativeTable(accumulationEntries);
    this.accumulationSignatures = new Int32Array(accumulationEntries);
    this.accumulated = new BitRows(accumulationEntries, regionLines);
    this.history = new LruTable(sets, ways);
    this.patterns = new BitRows(sets * ways, regionLines);
    const fill = llcOnly ? FillLevel.LlcOnly : FillLevel.Here;
    this.registers = new PredictionRegisters(registers, regionLines, fill, host);
  }

  onAccess(access: AccessEvent): void {
    if (!this.trigger.fires(access)) return;
    const region = access.line >> this.offsetBits;
    const offset = access.line & this.offsetMask;
    const active = this.accumulation.find(region);
    if (active >= 0) return this.accumulated.set(active, offset);
    const filtered = this.filter.find(region);
    if (filtered < 0) {
      if (!(this.parameters.triggerOnMissOnly && access.hit)) this.startGeneration(region, offset, access.pc);
    } else if (offset !== this.triggerOffsetOf(filtered)) this.startAccumulating(region, offset, filtered);
  }

  /** Only a line that the generation has touched ends it; an unused prefetch does not. */
  onEviction({ line }: EvictionEvent): void {
    const region = line >> this.offsetBits;
    const offset = line & this.offsetMask;
    const active = this.accumulation.index.find(region);
    if (active >= 0) {
      if (this.accumulated.has(active, offset)) this.endGeneration(active);
      return;
    }
    const filtered = this.filter.index.find(region);
    if (filtered >= 0 && offset === this.triggerOffsetOf(filtered)) this.filter.free(filtered);
  }

  onTick(): number {
    return this.registers.issueOne() ? 1 : 0;
  }

  private startGeneration(region: number, offset: number, pc: number): void {
    this.counters.generations++;
    // Bit 0 of a RISC-V PC is always clear.
    const signature = ((pc >>> 1) << this.offsetBits) | offset;
    this.filterSignatures[this.filter.allocate(region)] = signature;
    const slot = this.history.find(this.setOf(signature), signature);
    if (slot < 0) return;
    this.counters.predictions++;
    this.registers.load(region << this.offsetBits, offset, this.patterns, slot);
  }

  private startAccumulating(region: number, offset: number, filtered: number): void {
    const { accumulation, accumulated } = this;
    if (accumulation.index.has(accumulation.victim)) this.endGeneration(accumulation.victim);
    const active = accumulation.allocate(region);
    this.accumulationSignatures[active] = this.filterSignatures[filtered];
    accumulated.clearRow(active);
    accumulated.set(active, this.triggerOffsetOf(filtered));
    accumulated.set(active, offset);
    this.filter.free(filtered);
  }

  private endGeneration(active: number): void {
    this.counters.patternsStored++;
    const signature = this.accumulationSignatures[active];
    const set = this.setOf(signature);
    const slot = this.history.find(set, signature);
    this.patterns.copyRow(slot >= 0 ? slot : this.history.allocate(set, signature), this.accumulated, active);
    this.accumulation.free(active);
  }

  private triggerOffsetOf(filtered: number): number {
    return this.filterSignatures[filtered] & this.offsetMask;
  }

  private setOf(signature: number): number {
    return ((signature ^ (signature >>> 10) ^ (signature >>> 20)) >>> 0) % this.history.sets;
  }
}

function storageBits(parameters: SmsParameters, cache: CacheFacts): number {
  const { regionSize, filterEntries, accumulationEntries, sets, ways, registers } = parameters;
  const pattern = linesPerRegion(parameters, cache);
  const region = blockBits(regionSize);
  return (
    LruTable.storageBits(1, filterEntries, region + SIGNATURE_BITS) +
    LruTable.storageBits(1, accumulationEntries, region + SIGNATURE_BITS + pattern) +
    LruTable.storageBits(sets, ways, SIGNATURE_BITS - Math.floor(Math.log2(sets)) + pattern) +
    LruTable.storageBits(1, registers, region + pattern)
  );
}

export const sms = definePrefetcher({
  name: 'sms',
  summary: "Learns which lines of a region follow an instruction's first touch, and replays them elsewhere.",
  source: 'S. Somogyi et al., "Spatial Memory Streaming", 2006',
  levels: ['l1d', 'l2', 'llc'],
  parameters: smsSchema,
  storageBits,
  create: (parameters, host) => new SmsPrefetcher(parameters, host),
});

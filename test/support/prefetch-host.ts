import { Random } from '../../src/kernel/random.js';
import { Origin, Supplier } from '../../src/ports/message.js';
import { EvictionCause, FillLevel } from '../../src/prefetch/prefetcher.js';
import type {
  CacheLevel,
  Prefetcher,
  PrefetcherDefinition,
  PrefetchHost,
} from '../../src/prefetch/prefetcher.js';

/**
 * A cache that never evicts, with one prefetcher. A prefetch issues at once, and every fill takes `latency`
 * cycles. MSHR occupancy is whatever the test sets.
 */
export class FakeHost implements PrefetchHost {
  level: CacheLevel = 'l2';
  lineSize = 64;
  linesPerPage = 64;
  lines = 2048;
  mshrs = 16;
  queueSize = 32;
  cores = 1;
  cycle = 0;
  mshrsInUse = 0;
  queued = 0;
  memoryCyclesPerLine = 16;
  latency = 0;
  queueFull = false;
  readonly random = new Random(1);
  readonly outcomes = { issued: 0, used: 0, late: 0, inFlight: 0 };
  readonly traffic = { accesses: 0, allAccesses: 0, memoryReads: 0, memoryWrites: 0, memoryPrefetches: 0 };
  readonly prefetcher: Prefetcher;
  readonly storageBits: number;

  /** Prefetches for lines that were neither present nor in flight. */
  readonly issued: number[] = [];
  readonly sentToLlc: number[] = [];
  readonly missed: number[] = [];
  requested = 0;

  private readonly present = new Set<number>();
  private readonly fills = new Map<number, { due: number; prefetched: boolean; metadata: number }>();
  /** The metadata of prefetched lines that no demand has touched. */
  private readonly unused = new Map<number, number>();
  private readonly occupancy = new Map<number, number>();
  private readonly parts = new Map();
  private readonly wakeUps = new Set<number>();

  constructor(definition: PrefetcherDefinition, parameters = {}, facts: Partial<FakeHost> = {}) {
    Object.assign(this, facts);
    const resolved = definition.parameters.parse(parameters);
    this.prefetcher = definition.create(resolved, this);
    this.storageBits = definition.storageBits(resolved, this);
  }

  /** Accesses a line, and returns the prefetches that this issued. */
  access(line: number, details = {}) {
    return this.accessByte(line * this.lineSize, details);
  }

  accessByte(
    address: number,
    { pc = 0x1000, core = 0, origin = Origin.Load, baseRegister = 0, metadata = 0 } = {},
  ) {
    this.advance(0);
    const line = Math.floor(address / this.lineSize);
    const [hit, merged] = [this.contains(line), this.inFlight(line)];
    const demand = origin <= Origin.Atomic;
    if (demand) metadata = this.unused.get(line) ?? 0;
    const firstUse = demand && this.unused.delete(line);
    if (!hit && !merged) {
      this.missed.push(line);
      this.fills.set(line, { due: this.cycle + this.latency, prefetched: false, metadata: 0 });
    }
    this.outcomes.used += Number(firstUse);
    this.outcomes.late += Number(firstUse && merged);
    this.traffic.accesses += Number(demand);
    this.traffic.allAccesses += Number(demand);
    const before = this.issued.length;
    this.prefetcher.onAccess?.({
      line,
      address,
      pc,
      core,
      origin,
      demand,
      hit,
      merged,
      firstUse,
      own: firstUse,
      metadata,
      virtualAddress: address,
      baseRegister,
    });
    return this.issued.slice(before);
  }

  /** Accesses each line in turn, `gap` cycles apart, and returns all prefetches that this issued. */
  play(lines: number[], gap = 1) {
    return lines.flatMap((line) => {
      this.advance(gap);
      return this.access(line);
    });
  }

  advance(cycles: number) {
    const end = this.cycle + cycles;
    for (;;) {
      const [firstFill] = this.fills;
      const [fillCycle, tickCycle] = [firstFill?.[1].due ?? Infinity, Math.min(...this.wakeUps)];
      const next = Math.min(end, fillCycle, tickCycle);
      this.occupancy.set(this.mshrsInUse, (this.occupancy.get(this.mshrsInUse) ?? 0) + next - this.cycle);
      this.cycle = next;
      if (this.cycle === fillCycle) this.fill(firstFill[0]);
      else if (this.cycle === tickCycle) this.tick();
      else return;
    }
  }

  prefetch(line: number, fill = FillLevel.Here, metadata = 0) {
    this.requested++;
    if (this.queueFull) return false;
    if (this.contains(line) || this.inFlight(line)) return true;
    if (fill === FillLevel.LlcOnly) {
      this.sentToLlc.push(line);
      return true;
    }
    this.issued.push(line);
    this.outcomes.issued++;
    this.outcomes.inFlight++;
    this.unused.set(line, metadata);
    this.fills.set(line, { due: this.cycle + this.latency, prefetched: true, metadata });
    return true;
  }

  contains(line: number) {
    return this.present.has(line);
  }

  inFlight(line: number) {
    return this.fills.has(line);
  }

  wake(delay: number) {
    this.wakeUps.add(this.cycle + delay);
  }

  translate(virtualAddress: number) {
    return this.level === 'l1d' ? Math.floor(virtualAddress / this.lineSize) : -1;
  }

  cyclesWithMshrsAbove(count: number) {
    return [...this.occupancy].reduce((sum, [inUse, cycles]) => sum + (inUse > count ? cycles : 0), 0);
  }

  shared(type) {
    if (!this.parts.has(type)) this.parts.set(type, new type());
    return this.parts.get(type);
  }

  /** Replaces a line that is present. */
  evict(line: number, cause = EvictionCause.Replacement) {
    const metadata = this.unused.get(line) ?? 0;
    const unused = this.unused.delete(line);
    this.present.delete(line);
    this.prefetcher.onEviction?.({ line, cause, unused, own: unused, metadata });
  }

  private fill(line: number) {
    const { prefetched, metadata } = this.fills.get(line)!;
    this.fills.delete(line);
    this.present.add(line);
    this.outcomes.inFlight -= Number(prefetched);
    const origin = prefetched ? Origin.Prefetch : Origin.Load;
    const source = { core: 0, origin, supplier: Supplier.Memory, latency: this.latency };
    const victim = { victim: -1, victimCore: 0, victimUnused: false };
    this.prefetcher.onFill?.({ line, prefetched, own: prefetched, metadata, ...source, ...victim });
  }

  private tick() {
    this.wakeUps.delete(this.cycle);
    const delay = this.prefetcher.onTick?.() ?? 0;
    if (delay > 0) this.wake(delay);
  }
}

/** `count` numbers from `first`, `step` apart. */
export const sequence = (first: number, count: number, step = 1) =>
  Array.from({ length: count }, (_, index) => first + index * step);

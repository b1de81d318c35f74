// What a test imports as `fetchline/testing`.
import { Random } from '../kernel/random.js';
import { BranchKind } from '../ports/instruction-ring.js';
import type { DecodedInstruction, PredictedPath } from '../ports/look-ahead.js';
import { Origin, Supplier } from '../ports/message.js';
import { EvictionCause, FillLevel } from './prefetcher.js';
import type {
  AccessEvent,
  CacheLevel,
  InstructionEvent,
  Prefetcher,
  PrefetcherDefinition,
  PrefetchHost,
} from './prefetcher.js';

interface PendingFill {
  due: number;
  prefetched: boolean;
  metadata: number;
}

export type AccessDetails = Partial<
  Pick<AccessEvent, 'pc' | 'core' | 'origin' | 'baseRegister' | 'metadata'>
>;

/**
 * A cache that never evicts, with one prefetcher. A prefetch issues at once, and every fill takes `latency`
 * cycles. MSHR occupancy is whatever the test sets.
 */
export class TestCache<Parameters = Record<string, unknown>> implements PrefetchHost {
  level: CacheLevel = 'l2';
  lineSize = 64;
  linesPerPage = 64;
  lines = 2048;
  ways = 8;
  isCompressed = false;
  /** What `linesInSet` says, by line; 0 for any other. */
  setLines = new Map<number, number>();
  bufferLines = 0;
  nextLineSize = 0;
  pcShift = 2;
  /** Give these two among the facts if the prefetcher uses them. */
  path!: PredictedPath;
  l1d: PrefetchHost | null = null;
  registers = new Array<number>(32).fill(0);
  /** The instructions by address; any other is a plain one of four bytes. */
  code = new Map<number, Partial<DecodedInstruction>>();
  codeVersion = 0;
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
  /** NaN if the prefetcher does not say. */
  readonly storageBits: number;

  /** Prefetches for lines that were neither present nor in flight. */
  readonly issued: number[] = [];
  readonly sentToLlc: number[] = [];
  readonly missed: number[] = [];
  requested = 0;

  private readonly present = new Set<number>();
  private readonly fills = new Map<number, PendingFill>();
  /** The metadata of prefetched lines that no demand has touched. */
  private readonly unused = new Map<number, number>();
  private readonly occupancy = new Map<number, number>();
  private readonly parts = new Map<object, object>();
  private readonly unrequested = new Set<number>();
  private readonly wakeUps = new Set<number>();
  private drainMark = -1;

  constructor(
    definition: PrefetcherDefinition<Parameters>,
    parameters: Partial<Parameters> = {},
    facts: Partial<TestCache> = {},
  ) {
    Object.assign(this, facts);
    const resolved = definition.parameters.parse(parameters);
    this.prefetcher = definition.create(resolved, this);
    this.storageBits = definition.storageBits(resolved, this);
  }

  /** Accesses a line, and returns the prefetches that this issued. */
  access(line: number, details: AccessDetails = {}): number[] {
    return this.accessByte(line * this.lineSize, details);
  }

  accessByte(
    address: number,
    { pc = 0x1000, core = 0, origin = Origin.Load, baseRegister = 0, metadata = 0 }: AccessDetails = {},
  ): number[] {
    this.advance(0);
    const line = Math.floor(address / this.lineSize);
    const [hit, merged] = [this.contains(line), this.inFlight(line)];
    const demand = origin <= Origin.Atomic;
    if (demand) metadata = this.unused.get(line) ?? 0;
    const firstRequest = origin !== Origin.PageWalk && this.unrequested.delete(line);
    const firstUse = demand && this.unused.delete(line);
    if (!hit && !merged) {
      this.missed.push(line);
      this.fills.set(line, { due: this.cycle + this.latency, prefetched: false, metadata: 0 });
    }
    this.outcomes.used += Number(firstRequest);
    this.outcomes.late += Number(firstRequest && merged);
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
      firstRequest,
      own: firstUse,
      metadata,
      virtualAddress: address,
      baseRegister,
    });
    return this.issued.slice(before);
  }

  /** Accesses each line in turn, `gap` cycles apart, and returns all prefetches that this issued. */
  play(lines: number[], gap = 1): number[] {
    return lines.flatMap((line) => {
      this.advance(gap);
      return this.access(line);
    });
  }

  advance(cycles: number): void {
    const end = this.cycle + cycles;
    for (;;) {
      if (this.queued <= this.drainMark) {
        this.drainMark = -1;
        this.wake(1);
      }
      const [firstFill] = this.fills;
      const [fillCycle, tickCycle] = [firstFill?.[1].due ?? Infinity, Math.min(...this.wakeUps)];
      const next = Math.min(end, fillCycle, tickCycle);
      this.occupancy.set(this.mshrsInUse, (this.occupancy.get(this.mshrsInUse) ?? 0) + next - this.cycle);
      this.cycle = next;
      if (this.cycle === fillCycle) this.fill(...firstFill);
      else if (this.cycle === tickCycle) this.tick();
      else return;
    }
  }

  prefetch(line: number, fill = FillLevel.Here, metadata = 0): boolean {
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
    this.unrequested.add(line);
    this.fills.set(line, { due: this.cycle + this.latency, prefetched: true, metadata });
    return true;
  }

  pairWithMiss(): boolean {
    const before = this.issued.length;
    this.prefetch(this.missed[this.missed.length - 1] + 1);
    return this.issued.length > before;
  }

  decode(address: number): DecodedInstruction | null {
    if (!this.contains(Math.floor(address / this.lineSize))) return null;
    return { length: 4, branch: BranchKind.None, target: -1, isLoad: false, ...this.code.get(address) };
  }

  /** Shows the prefetcher an instruction at fetch, and returns the prefetches that this issued. */
  fetch(pc: number, details: Partial<InstructionEvent> = {}): number[] {
    const { branch = BranchKind.None, taken = branch !== BranchKind.None } = details;
    const instruction = { pc, length: 4, target: 0, loads: 0, stores: 0, ...details, branch, taken };
    const before = this.issued.length;
    this.prefetcher.onFetch?.(instruction);
    if (branch !== BranchKind.None) this.prefetcher.onBranch?.(instruction);
    return this.issued.slice(before);
  }

  cancelQueued(): number {
    const { queued } = this;
    this.queued = 0;
    return queued;
  }

  register(index: number): number {
    return this.registers[index];
  }

  contains(line: number): boolean {
    return this.present.has(line);
  }

  inFlight(line: number): boolean {
    return this.fills.has(line);
  }

  linesInSet(line: number): number {
    return this.setLines.get(line) ?? 0;
  }

  wake(delay: number): void {
    this.wakeUps.add(this.cycle + delay);
  }

  wakeWhenDrained(count: number): void {
    this.drainMark = count;
  }

  translate(virtualAddress: number): number {
    return this.level === 'l1d' ? Math.floor(virtualAddress / this.lineSize) : -1;
  }

  cyclesWithMshrsAbove(count: number): number {
    return [...this.occupancy].reduce((sum, [inUse, cycles]) => sum + (inUse > count ? cycles : 0), 0);
  }

  shared<Part extends object>(type: new () => Part): Part {
    if (!this.parts.has(type)) this.parts.set(type, new type());
    return this.parts.get(type) as Part;
  }

  /** Replaces a line that is present. */
  evict(line: number, cause = EvictionCause.Replacement): void {
    const metadata = this.unused.get(line) ?? 0;
    const unused = this.unrequested.delete(line);
    this.unused.delete(line);
    this.present.delete(line);
    this.prefetcher.onEviction?.({ line, cause, unused, own: unused, metadata });
  }

  private fill(line: number, { prefetched, metadata }: PendingFill): void {
    this.fills.delete(line);
    this.present.add(line);
    this.outcomes.inFlight -= Number(prefetched);
    const origin = prefetched ? Origin.Prefetch : Origin.Load;
    const source = { core: 0, origin, supplier: Supplier.Memory, latency: this.latency };
    const victim = {
      victim: -1,
      victimCore: 0,
      victimUnused: false,
      otherVictim: -1,
      otherVictimUnused: false,
    };
    this.prefetcher.onFill?.({ line, prefetched, own: prefetched, metadata, ...source, ...victim });
  }

  private tick(): void {
    this.wakeUps.delete(this.cycle);
    const delay = this.prefetcher.onTick?.() ?? 0;
    if (delay > 0) this.wake(delay);
  }
}

/** `count` numbers from `first`, `step` apart. */
export const sequence = (first: number, count: number, step = 1): number[] =>
  Array.from({ length: count }, (_, index) => first + index * step);

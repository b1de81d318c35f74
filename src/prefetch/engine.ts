import { InputError } from '../kernel/errors.js';
import type { Random } from '../kernel/random.js';
import type { Context } from '../ports/context.js';
import { DecodedInstruction, type PredictedPath } from '../ports/look-ahead.js';
import type { Progress, ValueLog } from '../ports/values.js';
import type { InstructionSource } from '../ports/workload.js';
import { Owner } from './ledger.js';
import type { PrefetchUnit } from './prefetch-unit.js';
import {
  FillLevel,
  needsOf,
  type CacheFacts,
  type CacheLevel,
  type Prefetcher,
  type PrefetcherDefinition,
  type PrefetchHost,
  type Traffic,
} from './prefetcher.js';

export interface EngineOptions {
  definition: PrefetcherDefinition;
  parameters: Record<string, unknown>;
  facts: CacheFacts;
  /** In its cache's stack of prefetchers. */
  place: number;
  /** -1 if it serves all cores. */
  core: number;
  /** -1 in a private cache, or if it serves all banks. */
  bank: number;
  /** The unit that ticks it. */
  home: PrefetchUnit;
  /** Demands at this level, by core. */
  demands: Float64Array;
}

/** One copy of a prefetcher, and the host that it sees. */
export class PrefetchEngine implements PrefetchHost {
  readonly name: string;
  readonly level: CacheLevel;
  readonly lineSize: number;
  readonly linesPerPage: number;
  readonly lines: number;
  readonly ways: number;
  readonly isCompressed: boolean;
  readonly bufferLines: number;
  readonly nextLineSize: number;
  readonly mshrs: number;
  readonly queueSize: number;
  readonly cores: number;
  readonly memoryCyclesPerLine: number;
  readonly random: Random;
  readonly outcomes = { issued: 0, used: 0, late: 0, inFlight: 0 };
  readonly core: number;
  readonly bank: number;
  readonly place: number;
  readonly prefetcher: Prefetcher;
  /** The unit whose event it saw last. It differs from `home` only for an engine that serves all banks. */
  unit: PrefetchUnit;
  /** The cycle at which it wants `onTick`. */
  alarm = Infinity;
  /** The length of the queue at which it wants `onTick`, or -1. */
  drainMark = -1;
  l1d: PrefetchHost | null = null;
  pcShift = 1;
  private predictedPath: PredictedPath | null = null;
  private source: InstructionSource | null = null;
  private readonly decoded = new DecodedInstruction();
  /** Null unless it needs them. */
  values: ValueLog | null = null;
  progress: Progress | null = null;
  private readonly ledgerPlace: number;
  private readonly needsValues: boolean;
  private readonly followsPredictions: boolean;
  private readonly watchesPredictions: boolean;
  private readonly home: PrefetchUnit;
  private readonly demands: Float64Array;
  private readonly counts = {
    accesses: 0,
    allAccesses: 0,
    memoryReads: 0,
    memoryWrites: 0,
    memoryPrefetches: 0,
  };

  constructor(
    private readonly context: Context,
    { definition, parameters, facts, place, core, bank, home, demands }: EngineOptions,
  ) {
    this.name = definition.name;
    this.level = facts.level;
    this.lineSize = facts.lineSize;
    this.linesPerPage = facts.linesPerPage;
    this.lines = facts.lines;
    this.ways = facts.ways;
    this.isCompressed = facts.isCompressed;
    this.bufferLines = facts.bufferLines;
    this.nextLineSize = facts.nextLineSize;
    this.mshrs = facts.mshrs;
    this.queueSize = facts.queueSize;
    this.cores = facts.cores;
    this.memoryCyclesPerLine = home.memoryCyclesPerLine;
    this.followsPredictions = definition.followsPredictions === true;
    this.watchesPredictions = definition.watchesPredictions === true;
    this.needsValues = needsOf(definition, parameters).includes('values');
    this.core = core;
    this.bank = bank;
    this.place = place;
    this.ledgerPlace = home.recorder.firstPlace + place;
    this.unit = this.home = home;
    this.demands = demands;
    const name = `${home.name}.prefetcher.${definition.name}`;
    this.random = context.random(`${name}.${core}.${bank}`);
    this.prefetcher = definition.create(parameters, this);
    if (this.prefetcher.counters) context.statistics.add(name, this.prefetcher.counters);
  }

  /** For an engine of a private cache. */
  attachCore(source: InstructionSource, branches: { newPath(watched: boolean): PredictedPath }): void {
    this.source = source;
    this.pcShift = source.capabilities.includes('code') ? 1 : 2;
    if (this.needsValues) this.values = source.logValues?.() ?? null;
    if (this.followsPredictions || this.watchesPredictions)
      this.predictedPath = branches.newPath(this.watchesPredictions);
  }

  get path(): PredictedPath {
    if (this.predictedPath !== null) return this.predictedPath;
    throw new InputError(
      'host.path needs followsPredictions: true and a private cache, and is not there in create',
    );
  }

  get cycle(): number {
    return this.context.bus.now;
  }

  get codeVersion(): number {
    return this.source?.codeVersion ?? 0;
  }

  get mshrsInUse(): number {
    return this.unit.mshrsInUse;
  }

  get queued(): number {
    return this.unit.queued;
  }

  /** An engine that serves all cores counts them as one. */
  get traffic(): Traffic {
    const { counts, demands } = this;
    const { feedback } = this.context;
    counts.allAccesses = this.sum(demands, -1);
    counts.accesses = this.sum(demands, this.core);
    counts.memoryReads = this.sum(feedback.memoryReads, this.core);
    counts.memoryWrites = this.sum(feedback.memoryWrites, this.core);
    counts.memoryPrefetches = this.sum(feedback.memoryPrefetches, this.core);
    return counts;
  }

  prefetch(line: number, fill = FillLevel.Here, metadata = 0): boolean {
    return this.unit.propose(line, fill, metadata, this.owner);
  }

  pairWithMiss(transferCycles: number): boolean {
    return this.unit.pairWithMiss(transferCycles, this.owner);
  }

  decode(address: number): DecodedInstruction | null {
    const { decoded, lineSize } = this;
    const line = Math.floor(address / lineSize);
    if (this.level !== 'l1i' || !this.contains(line) || this.source?.decode?.(address, decoded) !== true)
      return null;
    return address + decoded.length <= (line + 1) * lineSize || this.contains(line + 1) ? decoded : null;
  }

  cancelQueued(): number {
    return this.unit.cancelQueued(this.owner);
  }

  register(index: number): number {
    if (this.values !== null && this.progress !== null) return this.values.register(index, this.progress);
    throw new InputError(
      "host.register needs needs: ['values'] and a private cache, and is not there in create",
    );
  }

  contains(line: number): boolean {
    return this.unit.contains(line);
  }

  inFlight(line: number): boolean {
    return this.unit.inFlight(line);
  }

  linesInSet(line: number): number {
    return this.unit.linesInSet(line);
  }

  wake(delay: number): void {
    const cycles = Math.max(0, Math.ceil(delay));
    this.alarm = Math.min(this.alarm, this.cycle + cycles);
    this.home.setAlarm(cycles);
  }

  wakeWhenDrained(count: number): void {
    if (this.home.queued <= count) return this.wake(1);
    this.drainMark = count;
    this.home.watchDrain(count);
  }

  translate(virtualAddress: number): number {
    return this.unit.translate(virtualAddress);
  }

  cyclesWithMshrsAbove(count: number): number {
    return this.home.cyclesWithMshrsAbove(count);
  }

  shared<Part extends object>(type: new () => Part): Part {
    return this.home.shared(type);
  }

  tick(): void {
    this.alarm = Infinity;
    const delay = this.prefetcher.onTick?.() ?? 0;
    if (delay > 0) this.alarm = Math.min(this.alarm, this.cycle + Math.ceil(delay));
  }

  private get owner(): number {
    return (this.ledgerPlace << Owner.PlaceShift) | (this.core < 0 ? this.unit.lastCore : this.core);
  }

  private sum(byCore: Float64Array, core: number): number {
    if (core >= 0) return byCore[core];
    let sum = 0;
    for (let each = 0; each < this.cores; each++) sum += byCore[each];
    return sum;
  }
}

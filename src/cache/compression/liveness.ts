import type { CounterOwner } from '../../kernel/statistics.js';
import type { LineState } from '../../ports/cache.js';
import type { Bus, Context } from '../../ports/context.js';
import type { Message } from '../../ports/message.js';
import type { EvictionCause } from '../../prefetch/prefetcher.js';
import { CacheArray } from '../cache-array.js';
import type { CacheOptions } from '../cache-options.js';
import type { L2Settings } from '../settings.js';
import { ResidentLru } from './resident-lru.js';

/** Measures how long lines stay, for how much of that a hit is still to come, and how deep hits lie. */
class LivenessMeter implements CounterOwner {
  private readonly counters = { validCycles: 0, liveCycles: 0, hits: {} as Record<string, number> };
  private readonly positionNames: string[];
  /** The order of last use, whatever the cache's own policy is. */
  readonly recency: ResidentLru;
  /** For each slot, the cycle up to which its line's live time has been counted. */
  private readonly liveUntil: Float64Array;
  private readonly bus: Bus;
  private residents = 0;
  private settledAt = 0;

  constructor(context: Context, name: string, lines: Int32Array, tagsPerSet: number) {
    this.bus = context.bus;
    this.recency = new ResidentLru(lines, tagsPerSet);
    this.liveUntil = new Float64Array(lines.length);
    this.positionNames = Array.from({ length: tagsPerSet }, (_, depth) => `position${depth + 1}`);
    for (const position of this.positionNames) this.counters.hits[position] = 0;
    context.statistics.add(`${name}.liveness`, this.counters, this);
  }

  entered(slot: number): void {
    this.settleCounters();
    this.residents++;
    this.liveUntil[slot] = this.bus.now;
    this.recency.inserted(slot);
  }

  hit(slot: number): void {
    const { counters, bus } = this;
    counters.hits[this.positionNames[this.recency.depthOf(slot)]]++;
    counters.liveCycles += bus.now - this.liveUntil[slot];
    this.liveUntil[slot] = bus.now;
    this.recency.hit(slot);
  }

  left(): void {
    this.settleCounters();
    this.residents--;
  }

  settleCounters(): void {
    this.counters.validCycles += this.residents * (this.bus.now - this.settledAt);
    this.settledAt = this.bus.now;
  }

  countersReset(): void {
    this.liveUntil.fill(this.bus.now);
  }
}

/** An L2's array that honours `countLiveness`. */
export class MeteredArray extends CacheArray {
  private readonly meter: LivenessMeter | null;

  constructor(context: Context, options: CacheOptions<L2Settings>) {
    super(context, options);
    const { countLiveness, ways } = options.settings;
    this.meter = countLiveness ? new LivenessMeter(context, options.name, this.tags.lines, ways) : null;
  }

  override hit(slot: number, access: Message): void {
    this.meter?.hit(slot);
    super.hit(slot, access);
  }

  override writeBack(line: Message, version: number): void {
    super.writeBack(line, version);
    if (this.writesPromote) this.meter?.recency.hit(this.tags.find(line.line));
  }

  override remove(slot: number, cause: EvictionCause): void {
    this.meter?.left();
    super.remove(slot, cause);
  }

  protected override occupy(slot: number, line: number, state: LineState, version: number): void {
    super.occupy(slot, line, state, version);
    this.meter?.entered(slot);
  }
}

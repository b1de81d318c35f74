import { InputError } from '../kernel/errors.js';
import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Random } from '../kernel/random.js';
import type { Context } from '../ports/context.js';
import type { ContentionMonitor, Feedback } from '../ports/feedback.js';
import { Catalogue } from '../prefetch/catalogue.js';
import type { CacheLevel } from '../prefetch/prefetcher.js';
import { LadderPosition } from '../prefetch/throttle/ladder-position.js';
import type { CacheWatcher, CommitWatcher, Throttle, ThrottleHost } from '../prefetch/throttle/throttle.js';
import { ContentionTap } from './contention-tap.js';
import { throttleFacts } from './facts.js';
import type { MemorySystem } from './memory-system.js';
import type { MachineConfig } from './schema.js';

/** Wires the throttle of one level to the machine, and ticks it. */
export class MachineThrottleHost implements ThrottleHost, Ticker {
  readonly cores: number;
  readonly banks: number;
  readonly engineCount: number;
  readonly enginesPerBank: boolean;
  readonly lines: ThrottleHost['lines'];
  readonly latencies: ThrottleHost['latencies'];
  readonly random: Random;
  readonly feedback: Feedback;
  readonly engines: LadderPosition[];
  readonly commitWatchers: CommitWatcher[] = [];
  readonly name: string;
  private readonly throttle: Throttle;
  private readonly prefetchesInWarmup: boolean;
  private readonly cacheWatchers: { level: CacheLevel; watcher: CacheWatcher }[] = [];
  private contentionTap: ContentionTap | null = null;
  private alarm = Infinity;

  /** `ticker` is the turn that is reserved for the level's throttle. */
  constructor(
    private readonly context: Context,
    config: MachineConfig,
    readonly level: CacheLevel,
    private readonly system: MemorySystem,
    private readonly ticker: number,
  ) {
    const catalogue = context.hostService(Catalogue);
    const facts = throttleFacts(config, level, catalogue);
    const [{ name, parameters }] = config[level].throttle;
    this.name = name;
    this.prefetchesInWarmup = config[level].prefetchInWarmup;
    this.cores = facts.cores;
    this.banks = facts.banks;
    this.engineCount = facts.engineCount;
    this.enginesPerBank = facts.enginesPerBank;
    this.lines = facts.lines;
    this.latencies = facts.latencies;
    this.random = context.random(`${level}.throttle`);
    this.feedback = context.feedback;
    context.bus.assignTicker(ticker, this);
    const ladders = config[level].prefetcher.map((choice) =>
      catalogue.prefetcher(choice.name).ladder?.(choice.parameters),
    );
    const engines = system.prefetchUnitsAt(level).flatMap((unit) => unit.engines);
    this.engines = engines.flatMap((engine) => {
      const ladder = ladders[engine.place];
      return ladder ? [new LadderPosition(context, engine, ladder)] : [];
    });
    this.throttle = catalogue.throttle(name).create(parameters, this);
    if (this.throttle.counters) context.statistics.add(`${level}.throttle.${name}`, this.throttle.counters);
  }

  get cycle(): number {
    return this.context.bus.now;
  }

  get isPrefetching(): boolean {
    return this.prefetchesInWarmup || this.context.hasWarmedUp;
  }

  watchCaches(level: CacheLevel, watcher: CacheWatcher): void {
    for (const { recorder } of this.system.prefetchUnitsAt(level)) recorder.watchers.push(watcher);
    this.cacheWatchers.push({ level, watcher });
  }

  watchCommits(watcher: CommitWatcher): void {
    this.commitWatchers.push(watcher);
  }

  contention(): ContentionMonitor {
    const monitor = this.system.memory.contention();
    if (monitor !== null) return (this.contentionTap ??= new ContentionTap(monitor, this.cores));
    throw new InputError(
      `the ${this.name} throttle goes by contention for DRAM banks, which a fixed-latency memory does not ` +
        'have; set memory.kind=dram, or pick another throttle',
    );
  }

  /** Cuts the throttle off from the memory system. Its counters stay in the statistics. */
  retire(): void {
    this.alarm = Infinity;
    this.contentionTap?.close();
    for (const engine of this.engines) engine.retire();
    for (const { level, watcher } of this.cacheWatchers) {
      for (const { recorder } of this.system.prefetchUnitsAt(level))
        recorder.watchers.splice(recorder.watchers.indexOf(watcher), 1);
    }
  }

  wake(delay: number): void {
    const cycles = Math.max(0, Math.ceil(delay));
    this.alarm = Math.min(this.alarm, this.cycle + cycles);
    this.context.bus.wake(this.ticker, cycles);
  }

  tick(): number {
    if (this.alarm <= this.cycle) {
      this.alarm = Infinity;
      const delay = this.throttle.onTick?.() ?? 0;
      if (delay > 0) this.alarm = Math.min(this.alarm, this.cycle + Math.ceil(delay));
    }
    return this.alarm === Infinity ? Tick.Sleep : Math.max(Tick.NextCycle, this.alarm - this.cycle);
  }
}

import { Random } from '../../src/kernel/random.js';
import { Feedback, type Delay, type DelayWatcher } from '../../src/ports/feedback.js';
import { Origin, Supplier } from '../../src/ports/message.js';
import { EvictionCause } from '../../src/prefetch/prefetcher.js';
import type {
  AccessEvent,
  Aggressiveness,
  CacheLevel,
  FillEvent,
  InstructionEvent,
  Outcomes,
} from '../../src/prefetch/prefetcher.js';
import type {
  CacheWatcher,
  CommitWatcher,
  Throttle,
  ThrottleDefinition,
  ThrottledEngine,
  ThrottleHost,
} from '../../src/prefetch/throttle/throttle.js';

export const ladderOf = (degrees: number[], distances = degrees): Aggressiveness[] =>
  degrees.map((degree, level) => ({ degree, distance: distances[level] }));

export const STREAM_LADDER = ladderOf([1, 1, 2, 4, 4], [4, 8, 16, 32, 64]);
export const SEQUENTIAL_LADDER = ladderOf([0, 1, 4, 8, 16]);

export class FakeEngine implements ThrottledEngine {
  readonly outcomes = { issued: 0, used: 0, late: 0, inFlight: 0 };
  level = 0;
  setting!: Aggressiveness;

  constructor(
    readonly core: number,
    readonly bank = -1,
    readonly ladder = STREAM_LADDER,
  ) {
    this.setLevel(ladder.length - 1);
  }

  setLevel(level: number) {
    this.level = Math.max(0, Math.min(this.ladder.length - 1, level));
    this.setting = this.ladder[this.level];
  }

  setAggressiveness(setting: Aggressiveness) {
    const gaps = this.ladder.map(({ degree }) => Math.abs(degree - setting.degree));
    this.level = gaps.indexOf(Math.min(...gaps));
    this.setting = setting;
  }

  add(outcomes: Partial<Outcomes>) {
    for (const [name, count] of Object.entries(outcomes)) this.outcomes[name] += count;
  }
}

type Event<Kind> = Partial<Kind> & { cache?: number };

/** A machine of one throttle and no caches: the test supplies every event. By default each core has an engine. */
export class FakeThrottleHost implements ThrottleHost {
  level: CacheLevel = 'llc';
  cores = 1;
  banks = 1;
  lines = { l1i: 512, l1d: 512, l2: 4096, llc: 131_072 };
  latencies = { l1i: 2, l1d: 2, l2: 16, llc: 32 };
  engines!: FakeEngine[];
  cycle = 0;
  isPrefetching = true;
  readonly random = new Random(1);
  readonly feedback = new Feedback();
  readonly bankCyclesUsed = new Array<number>(64).fill(0);
  readonly bankCyclesWaited = new Array<number>(64).fill(0);
  readonly throttle: Throttle;
  readonly storageBits: number;
  private readonly watchers: Record<CacheLevel, CacheWatcher[]> = { l1i: [], l1d: [], l2: [], llc: [] };
  private readonly commitWatchers: CommitWatcher[] = [];
  private readonly delayWatchers: DelayWatcher[] = [];
  private alarm = Infinity;

  constructor(definition: ThrottleDefinition, parameters = {}, facts: Partial<FakeThrottleHost> = {}) {
    Object.assign(this, facts);
    this.engines ??= Array.from({ length: this.cores }, (_, core) => new FakeEngine(core));
    const resolved = definition.parameters.parse(parameters);
    this.throttle = definition.create(resolved, this);
    this.storageBits = definition.storageBits(resolved, this);
  }

  /** An engine for every core in every bank, bank by bank. */
  static banked(cores: number, banks: number, ladder = STREAM_LADDER) {
    const engine = (_: unknown, i: number) => new FakeEngine(i % cores, Math.floor(i / cores), ladder);
    return { cores, banks, engines: Array.from({ length: cores * banks }, engine) };
  }

  get engineCount() {
    return this.engines.length;
  }

  get enginesPerBank() {
    return this.engines.some(({ bank }) => bank >= 0);
  }

  /** Counting from 1, as the papers do. */
  get levels() {
    return this.engines.map(({ level }) => level + 1);
  }

  get degrees() {
    return this.engines.map(({ setting }) => setting.degree);
  }

  watchCaches(level: CacheLevel, watcher: CacheWatcher) {
    this.watchers[level].push(watcher);
  }

  watchCommits(watcher: CommitWatcher) {
    this.commitWatchers.push(watcher);
  }

  contention() {
    return {
      watch: (watcher: DelayWatcher) => void this.delayWatchers.push(watcher),
      bankCyclesUsed: (core: number) => this.bankCyclesUsed[core],
      bankCyclesWaited: (core: number) => this.bankCyclesWaited[core],
    };
  }

  wake(delay: number) {
    this.alarm = Math.min(this.alarm, this.cycle + delay);
  }

  /** Goes on to the throttle's next tick. */
  tick() {
    this.cycle = this.alarm;
    this.alarm = this.cycle + (this.throttle.onTick!() || Infinity);
  }

  /** Demand misses, unless the details say otherwise. */
  access(level: CacheLevel, details: Event<AccessEvent> = {}, times = 1) {
    const event = { line: 0, core: 0, demand: true, hit: false, merged: false, firstUse: false, ...details };
    this.show(level, event, times, (watcher, cache) => watcher.onAccess?.(event as AccessEvent, cache));
  }

  /** Demand fills from memory, unless the details say otherwise. */
  fill(level: CacheLevel, details: Event<FillEvent> = {}, times = 1) {
    const event = {
      ...{ line: 0, core: 0, prefetched: false, supplier: Supplier.Memory, latency: 200 },
      ...{ victim: -1, victimCore: 0, victimUnused: false },
      origin: details.prefetched ? Origin.Prefetch : Origin.Load,
      ...details,
    };
    this.show(level, event, times, (watcher, cache) => watcher.onFill?.(event as FillEvent, cache));
  }

  evict(level: CacheLevel, { cache = 0, line = 0, cause = EvictionCause.Replacement } = {}, times = 1) {
    const event = { line, cause, unused: false, own: false, metadata: 0 };
    this.show(level, { cache, core: cache }, times, (watcher) => watcher.onEviction?.(event, cache));
  }

  commit(core: number, instructions: number, loads: number) {
    for (let i = 0; i < instructions; i++) {
      const event = { loads: +(i < loads), stores: 0 } as InstructionEvent;
      for (const watcher of this.commitWatchers) watcher.onCommit(event, core);
    }
  }

  delay(kind: Delay, offender: number, victim: number, cycles: number, victimIsPrefetch = false) {
    for (const watcher of this.delayWatchers)
      watcher.delayed(kind, offender, victim, victimIsPrefetch, cycles);
  }

  insertionPoint(core: number, cache = 0) {
    return this.watchers[this.level].find((watcher) => watcher.insertionPoint)?.insertionPoint!(core, cache);
  }

  private show(
    level: CacheLevel,
    { core, cache = level === 'llc' ? 0 : core }: { core: number; cache?: number },
    times: number,
    call: (watcher: CacheWatcher, cache: number) => void,
  ) {
    for (let i = 0; i < times; i++) for (const watcher of this.watchers[level]) call(watcher, cache);
  }
}

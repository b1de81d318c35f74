import type { CounterOwner } from '../../kernel/statistics.js';
import type { Context } from '../../ports/context.js';
import type { PrefetchEngine } from '../engine.js';
import type { Aggressiveness, Outcomes, Prefetcher } from '../prefetcher.js';
import type { ThrottledEngine } from './throttle.js';

/** Where one engine stands on its ladder, and how long it has stood on each rung. It starts at the top. */
export class LadderPosition implements ThrottledEngine, CounterOwner {
  readonly core: number;
  readonly bank: number;
  readonly outcomes: Outcomes;
  level = 0;
  readonly prefetcher: Prefetcher;
  /** Reported from `level1` on, as the papers count. */
  private readonly counters: Record<string, { cycles: number }>;
  private readonly rungs: { cycles: number }[];
  private since: number;
  private isRetired = false;

  constructor(
    private readonly context: Context,
    engine: PrefetchEngine,
    readonly ladder: readonly Aggressiveness[],
  ) {
    const { core, bank, level } = engine;
    this.since = context.bus.now;
    this.core = core;
    this.bank = bank;
    this.outcomes = engine.outcomes;
    this.prefetcher = engine.prefetcher;
    this.rungs = ladder.map(() => ({ cycles: 0 }));
    this.counters = Object.fromEntries(this.rungs.map((rung, index) => [`level${index + 1}`, rung]));
    const whose = core < 0 ? 'shared' : `core${core}`;
    context.statistics.add(`${level}.throttle.${whose}`, this.counters, this);
    if (bank >= 0) context.statistics.add(`${level}.throttle.bank${bank}.${whose}`, this.counters);
    this.setLevel(ladder.length - 1);
  }

  setLevel(level: number): void {
    this.settleCounters();
    this.level = Math.max(0, Math.min(level, this.ladder.length - 1));
    this.prefetcher.setAggressiveness?.(this.ladder[this.level]);
  }

  setAggressiveness(setting: Aggressiveness): void {
    this.settleCounters();
    const gaps = this.ladder.map(
      (rung) => Math.abs(rung.distance - setting.distance) + Math.abs(rung.degree - setting.degree),
    );
    this.level = gaps.indexOf(Math.min(...gaps));
    this.prefetcher.setAggressiveness?.(setting);
  }

  /** From now on no cycle counts for any rung. */
  retire(): void {
    this.settleCounters();
    this.isRetired = true;
  }

  settleCounters(): void {
    if (this.isRetired) return;
    const { now } = this.context.bus;
    this.rungs[this.level].cycles += now - this.since;
    this.since = now;
  }
}

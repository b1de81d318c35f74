import { Tick, type Ticker } from '../../kernel/event-bus.js';
import type { MachineConfig } from '../../machine/schema.js';
import { Page } from '../../ports/cache.js';
import type { Context } from '../../ports/context.js';
import { Info, Ring } from '../../ports/instruction-ring.js';
import { Supply } from '../../ports/workload.js';
import type { TraceWorkload } from '../../workload/trace/trace-workload.js';

const enum Pace {
  StepCycles = 1000,
  /** A new page faults twice: for its entry in the table, and for its frame. */
  FaultsPerPage = 2,
}

/**
 * How fast ChampSim warms one trace up. It has no dependences, mispredictions or cache latencies then, which
 * leaves the issue width, taken branches, and page faults that overlap as far as the ROB reaches.
 */
class Runner {
  count = 0;
  time = 0;
  ended = false;
  private fetchedAt = 0;
  private load = 0;
  private store = 0;
  private retiredAt = 0;
  /** When each of the last instructions leaves the ROB. */
  private readonly window: Float64Array;
  /** When each page that has been touched is mapped. */
  private readonly pages = new Map<number, number>();
  private readonly step: number;
  private readonly faultCycles: number;

  constructor(
    readonly trace: TraceWorkload,
    { core, translation }: MachineConfig,
  ) {
    this.window = new Float64Array(core.rob);
    this.step = 1 / core.issueWidth;
    this.faultCycles = translation.ideal ? 0 : Pace.FaultsPerPage * translation.faultCycles;
  }

  /** Runs until `time`, or until it has run `limit` instructions in all. */
  advance(time: number, limit: number): void {
    const [source] = this.trace.sources;
    const { ring } = source;
    while (this.time < time && this.count < limit) {
      if (ring.head === ring.tail && (this.ended = source.supply(1) === Supply.Finished)) return;
      const info = ring.info[ring.head & Ring.Mask];
      const entry = this.count++ % this.window.length;
      const earliest = Math.max(this.time + this.step, this.fetchedAt, this.window[entry]);
      this.time = this.touch(ring.pc[ring.head & Ring.Mask], earliest);
      if ((info & Info.Taken) !== 0) this.fetchedAt = Math.floor(this.time) + 1;
      for (let left = (info >> Info.LoadsShift) & Info.CountMask; left > 0; left--) {
        const address = ring.loadAddress[this.load++ & Ring.AccessMask];
        this.retiredAt = Math.max(this.retiredAt, this.touch(address, this.time));
      }
      for (let left = (info >> Info.StoresShift) & Info.CountMask; left > 0; left--) {
        this.touch(ring.storeAddress[this.store++ & Ring.AccessMask], this.time);
      }
      this.window[entry] = this.retiredAt;
      ring.head = (ring.head + 1) | 0;
    }
  }

  /** When an access made at `time` has its translation. */
  private touch(address: number, time: number): number {
    const page = Math.floor(address / Page.Bytes);
    const mappedAt = this.pages.get(page);
    if (mappedAt !== undefined) return Math.max(time, mappedAt);
    this.pages.set(page, time + this.faultCycles);
    return time + this.faultCycles;
  }
}

/**
 * In ChampSim the faster cores of a mix run on until the slowest is warm. This works out how far each gets,
 * from second readers of the traces, so that the answer depends on no cache and no prefetcher.
 */
export class RunOnWarmup implements Ticker {
  /** Whether `counts` is final. */
  isSettled = false;
  private readonly runners: Runner[];
  private readonly ticker: number;
  private time = 0;

  constructor(
    private readonly context: Context,
    traces: TraceWorkload[],
    machine: MachineConfig,
    private readonly warmup: number,
  ) {
    this.runners = traces.map((trace) => new Runner(trace, machine));
    this.ticker = context.bus.addTicker(this);
  }

  /** The instructions that each trace's warm-up has at least. They grow as the run goes on. */
  get counts(): number[] {
    return this.runners.map(({ count }) => Math.max(count, this.warmup));
  }

  start(skipped: number): void {
    for (const { trace } of this.runners) trace.runFunctionally(0, skipped);
    this.context.bus.wake(this.ticker, 0);
  }

  tick(): number {
    const { runners, warmup } = this;
    this.time += Pace.StepCycles;
    for (const runner of runners) runner.advance(this.time, warmup);
    this.isSettled = runners.every(({ count, ended }) => ended || count >= warmup);
    const end = this.isSettled
      ? Math.max(...runners.map((runner) => (runner.count > warmup ? 0 : runner.time)))
      : this.time;
    for (const runner of runners) runner.advance(end, Infinity);
    this.context.bus.interrupt();
    return this.isSettled ? Tick.Sleep : Pace.StepCycles;
  }

  close(): void {
    for (const { trace } of this.runners) trace.close();
  }
}

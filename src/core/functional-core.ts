import { Tick, type Ticker } from '../kernel/event-bus.js';
import type { Bus, Context } from '../ports/context.js';
import type { Workload } from '../ports/workload.js';
import type { Core } from './core.js';

const enum Turn {
  Instructions = 1000,
  /** A trace meets no other source, and passes over a whole block without looking at its records. */
  Records = 65_536,
}

/** Executes without timing, in turns. Time passes at a cycle an instruction, for the guest's clock alone. */
export class FunctionalCore implements Core, Ticker {
  retired = 0;
  /** The first cycle that no turn has covered. */
  nextTurn = 0;
  private readonly counters = { instructions: 0 };
  private readonly bus: Bus;
  private readonly ticker: number;
  private readonly isTrace: boolean;
  private limit = 0;
  private satOut = false;
  private traceEnded = false;

  constructor(
    context: Context,
    id: number,
    private readonly workload: Workload,
    private readonly source: number,
  ) {
    this.bus = context.bus;
    this.isTrace = !workload.sources[source].capabilities.includes('code');
    this.ticker = context.bus.addTicker(this);
    context.statistics.add(`core${id}`, this.counters);
    workload.sources[source].listener = this;
  }

  /** One for each source, numbered from `firstId`. */
  static forWorkload(context: Context, firstId: number, workload: Workload): FunctionalCore[] {
    return workload.sources.map(
      (_, source) => new FunctionalCore(context, firstId + source, workload, source),
    );
  }

  get finished(): boolean {
    return this.traceEnded || this.workload.outcome !== null;
  }

  retireUpTo(count: number): void {
    this.limit = count;
    this.sourceReady();
  }

  stop(): void {
    this.limit = this.retired;
  }

  sourceReady(): void {
    this.bus.wake(this.ticker, 0);
  }

  tick(): number {
    const { bus, workload } = this;
    const wanted = Math.min(this.isTrace ? Turn.Records : Turn.Instructions, this.limit - this.retired);
    if (bus.now < this.nextTurn || wanted <= 0 || this.finished) return Tick.Sleep;
    const count = workload.runFunctionally(this.source, wanted);
    this.retired += count;
    this.counters.instructions += count;
    this.traceEnded = count < wanted && this.isTrace;
    if (this.traceEnded || this.retired === this.limit) bus.interrupt();
    // A source may sit out one turn; a second empty one means that it is idle.
    this.satOut = count === 0 && !this.satOut;
    this.nextTurn = bus.now + count;
    return this.satOut ? Tick.NextCycle : count;
  }
}

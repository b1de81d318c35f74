import { FunctionalCore } from '../../core/functional-core.js';
import { InputError } from '../../kernel/errors.js';
import { Tick, type Ticker } from '../../kernel/event-bus.js';
import type { Context } from '../../ports/context.js';
import type { SourceListener } from '../../ports/workload.js';
import type { Tenant } from '../workloads/tenant.js';

interface Lane {
  tenant: Tenant;
  cores: FunctionalCore[];
  /** The cores that take the sources over. */
  heirs: (SourceListener | null)[];
}

/**
 * Executes each workload without timing up to an instruction count or its first region marker. It borrows the
 * sources from cores that are built and still stopped, and gives all of them back in the same cycle.
 */
export class FastForward implements Ticker {
  private readonly lanes: Lane[];
  private readonly ticker: number;
  private state: 'running' | 'stopped' | 'due' | 'over' = 'running';

  constructor(
    private readonly context: Context,
    tenants: Tenant[],
    private readonly goal: number | 'roi',
  ) {
    const unmarked = tenants.find(({ process }) => goal === 'roi' && !process?.marksRegion);
    if (unmarked !== undefined) {
      throw new InputError(
        `${unmarked.name} has no region markers to fast-forward to; give --fast-forward an instruction count`,
      );
    }
    this.lanes = tenants.map((tenant) => ({
      tenant,
      heirs: tenant.workload.sources.map(({ listener }) => listener),
      cores: FunctionalCore.forWorkload(context, tenant.index, tenant.workload),
    }));
    for (const core of this.cores) core.retireUpTo(goal === 'roi' ? Infinity : goal);
    this.ticker = context.bus.addTicker(this);
  }

  get isOver(): boolean {
    return this.state === 'over';
  }

  get allEnded(): boolean {
    return this.lanes.every(hasEnded);
  }

  /** Of all cores. */
  get instructions(): number {
    return this.cores.reduce((sum, core) => sum + core.retired, 0);
  }

  /** Changes nothing unless the bus was interrupted. */
  review(): void {
    if (this.state === 'due') this.handOver();
    if (this.state !== 'running') return;
    const arrived = this.lanes.filter((lane) => this.hasArrived(lane) || hasEnded(lane));
    for (const { cores } of arrived) for (const core of cores) core.stop();
    if (arrived.length < this.lanes.length) return;
    this.state = 'stopped';
    // A turn covers cycles that the bus has yet to reach, and the guest may have seen them on its clock.
    const { bus } = this.context;
    bus.wake(this.ticker, Math.max(bus.now, ...this.cores.map((core) => core.nextTurn)) - bus.now);
  }

  tick(): number {
    this.state = 'due';
    this.context.bus.interrupt();
    return Tick.Sleep;
  }

  /** By core. */
  get cores(): FunctionalCore[] {
    return this.lanes.flatMap(({ cores }) => cores);
  }

  private hasArrived({ tenant, cores }: Lane): boolean {
    const { goal } = this;
    return goal === 'roi' ? tenant.inRegion : cores.some((core) => core.retired >= goal);
  }

  private handOver(): void {
    this.state = 'over';
    for (const lane of this.lanes) {
      const { workload, name } = lane.tenant;
      workload.sources.forEach((source, index) => (source.listener = lane.heirs[index]));
      if (hasEnded(lane)) this.context.warn(`${name} ended during the fast-forward.`);
    }
  }
}

function hasEnded({ cores }: Lane): boolean {
  return cores.every((core) => core.finished);
}

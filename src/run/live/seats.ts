// Finds what belongs to a core. A mix has one core for each workload, and a lone workload has them all.
import { InputError } from '../../kernel/errors.js';
import type { InstructionSource } from '../../ports/workload.js';
import type { Processor } from '../../workload/linux/processor.js';
import type { ProgramProfiler } from '../observers/program-profiler.js';
import type { Simulation } from '../simulation.js';
import type { Tenant } from '../workloads/tenant.js';

export interface Seat {
  core: number;
  tenant: Tenant;
  source: InstructionSource;
  /** These two are null for a trace. */
  processor: Processor | null;
  profiler: ProgramProfiler | null;
}

/** The cores that have a workload, by number. */
export function seatsOf(simulation: Simulation): Seat[] {
  return simulation.parts.tenants.flatMap((tenant) =>
    tenant.workload.sources.map((source, index) => ({
      core: tenant.index + index,
      tenant,
      source,
      processor: tenant.process?.sources[index] ?? null,
      profiler: profilerOf(simulation, tenant),
    })),
  );
}

export function profilerOf({ parts }: Simulation, tenant: Tenant): ProgramProfiler | null {
  return parts.profilers.find((profiler) => profiler.tenant === tenant) ?? null;
}

/** The seat of one core, or all if none is given. */
export function chosenSeats(simulation: Simulation, core: number | undefined): Seat[] {
  const seats = seatsOf(simulation);
  if (seats.length === 0) throw new InputError('this run has only generated traffic, and no instructions');
  if (core === undefined) return seats;
  checkCore(simulation, core);
  if (core < seats.length) return [seats[core]];
  throw new InputError(`core ${core} has no workload; choose from 0 to ${seats.length - 1}`);
}

export function checkCore({ request }: Simulation, core: number | undefined): void {
  const { cores } = request.machine;
  if (core !== undefined && !(Number.isInteger(core) && core >= 0 && core < cores))
    throw new InputError(`there is no core ${core}; choose from 0 to ${cores - 1}`);
}

/** Of one core, with any fast-forward. */
export function retirementCounter({ parts }: Simulation, core: number): () => number {
  const own = parts.cores.flat()[core];
  const forerunner = parts.fastForward?.cores[core];
  return () => own.retired + (forerunner?.retired ?? 0);
}

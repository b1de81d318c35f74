import { readFileSync } from 'node:fs';
import { MemoryProfiler } from '../../../src/analysis/sharing/memory-profiler.js';
import { ProgramNames } from '../../../src/analysis/names/program-names.js';
import { Machine } from '../../../src/machine/machine.js';
import { Context } from '../../../src/ports/context.js';
import { openWorkloads } from '../../../src/run/workloads/tenant.js';
import { recordingConsole, requestFor, type Options } from '../../support/simulate.js';

/** A program on a machine, measured from its first cycle. `state` is all that a snapshot would hold. */
export function profiledRun(workload: string, options: Options, profiled = true) {
  const request = requestFor(workload, options);
  const context = new Context({ lineSize: request.machine.lineSize });
  const tenants = openWorkloads(context, request, recordingConsole());
  const process = tenants[0].process!;
  const machine = new Machine(context, request.machine, [process]);
  const profiler = profiled ? new MemoryProfiler(context, machine, 0, process) : null;
  profiler?.setMeasuring(true);
  for (const core of machine.cores[0]) core.retireUpTo(Infinity);
  const { path } = request.workloads[0];
  const run = {
    state: { context, tenants, machine, profiler },
    until(cycle = Infinity) {
      while (process.outcome === null && context.bus.now < cycle) context.bus.runUntil(cycle);
      return run;
    },
    stats: () => context.statistics.read(),
    profile: () => profiler!.report(new ProgramNames(path, readFileSync(path))),
  };
  return run;
}

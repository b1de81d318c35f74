import { PathAnalysis } from '../analysis/realtime/wcet/path-analysis.js';
import { wcetTiming, type WcetMode, type WcetTiming } from '../analysis/realtime/wcet/timing.js';
import type { ProgramEstimate } from '../analysis/realtime/wcet/wcet-text.js';
import { platformTree } from '../interconnect/settings.js';
import { InputError } from '../kernel/errors.js';
import type { MachineConfig } from '../machine/schema.js';
import { treeLayoutOf } from '../machine/tree/tree-system.js';
import type { GuestConsole } from '../ports/workload.js';
import type { RunRequest } from './request.js';
import type { RunResult } from './result.js';
import { Simulation } from './simulation.js';
import { kindOf } from './workloads/workload-kind.js';

export interface WcetOptions {
  mode: WcetMode;
  /** In place of the gap that an unconnected leaf guarantees. */
  prefetchGap?: number;
}

export function machineTiming(machine: MachineConfig, { mode, prefetchGap }: WcetOptions): WcetTiming {
  if (platformTree(machine.interconnect) === null)
    throw new InputError('a WCET estimate needs blocking cores on a memory tree; use --machine bluetree');
  return wcetTiming(treeLayoutOf(machine), mode, prefetchGap);
}

/** Runs the workload once, with the tree to itself, to find its path, and estimates that path's worst case. */
export function estimateWcet(
  request: RunRequest,
  console: GuestConsole,
  options: WcetOptions,
): ProgramEstimate {
  const { workloads, machine } = request;
  const timing = machineTiming(machine, options);
  if (workloads.length > 1 || kindOf(workloads[0]) === 'traffic')
    throw new InputError('a WCET estimate is for one program, not a mix or a traffic generator');
  const path = new PathAnalysis(timing);
  const simulation = Simulation.start({ ...request, machine: alone(machine) }, console, { path });
  let result: RunResult;
  try {
    simulation.advance(Infinity);
    result = simulation.result();
  } finally {
    simulation.close();
  }
  checkPath(result, path, simulation.hasStartedThreads);
  const { exitCode, instructions, warnings } = result;
  if (treeLayoutOf(machine).prefetching?.merging === 'none')
    warnings.push(
      'With interconnect.prefetcher.merging=none, a run can exceed the estimate with prefetching.',
    );
  if (exitCode !== 0)
    warnings.push(`The program exited with status ${exitCode}; the estimate is for that path.`);
  return {
    workload: workloads[0].name,
    exitCode,
    instructions,
    timing,
    ...path.estimate(result.cycles),
    warnings,
  };
}

/** The same core at the same leaf, with nothing else on the tree. */
function alone(machine: MachineConfig): MachineConfig {
  const { placement } = treeLayoutOf(machine);
  const interconnect = { ...machine.interconnect, placement: [...placement] };
  return {
    ...machine,
    interconnect: { ...interconnect, neighbours: 'none', unconnected: [], prefetcher: [] },
  };
}

function checkPath(
  { status, message, workloads, stats }: RunResult,
  path: PathAnalysis,
  hasThreads: boolean,
): void {
  const [name] = workloads;
  if (status !== 'completed' && status !== 'limit')
    throw new InputError(
      `${name} did not run to its end, so it has no path to estimate: ${message ?? status}`,
    );
  if (hasThreads)
    throw new InputError(`${name} has several threads, so its path depends on timing; run it with one`);
  if (path.requests !== stats['tree.client0.requests'] || stats['core0.instructions'] === 0)
    throw new InputError(`${name} ended before its measured region began, so there is nothing to estimate`);
}

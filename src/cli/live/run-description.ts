// A run on a daemon, in words and as JSON.
import type { Breakpoint, Run } from '../../../clients/typescript/index.js';
import { grouped, printable } from '../../analysis/report-text.js';

/** For a finished run, how it ended. */
export function stateOf(run: Run): string {
  if (run.state === 'FINISHED') return run.status;
  if (run.catchingUp && run.state !== 'QUEUED' && run.failure === null) return 'catching up';
  return run.state === 'RUNNING' && run.waitingForInput ? 'waiting for input' : run.state.toLowerCase();
}

/** Why it stands still, unless that is only because it was told to. */
export function reasonOf({ failure, hitBreakpoint, stopReason }: Run): string {
  return (
    failure?.message ?? (hitBreakpoint === 0 ? stopReason : `breakpoint ${hitBreakpoint}: ${stopReason}`)
  );
}

export function originOf({ parentId, forkCycle }: Run): string {
  return parentId === '' ? '' : `fork of ${parentId} at ${grouped(forkCycle)}`;
}

export function describeRun(run: Run): string {
  const { cycle = 0, instructions = 0 } = run.progress ?? {};
  const label = [run.name, originOf(run)].filter(Boolean).join(', ');
  const place = run.functional ? `after ${grouped(instructions)} instructions` : `at cycle ${grouped(cycle)}`;
  const state = stateOf(run) === 'catching up' ? `${run.state.toLowerCase()} (catching up)` : stateOf(run);
  const pace =
    run.cyclesPerSecond > 0 && run.endedAtMs === 0 ? `paced to ${run.cyclesPerSecond} cycles/s` : '';
  const parts = [`${run.id}${label && ` (${label})`}: ${state} ${place}`, reasonOf(run), pace];
  return printable(parts.filter(Boolean).join('; '));
}

export function conditionOf(breakpoint: Breakpoint): string {
  const where = breakpoint.core === undefined ? '' : ` on core ${breakpoint.core}`;
  switch (breakpoint.condition) {
    case 'cycle':
      return `cycle ${grouped(breakpoint.cycle)}`;
    case 'address':
      return `address ${breakpoint.address}${where}`;
    case 'lock':
      return `lock ${breakpoint.lock}${where}`;
    case 'phase':
      return `phase ${breakpoint.phase}`;
    case 'statistic': {
      const { pattern, below, value, everyCycles } = breakpoint.statistic;
      const interval = everyCycles === 0 ? '' : `, tested every ${grouped(everyCycles)} cycles`;
      return `${pattern} ${below ? '<=' : '>='} ${value}${interval}`;
    }
    default:
      return 'a condition of a later release';
  }
}

export function runListing(run: Run): object {
  return {
    id: run.id,
    name: run.name || null,
    state: run.state.toLowerCase(),
    status: run.status || null,
    failure: run.failure?.message ?? null,
    workloads: run.workloads,
    cores: run.cores,
    createdAt: new Date(run.createdAtMs).toISOString(),
    endedAt: run.endedAtMs === 0 ? null : new Date(run.endedAtMs).toISOString(),
    cycle: run.functional ? null : (run.progress?.cycle ?? 0),
    instructions: run.progress?.instructions ?? 0,
    waitingForInput: run.waitingForInput,
    catchingUp: run.catchingUp,
    parent: run.parentId === '' ? null : { id: run.parentId, cycle: run.forkCycle },
    changes: run.changes,
    breakpoints: run.breakpoints,
    hitBreakpoint: run.hitBreakpoint || null,
    stopReason: run.stopReason || null,
    cyclesPerSecond: run.cyclesPerSecond || null,
    epoch: run.epoch,
  };
}

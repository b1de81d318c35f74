import type { CoreState } from '../../../clients/typescript/views.js';
import { PROCESS_ID, type Thread } from '../../workload/linux/thread.js';
import type { Simulation } from '../simulation.js';
import type { Seat } from './seats.js';

export interface CoreActivity {
  state: CoreState;
  thread?: string;
  activity?: string;
}

/** An empty core is asleep while a thread that last ran on it is blocked, and otherwise idle. */
export function activityOfCore({ parts }: Simulation, seat: Seat | undefined): CoreActivity {
  if (seat === undefined) return { state: 'idle', activity: 'no workload' };
  const { core, tenant, processor, profiler } = seat;
  const hasEnded =
    parts.cores[tenant.index][core - tenant.index].finished || tenant.workload.outcome !== null;
  if (hasEnded) return { state: 'done' };
  if (processor === null || profiler === null) return { state: 'running' };
  const { ledger } = profiler.sync.books;
  const isOwn = (thread: Thread): boolean => tenant.index + thread.core === core;
  const thread = processor.thread ?? ledger.kernel.scheduler.blocked.findLast(isOwn);
  if (thread === undefined) return { state: 'idle' };
  const { kind, name } = profiler.sync.activityOf(thread) ?? { kind: 'running', name: 'running' };
  const spins = kind === 'lock' || kind === 'wait' || kind === 'barrier';
  return {
    state: processor.thread === null ? 'sleeping' : spins ? 'spinning' : 'running',
    thread: ledger.threadName(thread.id - PROCESS_ID),
    activity: name,
  };
}

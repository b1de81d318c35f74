// What clients can do to a run that has not ended.
import { DaemonError } from '../../../clients/typescript/errors.js';
import type {
  Breakpoint,
  EventFilter,
  FollowRequest,
  RewindRequest,
  Run,
  StepRequest,
} from '../../../clients/typescript/index.js';
import type { Goal } from '../../run/live/watched-run.js';
import { count, requireRoom, requireState, requireValid } from '../failures.js';
import type { Limits } from '../limits.js';
import type { Answer } from '../process/run-messages.js';
import { removeStrayFiles, usableAt } from '../store/checkpoints.js';
import type { Origin } from '../store/run-record.js';
import type { HostedRun } from './hosted-run.js';
import type { RunDriver } from './run-driver.js';

const DEFAULT_FOLLOW_CYCLES = 1_000_000;

export async function resume(driver: RunDriver): Promise<void> {
  driver.proceed(Infinity);
  await driver.run.save();
}

export async function step(driver: RunDriver, request: StepRequest): Promise<void> {
  const { cycles, instructions, events, core, filter } = request;
  requireValid(
    core === undefined || instructions > 0,
    'core goes with instructions; for events, put it in the filter',
  );
  requireValid(filter === null || events > 0, 'a filter needs a number of events');
  if (instructions === 0 && events === 0) return travel(driver, count('cycles', cycles, 1), null);
  const goal = {
    instructions: count('instructions', instructions, 0) || undefined,
    events: count('events', events, 0) || undefined,
    core,
    filter,
  };
  return travel(driver, count('cycles', cycles, 0) || Number.MAX_SAFE_INTEGER, goal);
}

export async function follow(driver: RunDriver, request: FollowRequest): Promise<Answer<'hops'>> {
  const { core, address, physical, maxCycles } = request;
  await travel(driver, count('maxCycles', maxCycles, 0) || DEFAULT_FOLLOW_CYCLES, {
    miss: { core, address, physical },
  });
  return driver.followed;
}

async function travel(driver: RunDriver, cycles: number, goal: Goal | null): Promise<void> {
  requireValid(!driver.run.info.functional, 'a functional run has no cycles to step');
  requireBetweenSlices(driver.run, 'stepped');
  if (goal === null) driver.proceed(cycles);
  else {
    await driver.errand(async (worker) => {
      requireBetweenSlices(driver.run, 'stepped');
      await worker.call('aim', goal);
      // Another client may have set it going meanwhile.
      if (driver.run.info.state !== 'PAUSED') {
        await worker.call('aim', null);
        throw new DaemonError('WRONG_STATE', `run ${driver.run.info.id} must be paused to be stepped`);
      }
      driver.followed = { hops: [], complete: false };
      driver.proceed(cycles, goal);
    });
  }
  await driver.nextStop();
}

export async function save(driver: RunDriver): Promise<void> {
  requireBetweenSlices(driver.run, 'saved');
  await driver.errand((worker) => worker.call('save', null));
}

export async function pace(driver: RunDriver, cyclesPerSecond: number): Promise<void> {
  checkPace(cyclesPerSecond);
  await commit(driver.run, { cyclesPerSecond }).finally(() => driver.paceChanged());
}

export function checkPace(cyclesPerSecond: number): void {
  requireValid(
    cyclesPerSecond === 0 || (cyclesPerSecond >= 0.01 && Number.isFinite(cyclesPerSecond)),
    'a pace is at least 0.01 cycles a second, or 0 for full speed',
  );
}

export function change(driver: RunDriver, settings: string[]): Promise<void> {
  const { run } = driver;
  requireValid(settings.length > 0, 'a change needs a setting, such as l2.prefetcher=best-offset');
  return driver.errand(async (worker) => {
    const changes = await worker.call('change', settings);
    try {
      // After a crash of the daemon, the log may hold output that the changed run will not repeat.
      const { outputOffset } = worker.position;
      if (run.output.writtenBytes > outputOffset) run.cutAt(run.cycle, outputOffset);
      await commit(run, { changes });
    } catch (error) {
      await worker.close();
      throw error;
    }
    run.liveStatistics = null;
    // The change stands, whatever becomes of this process.
    await worker.readStatistics().catch(() => undefined);
    run.announce('statistics');
  });
}

export function setBreakpoint(driver: RunDriver, wanted: Breakpoint | null, limits: Limits): Promise<void> {
  const { run } = driver;
  requireValid(
    wanted?.condition !== undefined,
    'a breakpoint needs a cycle, an address, a lock, a phase or a statistic',
  );
  return driver.errand(async (worker) => {
    requireRoom(
      run.info.breakpoints.length < limits.breakpoints,
      `a run may have ${limits.breakpoints} breakpoints`,
    );
    requireValid(
      wanted.condition !== 'cycle' || wanted.cycle > run.cycle,
      `the run is already at cycle ${run.cycle}; break at a later one, or rewind`,
    );
    const added = { ...wanted, id: run.record.lastBreakpointId + 1 };
    worker.isWatching = false;
    await worker.call('watch', {
      breakpoints: [...run.info.breakpoints, added],
      added: added.id,
      filters: driver.filters,
    });
    run.record.lastBreakpointId++;
    await commit(run, { breakpoints: [...run.info.breakpoints, added] });
  });
}

export async function clearBreakpoint(driver: RunDriver, id: number): Promise<void> {
  const { breakpoints } = driver.run.info;
  const ids = breakpoints.map((each) => each.id);
  requireValid(
    id === 0 || ids.includes(id),
    `there is no breakpoint ${id}; the run has ${ids.join(', ') || 'none'}`,
  );
  const left = breakpoints.filter((each) => id !== 0 && each.id !== id);
  await commit(driver.run, { breakpoints: left }).finally(() => driver.watchesChanged());
}

/** `isWanted` tells whether its subscription is still there. */
export function addFilter(
  driver: RunDriver,
  key: number,
  filter: EventFilter,
  isWanted: () => boolean,
  { eventFilters }: Limits,
): Promise<void> {
  return driver.errand(async (worker) => {
    requireRoom(
      driver.filters.size < eventFilters,
      `at most ${eventFilters} clients may watch a run's bus events`,
    );
    worker.isWatching = false;
    const filters = new Map([...driver.filters, [key, filter]]);
    await worker.call('watch', { breakpoints: driver.run.info.breakpoints, filters });
    if (isWanted()) driver.filters.set(key, filter);
  });
}

export function removeFilter(driver: RunDriver, key: number): void {
  if (driver.filters.delete(key)) driver.watchesChanged();
}

/** Has a run that stands still read its statistics, if nobody has yet. */
export function refreshStatistics(driver: RunDriver): Promise<void> {
  const { run } = driver;
  return driver.errand(async (worker) => {
    if (run.liveStatistics === null) await worker.readStatistics();
    run.announce('statistics');
  });
}

export async function rewind(driver: RunDriver, { cycle, dropChanges }: RewindRequest): Promise<void> {
  const { run, origin } = driver;
  checkPastCycle(run, origin, cycle);
  driver.restart(async () => {
    // Another rewind may have come first.
    const target = Math.min(cycle, run.cycle);
    const isInSnapshot = (at: number): boolean =>
      origin.create.source === 'snapshot' && at <= origin.firstCycle;
    const changes = run.info.changes.filter(
      (each) => !dropChanges || each.cycle < target || isInSnapshot(each.cycle),
    );
    run.record.checkpoints = usableAt(run.record.checkpoints, target, changes.length);
    run.record.rewinding = true;
    run.liveStatistics = null;
    const still = { hitBreakpoint: 0, stopReason: '', failure: null };
    run.update({ ...still, progress: progressAt(run, target), changes, catchingUp: true });
    await run.save();
    removeStrayFiles(run.folder, run.record.checkpoints);
  });
  await refreshStatistics(driver);
}

export function checkPastCycle(run: HostedRun, { firstCycle }: Origin, cycle: number): void {
  requireValid(
    cycle <= run.cycle,
    `run ${run.info.id} has only come to cycle ${run.cycle}; pick an earlier one`,
  );
  requireValid(
    cycle >= firstCycle,
    `run ${run.info.id} began with a snapshot of cycle ${firstCycle}; pick a later one`,
  );
}

/** As near as the recorded samples tell, until the run has caught up. */
export function progressAt(run: HostedRun, cycle: number): Run['progress'] {
  if (cycle === run.cycle) return run.info.progress;
  const { samples } = run;
  const index = samples.firstAfter(cycle) - 1;
  return { ...(index < 0 ? { instructions: 0, phase: '' } : samples.read(index).progress), cycle };
}

/** The fields take effect only if they can be stored. */
async function commit(run: HostedRun, fields: Partial<Run>): Promise<void> {
  const before = Object.fromEntries(Object.keys(fields).map((key) => [key, run.info[key as keyof Run]]));
  run.update(fields);
  try {
    await run.save();
  } catch (error) {
    run.update(before);
    throw error;
  }
}

function requireBetweenSlices({ info }: HostedRun, verb: string): void {
  requireState(info.state === 'PAUSED', `run ${info.id} must be paused to be ${verb}`);
  requireState(!info.waitingForInput, `run ${info.id} cannot be ${verb} while it waits for input; resume it`);
}

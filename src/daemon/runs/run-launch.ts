// The two ways in which a run comes into being. Each loads it, so that bad input fails before there is a run.
import { withDefaults } from '../../../clients/typescript/codec.js';
import type { CreateRequest, ForkRequest, Run } from '../../../clients/typescript/index.js';
import { count, requireState, requireValid } from '../failures.js';
import { shareCheckpoints, usableAt } from '../store/checkpoints.js';
import { copyIfPresent, flush } from '../store/files.js';
import type { RunFolder } from '../store/run-folder.js';
import { newRecord, type Origin, readOrigin } from '../store/run-record.js';
import { SampleLog } from '../store/sample-log.js';
import { checkName } from './create-check.js';
import { HostedRun, wireProgress } from './hosted-run.js';
import { checkPastCycle, progressAt } from './run-controls.js';
import type { RunDriver } from './run-driver.js';
import type { RunServices } from './run-services.js';
import type { RunWorker } from './run-worker.js';

/** Fills in a blank run, and starts its worker. Only few may load at once, so `work` waits for no other run. */
export type Launch = (
  run: HostedRun,
  load: (work: (worker: RunWorker) => Promise<Origin>) => Promise<Origin>,
) => Promise<Origin>;

export function blankRun(id: string, folder: RunFolder, { limits }: RunServices): HostedRun {
  const progress = { cycle: 0, instructions: 0 };
  const run = withDefaults<Run>('Run', { id, state: 'QUEUED', createdAtMs: Date.now(), progress });
  return new HostedRun(folder, newRecord(run), limits);
}

export function launchFrom(request: CreateRequest, { uploads }: RunServices): Launch {
  return (run, load) =>
    load(async (worker) => {
      const { name, paused, cyclesPerSecond, keepInputOpen } = request;
      const prepared = await worker.prepare(request);
      const { origin } = prepared;
      const { workloads, cores, functional, changes, progress } = await worker.start(origin.create, null);
      await flush(uploads.folder, ...prepared.uploads.map((sha256) => uploads.use(sha256)));
      Object.assign(run.record, { paused, inputEnded: !keepInputOpen, uploads: prepared.uploads });
      // A snapshot of another build starts from nothing, and catches up.
      const cycle = Math.max(progress.cycle, origin.firstCycle);
      const described = { name, workloads, cores, functional, changes, cyclesPerSecond };
      run.update({ ...described, progress: wireProgress({ ...progress, cycle }) });
      return origin;
    });
}

/** `driver` is the parent's, unless that has ended. */
export function forkOf(parent: HostedRun, driver: RunDriver | undefined, request: ForkRequest): Launch {
  const { id } = parent.info;
  checkName(request.name);
  requireState(
    parent.record.replayable,
    `run ${id} was stored by a release that kept no recipe; start it afresh`,
  );
  requireValid(
    request.cycle !== undefined || !parent.ended,
    `run ${id} has ended; name the cycle at which to fork it`,
  );
  const inherited = driver?.origin ?? readOrigin(parent.folder);
  if (request.cycle !== undefined) checkPastCycle(parent, inherited, request.cycle);
  const cycles = request.cycles === undefined ? inherited.create.cycles : count('cycles', request.cycles, 1);
  const origin = { ...inherited, create: { ...inherited.create, cycles } };

  return async (run, load) => {
    const isWarm = driver?.hasProcess && !parent.ended && !parent.info.waitingForInput;
    if (request.cycle !== undefined || !isWarm) inherit(run, parent, request);
    else {
      await driver
        .errand(async (parentWorker) => {
          if (parentWorker.hasWorkToLose) await parentWorker.checkpoint();
          inherit(run, parent, request);
        })
        .catch((error: unknown) => {
          // It has begun to wait since, so it is forked from an earlier checkpoint after all.
          if (!parent.info.waitingForInput || run.info.parentId !== '') throw error;
          inherit(run, parent, request);
        });
    }
    requireValid(
      cycles === undefined || cycles > run.cycle,
      `the fork would stop at cycle ${cycles}, and is already at ${run.cycle}; give it a later limit in cycles`,
    );
    await copyLogs(parent, run);
    return load((worker) => worker.start(origin.create, run.info.changes).then(() => origin));
  };
}

function inherit(run: HostedRun, parent: HostedRun, request: ForkRequest): void {
  const { settings, name, paused, cycle = parent.cycle } = request;
  const { id, workloads, cores, functional, cyclesPerSecond } = parent.info;
  requireValid(cycle <= parent.cycle, `run ${id} has just been rewound; try again`);
  const shared = parent.info.changes.filter((each) => settings.length === 0 || each.cycle <= cycle);
  const checkpoints = usableAt(parent.record.checkpoints, cycle, shared.length);
  shareCheckpoints(checkpoints, parent.folder, run.folder);
  const { inputEnded, uploads } = parent.record;
  Object.assign(run.record, { paused, inputEnded, uploads, checkpoints, rewinding: true });
  run.update({
    ...{ name, workloads, cores, functional, cyclesPerSecond },
    parentId: id,
    forkCycle: cycle,
    catchingUp: true,
    progress: progressAt(parent, cycle),
    changes: settings.length === 0 ? shared : [...shared, { cycle, settings }],
  });
}

/** Whatever lies beyond the fork is cut off once it has caught up. */
async function copyLogs(parent: HostedRun, run: HostedRun): Promise<void> {
  const { epoch, id } = parent.info;
  for (const part of ['output', 'input'] as const)
    await copyIfPresent(parent.folder.file(part), run.folder.file(part));
  await SampleLog.copy(parent.folder, run.folder);
  if (parent.isDeleted) throw parent.deletion;
  requireState(
    parent.cycle >= run.cycle && (parent.rewindSince(epoch)?.cycle ?? Infinity) >= run.cycle,
    `run ${id} was rewound while it was being forked; try again`,
  );
  await Promise.all([run.flushLogs(), flush(run.folder.file('input'))]);
}

import {
  type Client,
  type CreateRequest,
  type Draft,
  type NamedUpload,
  uploadFile,
} from '../../../clients/typescript/index.js';
import type { InputFile } from '../../run/request.js';
import { tracesOfSnapshot } from '../../run/snapshot.js';
import type { Delivery } from './delivery.js';
import { ExitStatus } from '../exit-status.js';
import { fetchEndedRun, followRun } from '../live/follow-run.js';
import { readPipedInput } from '../host-input.js';
import type { ProgressDisplay } from '../progress-display.js';
import type { RunOptions } from './run-options.js';
import type { RunSource } from './run-source.js';

/** Starts a run on a daemon, and unless it is detached sees it through. Returns the exit status. */
export async function runRemotely(
  client: Client,
  source: RunSource,
  delivery: Delivery,
  options: RunOptions,
  display?: ProgressDisplay,
): Promise<number> {
  const { screen } = delivery;
  const create = {
    ...(await uploadSource(client, source)),
    paused: options.paused,
    name: options.name,
    sampleCycles: options.sampleCycles,
    memoryBytes: options.memory,
    cyclesPerSecond: options.pace,
    timeline: options.recordTimeline,
  };
  if (options.detach) {
    const input = await readPipedInput();
    if (input === null) screen.warn('standard input stayed silent for a second, so the guest gets none');
    const inputSha256 = input?.length ? await client.uploadBytes(input) : undefined;
    screen.printLines([(await client.create({ ...create, inputSha256 })).id]);
    return ExitStatus.Success;
  }

  const creating = client.create({
    ...create,
    saveSnapshot: options.save !== undefined,
    keepInputOpen: true,
  });
  // If cancelling fails, the run has ended by itself or the daemon is gone; either shows below.
  const cancel = (): void => void creating.then(({ id }) => client.cancel(id)).catch(() => undefined);
  process.once('SIGINT', cancel);
  try {
    const { id } = await creating;
    if (options.paused) screen.notice(`run ${id} is paused; \`fetchline resume ${id}\` starts it`);
    if (!(await followRun(client, id, delivery, { feedInput: true, display }))) cancel();
    return await delivery.deliver(await fetchEndedRun(client, id));
  } finally {
    process.off('SIGINT', cancel);
  }
}

async function uploadSource(client: Client, source: RunSource): Promise<Draft<CreateRequest>> {
  if ('snapshotPath' in source) {
    await uploadAll(client, tracesOfSnapshot(source.snapshotPath));
    return {
      snapshot: { sha256: await uploadFile(client, source.snapshotPath), changes: source.changes },
      cycles: source.cycles ?? undefined,
    };
  }
  const { workloads, files, machine, preset, instructions, cycles, fastForward, ...plainFields } =
    source.request;
  const recipe = {
    ...plainFields,
    workloads: await uploadAll(client, workloads),
    files: await uploadAll(client, files),
    // Beside a whole machine, the preset gives its defaults to later changes and forks.
    ...(source.forDaemon ?? { machineJson: JSON.stringify(machine), preset }),
    instructions: instructions ?? undefined,
    ...(fastForward === 'roi' ? { fastForwardToRegion: true } : { fastForward }),
  };
  return { recipe, cycles: cycles ?? undefined };
}

async function uploadAll(client: Client, files: InputFile[]): Promise<NamedUpload[]> {
  const hashes = new Map<string, string>();
  const uploads: NamedUpload[] = [];
  for (const { name, path } of files) {
    const sha256 = hashes.get(path) ?? (await uploadFile(client, path));
    hashes.set(path, sha256);
    uploads.push({ name, sha256 });
  }
  return uploads;
}

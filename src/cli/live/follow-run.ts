import { openSync } from 'node:fs';
import { filter, firstValueFrom, map, takeWhile } from 'rxjs';
import {
  type AttachRequest,
  type Client,
  type Draft,
  type Event,
  type Run,
  type Sample,
} from '../../../clients/typescript/index.js';
import { grouped } from '../../analysis/report-text.js';
import { withFile } from '../../kernel/file-errors.js';
import type { RunResult } from '../../run/result.js';
import type { Delivery, EndedRun } from '../run/delivery.js';
import { inputFeeder } from './input-feeder.js';
import { fillAndClose } from '../run/output-folder.js';
import { progressBar, type ProgressDisplay } from '../progress-display.js';
import { describeRun, reasonOf, stateOf } from './run-description.js';
import type { EventWriter } from './sample-stream.js';

export interface FollowOptions {
  /** Answer the guest's reads from this process's standard input. */
  feedInput: boolean;
  /** In place of the progress bar. */
  display?: ProgressDisplay;
  /** Which samples to ask for, and where all events go besides. */
  stream?: { samples: Draft<AttachRequest>; write: EventWriter };
}

/** Shows a run on a daemon until it ends, or until nobody reads its output. Returns whether it ended. */
export async function followRun(
  client: Client,
  runId: string,
  delivery: Delivery,
  options: FollowOptions,
): Promise<boolean> {
  const { screen } = delivery;
  const display = options.display ?? (delivery.showsBar ? await progressBar(screen) : undefined);
  const feed = options.feedInput ? inputFeeder(client, runId, screen) : undefined;
  let run: Run | undefined;
  let sample: Sample | undefined;
  let outputBytes = 0;
  let ended = false;

  const draw = (): void => {
    if (run === undefined || !sample?.progress) return;
    const note = run.state === 'RUNNING' && !run.catchingUp ? undefined : stateOf(run);
    display?.update({ ...sample.progress, functional: run.functional }, sample.hostSeconds, note);
  };
  const handle = (event: Event): void => {
    options.stream?.write(event);
    if (event.kind === 'output') {
      delivery.guestOutput(event.output.stream === 'STDERR' ? 'stderr' : 'stdout', event.output.data);
      outputBytes = event.output.offset + event.output.data.length;
    } else if (event.kind === 'sample') {
      sample = event.sample;
      draw();
    } else if (event.kind === 'state') {
      if (isNews(event.state, run)) screen.notice(describeRun(event.state));
      run = event.state;
      if (run.state === 'PAUSED' || run.state === 'QUEUED' || run.catchingUp) draw();
    } else if (event.kind === 'rewound') {
      const { cycle, outputOffset } = event.rewound;
      const again =
        outputOffset < outputBytes ? `; its output comes again from byte ${grouped(outputOffset)}` : '';
      // A new fork also goes back, from its parent's present, but before anything of it is shown.
      if (sample !== undefined) screen.notice(`run ${runId} was rewound to cycle ${grouped(cycle)}${again}`);
      outputBytes = Math.min(outputBytes, outputOffset);
    } else if (event.kind === 'inputWanted') {
      if (feed === undefined) screen.showStatus('waiting for standard input, which attach --stdin sends');
      else screen.clearStatus();
      feed?.();
    } else if (event.kind === 'outputDropped') {
      screen.warn(`the daemon did not keep the last ${grouped(event.outputDropped.bytes)} bytes of output`);
    } else if (event.kind === 'end') ended = true;
  };
  const events = client.attach(runId, { ...options.stream?.samples, output: true });
  await events.pipe(takeWhile(() => !screen.closed.stdout)).forEach(handle);
  return ended;
}

/** Whether the run has come to a stop that nobody asked for. */
function isNews(run: Run, before: Run | undefined): boolean {
  // Every run passes through the queue before its first cycle, so only one that was found there counts.
  if (run.state === 'QUEUED') return before === undefined;
  if (run.state !== 'PAUSED' || (run.hitBreakpoint === 0 && run.failure === null)) return false;
  return (
    before?.state !== 'PAUSED' ||
    reasonOf(before) !== reasonOf(run) ||
    before.progress?.cycle !== run.progress?.cycle
  );
}

/** The run as it is when it is next found paused or ended. */
export function nextStop(client: Client, runId: string): Promise<Run> {
  return firstValueFrom(
    client.attach(runId).pipe(
      map((event) => (event.kind === 'state' ? event.state : null)),
      filter((run): run is Run => run !== null && run.state !== 'RUNNING' && run.state !== 'QUEUED'),
    ),
  );
}

/** Waits for the run to end. */
export async function fetchEndedRun(client: Client, runId: string, wait = true): Promise<EndedRun> {
  const { result, writtenFiles, hasSnapshot } = await client.result(runId, { wait });
  return {
    result: result as RunResult,
    writtenFiles: writtenFiles.map(({ name }) => ({
      name,
      chunks: () => client.downloadWrittenFile(runId, name),
    })),
    saveSnapshot: hasSnapshot ? (path) => downloadSnapshot(client, runId, path) : null,
  };
}

export function downloadSnapshot(client: Client, runId: string, path: string): Promise<void> {
  const file = withFile(`write ${path}`, () => openSync(path, 'w'));
  return fillAndClose(file, client.downloadSnapshot(runId));
}

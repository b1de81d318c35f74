import { openSync } from 'node:fs';
import { takeWhile } from 'rxjs';
import type { Client, Event, Run, Sample } from '../../clients/typescript/index.js';
import { grouped } from '../analysis/report-text.js';
import type { RunResult } from '../run/result.js';
import { withFile } from '../kernel/file-errors.js';
import type { Delivery, EndedRun } from './delivery.js';
import { inputReader } from './host-input.js';
import { fillAndClose } from './output-folder.js';
import { progressBar, type ProgressDisplay } from './progress-display.js';

export interface FollowOptions {
  /** Answer the guest's reads from this process's standard input. */
  feedInput: boolean;
  /** In place of the progress bar. */
  display?: ProgressDisplay;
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
  const feed = options.feedInput ? inputFeeder(client, runId) : undefined;
  let run: Run | undefined;
  let sample: Sample | undefined;
  let ended = false;

  const draw = (): void => {
    if (run === undefined || !sample?.progress) return;
    const note = run.state === 'PAUSED' ? 'paused' : undefined;
    display?.update({ ...sample.progress, functional: run.functional }, sample.hostSeconds, note);
  };
  const handle = (event: Event): void => {
    if (event.kind === 'output') {
      delivery.guestOutput(event.output.stream === 'STDERR' ? 'stderr' : 'stdout', event.output.data);
    } else if (event.kind === 'sample') {
      sample = event.sample;
      draw();
    } else if (event.kind === 'state') {
      run = event.state;
      if (run.state === 'PAUSED') draw();
    } else if (event.kind === 'inputWanted') {
      if (feed === undefined) screen.showStatus('waiting for standard input, which attach --stdin sends');
      else screen.clearStatus();
      feed?.();
    } else if (event.kind === 'outputDropped') {
      screen.warn(`the daemon did not keep the last ${grouped(event.outputDropped.bytes)} bytes of output`);
    } else if (event.kind === 'end') ended = true;
  };
  const events = client.attach(runId, { output: true });
  await events.pipe(takeWhile(() => !screen.closed.stdout)).forEach(handle);
  return ended;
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

/** Each call sends one more chunk of standard input, in order. */
function inputFeeder(client: Client, runId: string): () => void {
  const read = inputReader();
  let sending = Promise.resolve();
  return () => {
    sending = sending
      .then(read)
      .then((bytes) => (bytes.length > 0 ? client.sendInput(runId, bytes) : client.endInput(runId)))
      // The run has ended or the daemon is gone, and the stream of events says which.
      .catch(() => undefined);
  };
}

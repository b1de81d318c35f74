import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputInterrupted } from '../../daemon/blocking-io.js';
import { tuneCompilerFor } from '../../daemon/compiler-hints.js';
import { Slicer } from '../../daemon/slicer.js';
import { InputError } from '../../kernel/errors.js';
import type { GuestConsole } from '../../ports/workload.js';
import { exportPaths } from '../../run/observers/trace-export.js';
import type { RunRequest } from '../../run/request.js';
import { Simulation } from '../../run/simulation.js';
import type { Delivery } from './delivery.js';
import { refuseOverwriting, requireWritableFile } from '../host-files.js';
import { readInputBlocking } from '../host-input.js';
import { progressBar, type ProgressDisplay } from '../progress-display.js';
import type { RunOptions } from './run-options.js';
import type { RunSource } from './run-source.js';

const REDRAW_MS = 200;

/** Simulates in this process, and returns the exit status. */
export async function runEmbedded(
  source: RunSource,
  delivery: Delivery,
  options: RunOptions,
): Promise<number> {
  const { exportTrace, timeline, requests } = options;
  if (exportTrace !== undefined && 'request' in source) checkExport(exportTrace, source.request, options);
  const console: GuestConsole = {
    read: () => readInputBlocking(() => delivery.screen.clearStatus()),
    write: (stream, bytes) => delivery.guestOutput(stream, bytes),
  };
  const { cycles } = 'request' in source ? source.request : source;
  const simulation =
    'request' in source
      ? Simulation.start(source.request, console, { exportTrace, timeline: timeline !== undefined })
      : Simulation.resume(source.snapshotPath, console, {
          cycles,
          plugins: source.plugins,
          changes: source.changes,
        });
  try {
    if (timeline !== undefined && !simulation.runsPrograms) {
      throw new InputError('--timeline needs a program or a scenario, which have threads; leave it out');
    }
    const log = requests === undefined ? undefined : simulation.logRequests(requests);
    await simulate(simulation, delivery);
    if (!simulation.finished) simulation.cancel();
    const result = simulation.result();
    const atCycleLimit = result.status === 'limit' && simulation.progress().cycle === cycles;
    return await delivery.deliver({
      result,
      writtenFiles: simulation.writtenFiles().map(({ name, bytes }) => ({ name, chunks: () => [bytes] })),
      saveSnapshot: atCycleLimit ? (path) => simulation.save(path) : null,
      finishRequests: () => log?.finish(),
      timeline: () => simulation.timeline(),
      finishExport: exportTrace === undefined ? undefined : () => simulation.finishExport(),
    });
  } finally {
    simulation.close();
  }
}

function checkExport(
  target: string,
  request: RunRequest,
  { json, machine, requests, plugin = [] }: RunOptions,
): void {
  if (target === '-') throw new InputError('--export-trace needs a file; a trace cannot go to stdout');
  requireWritableFile(target);
  const inputs = [...request.workloads, ...request.files].map(({ path }) => path);
  for (const path of exportPaths(target, request.machine.cores)) {
    refuseOverwriting('--export-trace', path, [...inputs, ...plugin, json, machine, requests]);
    requireWritableFile(path);
  }
}

/** Returns early on Ctrl-C, or when nobody reads the guest's output any more. */
async function simulate(simulation: Simulation, delivery: Delivery): Promise<void> {
  tuneCompilerFor(simulation);
  const slicer = new Slicer(simulation);
  let interrupted = false;
  const interrupt = (): void => void (interrupted = true);
  let bar: ProgressDisplay | undefined;
  let drawnAt = performance.now();
  process.on('SIGINT', interrupt);
  try {
    while (!simulation.finished && !interrupted && !delivery.screen.closed.stdout) {
      if (delivery.showsBar && performance.now() - drawnAt >= REDRAW_MS) {
        bar ??= await progressBar(delivery.screen);
        drawnAt = performance.now();
        bar.update({ ...simulation.progress(), functional: simulation.request.functional }, drawnAt / 1000);
      }
      slicer.runSlice();
      await nextTurn();
    }
  } catch (error) {
    if (!(error instanceof InputInterrupted)) throw error;
  } finally {
    process.off('SIGINT', interrupt);
  }
}

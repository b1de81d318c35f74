// One bundle serves the command line, the daemon's runs and the library, so all share one snapshot layout.
export * from '../index.js';
export { runCommandLine } from '../cli/program.js';

export const loadScenarioModule = (): Promise<object> => import('../scenario/index.js');

export async function serveRun(): Promise<void> {
  await (await import('../daemon/process/run-process.js')).serveDaemon();
}

export async function serveJobs(): Promise<void> {
  (await import('../cli/batch/job-worker.js')).serveJobs();
}

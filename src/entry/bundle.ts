// One bundle serves the command line, the daemon's runs and the library, so all share one snapshot layout.
export * from '../index.js';
export { runCommandLine } from '../cli/program.js';

export const loadScenarioModule = (): Promise<object> => import('../scenario/index.js');

export async function serveRun(): Promise<void> {
  await import('../daemon/run-process.js');
}

export async function serveJobs(): Promise<void> {
  (await import('../cli/job-worker.js')).serveJobs();
}

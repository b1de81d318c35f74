import { createRequire } from 'node:module';
import { afterAll } from 'vitest';
import { packagePath } from '../../../src/kernel/package-path.js';
import { encodeScenario, threadCount } from '../../../src/scenario/encoding.js';
import { buildScenario, type Scenario, scenario, type ScenarioProgram } from '../../../src/scenario/index.js';
import { finish, type Options, recordingConsole, requestFor, scratchFolder } from '../../support/simulate.js';

// The built simulator, which spins several times faster than its sources do under vitest.
const { Simulation } = createRequire(import.meta.url)(packagePath('dist/bundle.cjs'));

export const build = (describe: (s: Scenario) => void) => buildScenario(scenario(describe));

export const asText = (parameters: Record<string, unknown>) =>
  Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, String(value)]));

/** Runs scenario programs with every checker on, and with a core for each thread unless `set` says otherwise. */
export function scenarioRunner() {
  const folder = scratchFolder();
  afterAll(folder.remove);
  function run(program: ScenarioProgram, { set = [], ...options }: Options = {}) {
    const path = folder.write('program', encodeScenario(program));
    const cores = set.some((setting) => setting.startsWith('cores='))
      ? []
      : [`cores=${threadCount(program)}`];
    const request = requestFor(path, {
      check: true,
      cycles: 20_000_000,
      set: [...cores, ...set],
      ...options,
    });
    return finish(Simulation.start(request, recordingConsole()));
  }
  return { run, folder };
}

export const PASSED = { status: 'completed', exitCode: 0 };

/** Spinning on the out-of-order core costs the host most, so it gets one seed of three. */
export const TIMINGS: Options[] = [
  { seed: 1 },
  { seed: 2, set: ['core.model=in-order', 'interconnect.jitter=20'] },
  { seed: 3, set: ['core.model=in-order', 'interconnect.kind=crossbar'] },
];

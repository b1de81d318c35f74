import { afterAll, expect, it } from 'vitest';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, scratchFolder } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

it('gives each program of a mix its own arguments, also after a snapshot', () => {
  const mix = requestFor(['jacobi', 'jacobi'], { cycles: 2000 });
  const workloads = mix.workloads.map((file, index) => ({
    ...file,
    guestArguments: requestFor('jacobi', { param: { size: 8 + 4 * index, sweeps: 1, threads: 1 } })
      .guestArguments,
  }));
  const console = recordingConsole();
  const begun = Simulation.start({ ...mix, workloads }, console);
  begun.advance(Infinity);
  begun.save(folder.path('snapshot'));
  begun.close();

  const resumed = Simulation.resume(folder.path('snapshot'), console, { cycles: null });
  expect(resumed.request.workloads.map((file) => file.guestArguments)).toEqual(
    workloads.map((file) => file.guestArguments),
  );
  finish(resumed);
  expect(console.stdout.match(/size=\d+/g)?.sort()).toEqual(['size=12', 'size=8']);
});

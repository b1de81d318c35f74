import { readFileSync, renameSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { InputError } from '../../src/kernel/errors.js';
import { Simulation } from '../../src/run/simulation.js';
import { readSnapshotFile, writeSnapshotFile } from '../../src/run/snapshot-file.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace, mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
const short = folder.write('short.trace', mixedTrace(3000, 1));
const long = folder.write('long.trace', mixedTrace(20_000, 2));
const small = { size: 16, sweeps: 4 };

describe.each([{}, { functional: true }, { machine: 'in-order' }])('the measured region, with %o', (mode) => {
  it('is exactly the instructions after the warm-up', () => {
    const result = simulate(long, { ...mode, warmup: 1234, instructions: 5001 });
    expect(result).toMatchObject({ status: 'limit', exitCode: 0, instructions: 5001, warnings: [] });
    expect(result.host.simulatedInstructions).toBe(6235);
  });

  it('ends with a trace that is too short, and says so', () => {
    const result = simulate(short, { ...mode, warmup: 1000, instructions: 5000 });
    expect(result).toMatchObject({ status: 'completed', instructions: 2000 });
    expect(result.warnings).toEqual([expect.stringContaining('short.trace ended before 5000')]);
  });

  it('is the whole run if the warm-up outlasts it, with a warning', () => {
    const result = simulate(short, { ...mode, warmup: 5000 });
    expect(result.instructions).toBe(3000);
    expect(result.warnings).toEqual([expect.stringContaining('before its measured region began')]);
  });

  it('gives each workload of a mix its own count, and wraps a short trace', () => {
    const { stats, status } = simulate([short, long, 'load-chain'], {
      ...mode,
      warmup: 500,
      instructions: 8000,
    });
    expect(status).toBe('limit');
    expect([0, 1, 2].map((core) => stats[`core${core}.instructions`])).toEqual([8000, 8000, 8000]);
  });

  it('lies between the markers of a program, which still runs to its end', () => {
    const { instructions, host, stdout } = simulate('load-chain', { ...mode, param: { loads: 1024 } });
    expect(instructions).toBeGreaterThan(1024);
    expect(instructions).toBeLessThan(1200);
    expect(host.simulatedInstructions).toBeGreaterThan(5000);
    expect(stdout).toContain('self-check passed');
  });

  it('ends for a threaded program when its first core has the count', () => {
    const { stats, status } = simulate('jacobi', { ...mode, param: small, instructions: 2000 });
    expect(status).toBe('limit');
    expect(Math.max(...[0, 1, 2, 3].map((core) => stats[`core${core}.instructions`]))).toBe(2000);
  });
});

it('lets the faster cores of a mix run on in warm-up, as far with a prefetcher as without', () => {
  const loop = folder.write(
    'loop.trace',
    loopTrace(40_000, () => [{ destinations: [3] }, { destinations: [4] }]),
  );
  const run = (...set) => {
    const request = requestFor([long, loop], { machine: 'champsim', set, warmup: 1000, instructions: 1000 });
    const simulation = Simulation.start(request, recordingConsole());
    while (simulation.progress().phase === 'warm-up') simulation.advance(1);
    const { instructions } = simulation.progress();
    simulation.close();
    return instructions;
  };
  expect(run('mix.warmup=equal')).toBe(2000);
  expect(run()).toBeGreaterThan(10_000);
  expect(run('l2.prefetcher=next-line', 'l1i.prefetcher=next-line')).toBe(run());
});

it('refuses requests that cannot take effect', () => {
  expect(() => simulate([short, long], { set: ['cores=1'] })).toThrow(/--set cores=2/);
  expect(() => simulate(short, { guestArguments: ['x'] })).toThrow(/a trace takes no guest arguments/);
  expect(() => simulate(short, { functional: true, cycles: 5 })).toThrow(InputError);
  expect(() => simulate(short, { set: ['l1d.size=48KiB'] })).toThrow(/set l1d.size to 32 ?KiB or 64 ?KiB/);
});

describe('a snapshot', () => {
  const path = folder.path('saved');
  const save = (request, console = recordingConsole()) => {
    const simulation = Simulation.start(request, console);
    simulation.advance(Infinity);
    simulation.save(path);
    simulation.close();
  };
  const resume = (console = recordingConsole(), cycles = null) =>
    finish(Simulation.resume(path, console, { cycles }));

  it('from another build is simulated again, says so, and repeats no output', () => {
    const straight = recordingConsole();
    const simulation = Simulation.start(requestFor('jacobi', { param: small }), straight);
    const { digest } = finish(simulation);
    const console = recordingConsole();
    save(requestFor('jacobi', { param: small, cycles: simulation.progress().cycle - 100 }), console);
    expect(console.stdout).not.toBe('');

    const file = readSnapshotFile(path);
    writeSnapshotFile(path, {
      ...file,
      state: Buffer.from('other'),
      header: { ...file.header, build: 'other' },
    });
    expect(resume(console)).toMatchObject({ digest, warnings: [expect.stringContaining('simulated again')] });
    expect(console.stdout).toBe(straight.stdout);
  });

  it('finds its trace beside itself, and refuses a changed one', () => {
    const trace = folder.write('moved.trace', mixedTrace(3000));
    const { digest } = simulate(trace);
    save(requestFor(trace, { cycles: 2000 }));
    const file = readSnapshotFile(path);
    Object.assign(file.header.recipe.workloads[0], { path: folder.path('gone') });
    writeSnapshotFile(path, file);
    expect(resume().digest).toBe(digest);
    renameSync(folder.write('other.trace', mixedTrace(3000, 9)), trace);
    expect(resume).toThrow(/needs the trace moved.trace/);
  });

  it('is refused if it is damaged, from a later format, or already past the limit', () => {
    save(requestFor('jacobi', { param: small, cycles: 500 }));
    expect(() => resume(undefined, 500)).toThrow(/already at cycle 500/);
    const file = readSnapshotFile(path);
    folder.write('saved', readFileSync(path).subarray(0, -1));
    expect(resume).toThrow(/cut off or damaged/);
    writeSnapshotFile(path, { ...file, header: { ...file.header, format: 3 as 1 } });
    expect(resume).toThrow(/newer Fetchline/);
  });
});

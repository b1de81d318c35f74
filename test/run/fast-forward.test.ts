import { afterAll, describe, expect, it } from 'vitest';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);
const records = mixedTrace(12_000);
const trace = folder.write('whole.trace', records);
const short = folder.write('short.trace', mixedTrace(3000, 2));
const small = { size: 16, sweeps: 4 };

describe.each([{}, { machine: 'in-order' }, { functional: true }])('with %o', (mode) => {
  it('measures a trace as if its first records had been cut off', () => {
    // DRAM refreshes by the clock, which the fast-forward has moved.
    const options = { ...mode, set: ['memory.kind=fixed'], warmup: 1000, instructions: 4000 };
    const skipped = simulate(trace, { ...options, fastForward: 5003 });
    const cut = simulate(folder.write('cut.trace', records.subarray(5003 * 64)), options);
    expect(skipped).toMatchObject({
      fastForwarded: 5003,
      cycles: cut.cycles,
      instructions: 4000,
      warnings: [],
    });
    expect(skipped.stats['core0.l1d.misses']).toBe(cut.stats['core0.l1d.misses']);
    expect(skipped.host.simulatedInstructions).toBe(5000);
  });

  it('goes past the first marker, and measures the rest of the region', () => {
    const options = { ...mode, param: { loads: 1024 } };
    const straight = simulate('load-chain', options);
    const { instructions, stdout, fastForwarded, host } = simulate('load-chain', {
      ...options,
      fastForward: 'roi',
    });
    // The out-of-order core retires a marker after its effect, so a straight run counts the first one.
    expect(instructions).toBe(straight.instructions - (mode.functional || mode.machine ? 0 : 1));
    expect(stdout).toBe(straight.stdout);
    expect(fastForwarded).toBeGreaterThan(5000);
    expect(fastForwarded + host.simulatedInstructions).toBe(straight.host.simulatedInstructions);
  });

  it('takes each workload of a mix that far, and names one that ends on the way', () => {
    const { stats, fastForwarded, warnings } = simulate([trace, short], { ...mode, fastForward: 5000 });
    expect([stats['core0.instructions'], stats['core1.instructions'], fastForwarded]).toEqual([
      7000, 0, 8000,
    ]);
    expect(warnings).toEqual(['short.trace ended during the fast-forward.']);
  });

  it('measures nothing if the workload ends first, and says so', () => {
    const result = simulate('jacobi', { ...mode, param: small, fastForward: 1e9 });
    expect(result).toMatchObject({ status: 'completed', cycles: 0, instructions: 0 });
    expect(result.warnings).toEqual([expect.stringContaining('during its fast-forward')]);
    expect(result.stdout).toContain('self-check passed');
  });
});

// Six threads on two cores with short slices: at any point some wait on a futex, and some for a core.
it.each(['out-of-order', 'in-order'])("keeps a program's output wherever %s cores take over", (model) => {
  const options = {
    param: { threads: 6, samples: 60, bins: 1 },
    set: ['cores=2', 'os.timeSlice=1000', `core.model=${model}`],
    check: true,
  };
  const { stdout, host } = simulate('histogram', { ...options, functional: true });
  expect(stdout).toContain('self-check passed');
  const step = Math.floor(host.simulatedInstructions / 16);
  const waits = [1, 2, 3, 4, 5, 6, 7].map((point) => {
    const result = simulate('histogram', { ...options, fastForward: point * step });
    expect(result).toMatchObject({ status: 'completed', stdout });
    return result.stats['os.futex.waits'];
  });
  expect(Math.max(...waits)).toBeGreaterThan(0);
});

it('fails the store-conditional of a reservation that was made before the hand-over, and goes on', () => {
  const options = { param: { threads: 1, samples: 40, bins: 1 }, machine: 'in-order', set: ['cores=1'] };
  const { stdout, fastForwarded } = simulate('histogram', { ...options, fastForward: 'roi' });
  // More points in a row than a round of the kernel's loop has instructions.
  const lost = Array.from({ length: 64 }, (_, offset) => {
    const result = simulate('histogram', { ...options, fastForward: fastForwarded + 500 + offset });
    expect(result.stdout).toBe(stdout);
    return result.stats['core0.sync.lostReservations'];
  });
  expect(new Set(lost)).toEqual(new Set([0, 1]));
});

it('hands over after 2^31 cycles as it does before', () => {
  const period = 1 << 16;
  const looping = folder.write('block.trace', mixedTrace(period));
  const options = { set: ['memory.kind=fixed'], wrap: true, instructions: 3000 };
  const [early, late] = [1, 2 ** 15 + 1].map((laps) =>
    simulate(looping, { ...options, fastForward: laps * period }),
  );
  expect(late.stats).toEqual({ ...early.stats, 'core0.trace.wraps': 2 ** 15 + 1 });
});

it.each([
  ['jacobi', { param: small, fastForward: 'roi', warmup: 300 }],
  ['jacobi', { param: small, fastForward: 7000 }],
  [[trace, short], { fastForward: 2500, instructions: 1000 }],
])('gives one digest to %o with %o, wherever it is saved around the hand-over', (workload, options) => {
  const straight = simulate(workload, options);
  const stepped = Simulation.start(requestFor(workload, options), recordingConsole());
  while (stepped.progress().phase === 'fast-forward') stepped.advance(1);
  const handOver = stepped.progress().cycle;
  const leaping = Simulation.start(requestFor(workload, options), recordingConsole());
  leaping.advance(Infinity, { stopAtHandOver: true });
  expect(leaping.progress()).toEqual(stepped.progress());
  leaping.close();
  expect(finish(stepped).digest).toBe(straight.digest);

  for (const cycles of [handOver >> 1, handOver - 1, handOver, handOver + 1]) {
    const console = recordingConsole();
    const first = Simulation.start(requestFor(workload, { ...options, cycles }), console);
    first.advance(Infinity);
    first.save(folder.path('saved'));
    first.close();
    const resumed = finish(Simulation.resume(folder.path('saved'), console, { cycles: null }));
    expect(resumed).toMatchObject({ digest: straight.digest, warnings: [] });
    expect(console.stdout).toBe(straight.stdout);
  }
});

it('refuses to look for markers where there are none', () => {
  expect(() => simulate(['jacobi', trace], { fastForward: 'roi' })).toThrow(
    /whole.trace has no region markers/,
  );
});

import { afterAll, describe, expect, it } from 'vitest';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { extremeRun } from './extreme-runs.js';

/** Cycles before a wrap. A multiple of the wheel's size, which keeps the first wake-ups in their slot. */
const LEAD = 64 * 1024;

const folder = scratchFolder();
const trace = folder.write('mixed.champsimtrace', mixedTrace(3000));
afterAll(() => folder.remove());

describe('machines with extreme settings', () => {
  it.each(Array.from({ length: 60 }, (_, seed) => seed))('finish and add up, with seed %i', (seed) => {
    const { workload, options } = extremeRun(seed, trace);
    // The bundled programs check their own results.
    const { status, exitCode, stats, machine, cycles } = simulate(workload, options);
    expect([status, exitCode]).toEqual(['completed', 0]);
    expect(Object.entries(stats).filter(([, value]) => !(value >= 0 && value < Infinity))).toEqual([]);
    for (let core = 0; core < machine.cores; core++) {
      const buckets = Object.entries(stats).filter(([name]) => name.startsWith(`core${core}.stack.`));
      expect(buckets.reduce((sum, [, value]) => sum + value, 0)).toBe(cycles);
    }
  });
});

describe.each(['out-of-order', 'in-order'])('%s cores', (model) => {
  it('take the same time when the clock passes 2^31 and 2^32', () => {
    const statsFrom = (cycle: number) => {
      const set = [`core.model=${model}`, 'memory.kind=fixed'];
      const request = requestFor('histogram', { param: { samples: 2000 }, set, check: true });
      const simulation = Simulation.start(request, recordingConsole());
      simulation.bus.now = cycle;
      const { stats } = finish(simulation);
      expect(simulation.bus.now - cycle).toBeGreaterThan(LEAD);
      return stats;
    };
    const expected = statsFrom(0);
    expect(statsFrom(2 ** 31 - LEAD)).toEqual(expected);
    expect(statsFrom(2 ** 32 - LEAD)).toEqual(expected);
  });
});

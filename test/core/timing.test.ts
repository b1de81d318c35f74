import { afterAll, describe, expect, it } from 'vitest';
import { scratchFolder, simulate } from '../support/simulate.js';
import { loopTrace } from '../support/synthetic-trace.js';
import { branches, FLAGS } from '../support/trace-writer.js';

const folder = scratchFolder();
afterAll(folder.remove);

describe.each(['out-of-order', 'in-order'])('the %s core', (model) => {
  const core = `core.model=${model}`;

  describe('shows each level’s latency in a chain of dependent loads', () => {
    const [l1d, l2, llc, hop, memory] = [3, 11, 23, 5, 101];
    const set = [
      core,
      'cores=1',
      'translation.ideal=true',
      ...['l1d.size=4KiB', 'l2.size=16KiB', 'llc.size=64KiB', 'memory.kind=fixed'],
      ...[`l1d.latency=${l1d}`, `l2.latency=${l2}`, `llc.latency=${llc}`],
      ...[`interconnect.localLatency=${hop}`, `memory.latency=${memory}`],
    ];
    it.each([
      ['2KiB', l1d],
      ['8KiB', l1d + l2],
      ['32KiB', l1d + l2 + hop + llc + hop],
      ['256KiB', l1d + l2 + hop + llc + memory + hop],
    ])('%s: %i cycles', (bytes, latency) => {
      const { cycles } = simulate('load-chain', { set, param: { bytes, loads: 8192, order: 'sequential' } });
      expect(Math.abs(cycles / 8192 - latency)).toBeLessThan(0.25);
    });
  });

  it('pays at least a coherence round trip for a hand-off, however long that is', () => {
    const handOff = (hop: number) => {
      const set = [core, 'cores=2', 'interconnect.kind=crossbar', `interconnect.latency=${hop}`];
      const { cycles, machine, stats } = simulate('ping-pong', {
        set: [...set, 'interconnect.localLatency=0'],
        param: { threads: 2, rounds: 60 },
      });
      expect(stats['coherence.invalidations']).toBeGreaterThanOrEqual(118);
      expect(cycles / 120).toBeGreaterThan(2 * hop + machine.llc.latency);
      return cycles / 120;
    };
    // The write and the read that sees it each cross the interconnect three times.
    expect((handOff(45) - handOff(5)) / 40).toBeGreaterThan(5);
  });

  it.each([0, 1])(
    'takes several times as long on adjacent counters as on padded ones (atomic=%i)',
    (atomic) => {
      const run = (padded) =>
        simulate('counters', { set: [core], param: { increments: 5000, atomic, padded } });
      const [adjacent, padded] = [run(0), run(1)];
      // Plain stores let an out-of-order core run on in its store buffer while it shares the line.
      expect(adjacent.cycles / padded.cycles).toBeGreaterThan(model === 'out-of-order' && !atomic ? 2.5 : 4);
      expect(padded.stats['coherence.invalidations']).toBeLessThan(20);
    },
  );

  it('runs more threads than cores, with spin locks, and accounts for every cycle', () => {
    const { stdout, stats, cycles } = simulate('histogram', {
      set: [core, 'cores=3', 'os.timeSlice=5000'],
      param: { threads: 7, samples: 3000, bins: 4, lock: 'spin' },
      check: true,
    });
    expect(stdout).toContain('self-check passed');
    for (const id of [0, 1, 2]) {
      const stack = Object.entries(stats).filter(([name]) => name.startsWith(`core${id}.stack.`));
      expect(stack.every(([, value]) => value >= 0)).toBe(true);
      expect(stack.reduce((sum, [, value]) => sum + value, 0)).toBe(cycles);
    }
  });

  it('counts the time that a thread sleeps on a mutex as idle', () => {
    const { stats } = simulate('histogram', {
      set: [core, 'os.threadSwitchCycles=0', 'os.systemCallCycles=0'],
      param: { samples: 2000, bins: 1 },
    });
    const total = (bucket) => [0, 1, 2, 3].reduce((sum, id) => sum + stats[`core${id}.stack.${bucket}`], 0);
    expect(stats['os.futex.waits']).toBeGreaterThan(5);
    expect(total('idle') / stats['os.futex.waits']).toBeGreaterThan(100);
  });

  it('runs 64 cores', () => {
    const param = { threads: 64, size: 64, sweeps: 2 };
    const { stdout, stats } = simulate('jacobi', { set: [core, 'cores=64'], param });
    expect(stdout).toContain('self-check passed');
    expect(stats['core63.instructions']).toBeGreaterThan(1000);
  });

  it('retires as many instructions as a functional run executes', () => {
    const param = { threads: 1, keys: 500 };
    expect(simulate('merge-sort', { set: [core], param }).instructions).toBe(
      simulate('merge-sort', { functional: true, param }).instructions,
    );
  });
});

describe('the out-of-order pipeline', () => {
  const cyclesPerRound = (body, set: string[] = []) => {
    const length = body(0).length + 1;
    const trace = folder.write('loop.trace', loopTrace(1200 * length, body));
    const options = {
      set: ['translation.ideal=true', ...set],
      warmup: 200 * length,
      instructions: 800 * length,
    };
    return simulate(trace, options).cycles / 800;
  };
  const times = (count, record) => Array.from({ length: count }, (_, i) => record(i));
  const independent = () => times(23, (i) => ({ destinations: [32 + i] }));

  it.each(['fetchWidth', 'decodeWidth', 'renameWidth', 'issueWidth', 'commitWidth'])(
    'is bound by its %s',
    (key) => {
      expect(cyclesPerRound(independent, [`core.${key}=3`])).toBeCloseTo(24 / 3, 1);
    },
  );

  it('runs a dependence chain at one instruction a cycle', () => {
    expect(cyclesPerRound(() => times(23, () => ({ destinations: [3], sources: [3] })))).toBeCloseTo(23, 1);
  });

  it('is bound by its load ports', () => {
    const loads = () => times(12, (i) => ({ destinations: [32 + i], loads: [0x1000 + 8 * i] }));
    expect(cyclesPerRound(loads)).toBeCloseTo(12 / 2, 1);
    expect(cyclesPerRound(loads, ['core.loadPorts=1'])).toBeCloseTo(12, 1);
  });

  it('carries a dependence through memory at the forwarding latency', () => {
    const increment = () => [
      { destinations: [3], loads: [0x1000] },
      { sources: [3], stores: [0x1000] },
    ];
    expect(cyclesPerRound(increment, ['core.latency.forward=9'])).toBeCloseTo(9, 1);
  });

  it('overlaps as many misses as it has MSHRs, or as its ROB reaches', () => {
    const misses = (round) => [{ destinations: [3], loads: [0x100_0000 + 64 * round] }];
    const memory = ['memory.kind=fixed', 'memory.latency=154'];
    const latency = 4 + 10 + 1 + 30 + 154 + 1;
    expect(cyclesPerRound(misses, [...memory, 'l1d.mshrs=4'])).toBeCloseTo(latency / 4, 0);
    expect(cyclesPerRound(misses, [...memory, 'core.rob=20']) / (latency / 10)).toBeCloseTo(1, 1);
  });

  it('pays the penalty once for each misprediction', () => {
    const body = (round) => [
      { destinations: [FLAGS] },
      { ...branches.conditional, taken: round % 2 === 0 },
      { destinations: [3] },
    ];
    const cycles = (penalty) =>
      cyclesPerRound(body, ['core.branch.predictor=bimodal', `core.mispredictPenalty=${penalty}`]);
    // A two-bit counter gets an alternating branch wrong half of the time, or always.
    expect([10, 20]).toContain(Math.round(cycles(23) - cycles(3)));
  });
});

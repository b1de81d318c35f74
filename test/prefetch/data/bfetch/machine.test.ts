import { afterAll, describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../../src/machine/resolve.js';
import { buildBundledScenario } from '../../../../src/scenario/bundled.js';
import { encodeScenario } from '../../../../src/scenario/encoding.js';
import { describeWith } from '../../../support/requirements.js';
import { scratchFolder, simulate, type Options } from '../../../support/simulate.js';
import { mixedTrace } from '../../../support/synthetic-trace.js';
import { useToolchain } from '../../../workload/linux/toolchain.js';

const folder = scratchFolder();
afterAll(folder.remove);

function run(workload: string, prefetcher: string, { set = [], ...options }: Options = {}) {
  const settings = [`l1d.prefetcher=${prefetcher}`, ...set];
  const result = simulate(workload, { machine: 'sbfetch', set: settings, ...options });
  expect(result).toMatchObject({ status: 'completed', exitCode: 0 });
  /** A statistic of the L1Ds or of their prefetchers, summed over cores. */
  const sum = (name: string) => {
    const pattern = new RegExp(`^core\\d+\\.l1d\\.(prefetcher\\.${prefetcher}\\.(?!prefetch))?${name}$`);
    const names = Object.keys(result.stats).filter((each) => pattern.test(each));
    expect(names, name).not.toEqual([]);
    return names.reduce((total, each) => total + result.stats[each], 0);
  };
  return { cycles: result.cycles, sum };
}

const PIPELINE = { param: { size: '32KiB', repeats: 4, lock: 'spin' }, fastForward: 'roi' } as const;

describe('on whole machines', () => {
  it("with both switches off, SB-Fetch takes B-Fetch's cycles; with the filter, fewer prefetches are invalidated", () => {
    const plain = run('locked-pipeline', 'bfetch', PIPELINE);
    const set = ['l1d.prefetcher.lockBypass=false', 'l1d.prefetcher.invalidationFilter=false'];
    const off = run('locked-pipeline', 'sbfetch', { ...PIPELINE, set });
    expect(plain.cycles).toBeGreaterThan(0);
    expect([off.cycles, off.sum('prefetch.issued')]).toEqual([plain.cycles, plain.sum('prefetch.issued')]);

    const on = run('locked-pipeline', 'sbfetch', PIPELINE);
    const share = ({ sum }) => sum('prefetch.invalidated') / sum('prefetch.issued');
    expect(on.sum('invalidation.drops')).toBeGreaterThan(0);
    expect(share(on)).toBeLessThan(share(plain) / 2);
  });

  it.each(['bfetch', 'sbfetch'])('%s trains the predictor at commit, and is refused on a trace', (name) => {
    const set = [`l1d.prefetcher=${name}`];
    expect(resolveMachine({ settings: set }).core.branch.trainAtCommit).toBe(true);
    expect(() => simulate(folder.write('short.trace', mixedTrace(100)), { set })).toThrow(
      new RegExp(`${name} prefetcher at l1d needs .*register.*, which a trace does not hold`),
    );
  });
});

describe('in the scenario library, SB-Fetch', () => {
  /** Four threads, six rounds. */
  async function scenario(name: string, parameters: Record<string, string>) {
    const program = await buildBundledScenario(name, { ...parameters, rounds: '6' });
    return run(folder.write(name, encodeScenario(program)), 'sbfetch');
  }
  const lock = (kind: string) => scenario('lock-contention', { lock: kind });
  const barrier = (kind: string) => scenario('barrier-phases', { barrier: kind });

  it.each(['tas', 'ttas', 'backoff', 'mutex'])(
    'follows every acquire and release of the %s lock',
    async (kind) => {
      const { sum } = await lock(kind);
      expect([sum('sync.acquires'), sum('sync.lockKeys')]).toEqual([24, 24]);
      expect(sum('bypass.walks')).toBeGreaterThanOrEqual(20);
    },
  );

  it.each(['ticket', 'anderson', 'rwlock'])(
    'takes the %s lock, which counts, for a barrier',
    async (kind) => {
      const { sum } = await lock(kind);
      expect(sum('sync.lockKeys')).toBe(0);
      expect(sum('bypass.walks')).toBeGreaterThan(12);
    },
  );

  it.each(['mcs', 'clh'])('misses the contended acquires of the %s lock', async (kind) => {
    const { sum } = await lock(kind);
    expect(sum('sync.waits')).toBeGreaterThan(4);
    expect(sum('sync.lockKeys')).toBeLessThan(4);
  });

  it.each(['central', 'futex'])('bypasses the %s barrier', async (kind) => {
    expect((await barrier(kind)).sum('bypass.walks')).toBeGreaterThan(12);
  });

  it.each(['tree', 'dissemination', 'tournament'])(
    'cannot see the %s barrier, which has no atomics',
    async (kind) => {
      const { sum } = await barrier(kind);
      // Each thread waits once, at the start.
      expect([sum('sync.waits'), sum('bypass.walks')]).toEqual([4, 0]);
    },
  );
});

describeWith(['cross-compiler'], 'on programs from GCC and glibc', () => {
  const { build } = useToolchain();
  const program = (way: string, prefetcher: string, options: Options = {}) =>
    run(build('after-waiting.c', ['-static', '-fopenmp']).path, prefetcher, {
      ...options,
      guestArguments: [way],
      fastForward: 'roi',
    });

  it.each(['out-of-order', 'in-order'])(
    'B-Fetch speeds up a loop over an array on an %s core, and SB-Fetch takes the same cycles',
    (model) => {
      const machine = model === 'in-order' ? { machine: 'default', set: ['core.model=in-order'] } : {};
      const [without, plain, aware] = ['none', 'bfetch', 'sbfetch'].map((name) =>
        program('array', name, machine),
      );
      expect(without.cycles / plain.cycles).toBeGreaterThan(1.1);
      expect([aware.sum('sync.waits'), aware.cycles]).toEqual([0, plain.cycles]);
    },
  );

  // Three threads wait 24 times each.
  it.each([
    ['mutex', 'lockKeys'],
    ['omp-barrier', 'barrierKeys'],
  ])('SB-Fetch learns and bypasses: %s', (way, keys) => {
    const { sum } = program(way, 'sbfetch');
    expect(sum(`sync.${keys}`)).toBeGreaterThanOrEqual(48);
    expect(sum('bypass.walks')).toBeGreaterThanOrEqual(66);
  });

  it.each(['spin', 'barrier', 'omp-critical'])('SB-Fetch fetches the records during the wait: %s', (way) => {
    const { sum } = program(way, 'sbfetch');
    // The records have 144 lines.
    expect(sum('bypass.used')).toBeGreaterThan(72);
    expect(sum('bypass.used') / sum('bypass.issued')).toBeGreaterThan(0.9);
  });
});

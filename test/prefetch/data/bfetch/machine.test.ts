import { afterAll, describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../../src/machine/resolve.js';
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

  it.each(['out-of-order', 'in-order'])('so it does on one %s core without atomics', (model) => {
    const options = {
      machine: 'default',
      param: { size: '48KiB', repeats: 1 },
      set: ['cores=1', `core.model=${model}`],
    };
    const [plain, aware] = ['bfetch', 'sbfetch'].map((name) =>
      run('spmv', name, { ...options, fastForward: 'roi' }),
    );
    expect(aware.sum('sync.waits')).toBe(0);
    expect(plain.sum('prefetch.issued')).toBeGreaterThan(0);
    expect([aware.cycles, aware.sum('prefetch.issued')]).toEqual([
      plain.cycles,
      plain.sum('prefetch.issued'),
    ]);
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
  const lock = (kind: string) => run('lock-contention', 'sbfetch', { param: { lock: kind, rounds: 6 } });
  const barrier = (kind: string) => run('barrier-phases', 'sbfetch', { param: { barrier: kind, rounds: 6 } });

  it.each(['tas', 'ttas', 'backoff', 'mutex'])('follows every acquire and release of the %s lock', (kind) => {
    const { sum } = lock(kind);
    expect([sum('sync.acquires'), sum('sync.lockKeys')]).toEqual([24, 24]);
    expect(sum('bypass.walks')).toBeGreaterThanOrEqual(20);
  });

  it.each(['ticket', 'anderson', 'rwlock'])('takes the %s lock, which counts, for a barrier', (kind) => {
    const { sum } = lock(kind);
    expect(sum('sync.lockKeys')).toBe(0);
    expect(sum('bypass.walks')).toBeGreaterThan(12);
  });

  it.each(['mcs', 'clh'])('misses the contended acquires of the %s lock', (kind) => {
    expect(lock(kind).sum('sync.lockKeys')).toBeLessThan(4);
  });

  it.each(['central', 'futex'])('bypasses the %s barrier', (kind) => {
    expect(barrier(kind).sum('bypass.walks')).toBeGreaterThan(12);
  });

  it.each(['tree', 'dissemination', 'tournament'])(
    'cannot see the %s barrier, which has no atomics',
    (kind) => {
      expect(barrier(kind).sum('sync.waits')).toBe(0);
    },
  );
});

describeWith(['cross-compiler'], 'on programs from GCC and glibc', () => {
  const { build } = useToolchain();
  const program = (way: string, prefetcher: string) =>
    run(build('after-waiting.c', ['-static', '-fopenmp']).path, prefetcher, {
      guestArguments: [way],
      fastForward: 'roi',
    });

  it('B-Fetch speeds up a loop over an array', () => {
    const [without, plain] = ['none', 'bfetch'].map((name) => program('array', name));
    expect(without.cycles / plain.cycles).toBeGreaterThan(1.1);
  });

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
    const [plain, aware] = ['bfetch', 'sbfetch'].map((name) => program(way, name));
    // Of 144 lines, less those of the first round and of pages that are not in the TLB.
    expect(aware.sum('bypass.used')).toBeGreaterThan(120);
    expect(aware.sum('prefetch.timely')).toBeGreaterThan(plain.sum('prefetch.timely') + 40);
  });
});

import { afterAll, expect, it } from 'vitest';
import { Simulation } from '../../src/run/simulation.js';
import { finish, recordingConsole, requestFor, scratchFolder, simulate } from '../support/simulate.js';

const folder = scratchFolder();
afterAll(folder.remove);

/** The program's loop is too short for the L1I to prefetch from memory. */
const LEVELS = ['l1d', 'l2', 'llc'];
const param = { threads: 4, samples: 300, bins: 128 };

it.each([true, false])(
  'survives heavy dropping at every data level on four cores, inclusive: %s',
  (inclusive) => {
    const set = [
      ...['cores=4', 'l1i.size=1KiB', 'l1d.size=2KiB', 'l2.size=4KiB', 'llc.size=16KiB'],
      ...LEVELS.flatMap((level) => [`${level}.prefetcher=next-line`, `${level}.prefetcher.degree=4`]),
      // Each level fetches lines that the one above has not asked for.
      ...['l2.prefetcher.distance=8', 'llc.prefetcher.distance=16'],
      ...[`llc.inclusive=${inclusive}`, `llc.demandsFirst=${inclusive}`, 'llc.replacement=pacman'],
      ...[
        'memory.scheduler=padc',
        'memory.dropAges=[100,100,100,100]',
        'memory.bankGroups=1',
        'memory.banksPerGroup=2',
        'memory.countInterference=true',
      ],
    ];
    const straight = simulate('histogram', { param, set });
    const { stats, stdout } = straight;
    expect(stdout).toContain('self-check passed');
    expect(stdout).toBe(simulate('histogram', { param, set: ['cores=4'], functional: true }).stdout);
    expect(stats['dram.promotions']).toBeGreaterThan(0);
    expect(stats['dram.droppedPrefetches']).toBeGreaterThan(stats['dram.prefetchReads'] / 10);
    for (const level of LEVELS) {
      const count = (bucket: string) =>
        stats[`${level === 'llc' ? '' : 'core0.'}${level}.prefetch.${bucket}`];
      const buckets = ['timely', 'late', 'useless', 'dropped', 'unresolved'].map(count);
      expect(count('dropped'), level).toBeGreaterThan(0);
      expect(buckets.reduce((a, b) => a + b)).toBe(count('issued'));
    }

    const console = recordingConsole();
    const cycles = Math.floor(straight.cycles / 2);
    const first = Simulation.start(requestFor('histogram', { param, set, check: true, cycles }), console);
    first.advance(Infinity);
    first.save(folder.path('snapshot'));
    first.close();
    expect(finish(Simulation.resume(folder.path('snapshot'), console, { cycles: null })).digest).toBe(
      straight.digest,
    );
    expect(console.stdout).toBe(stdout);
  },
);

import { expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import type { ClientLoad } from '../../../src/workload/traffic/client-load.js';
import { picked } from '../../support/prefetch-rig.js';
import { randomCase, type TreeCase } from '../../support/random-trees.js';
import { runTree } from '../../support/tree-rig.js';

const SEEDS = Number(process.env.FETCHLINE_TREE_SEEDS ?? 400);

/** A random tree and load, made fit for a random prefetcher. */
function prefetchingCase(seed: number): TreeCase {
  const { settings, loads, cycles } = randomCase(seed, 300);
  const random = new Random(seed, 'prefetcher');
  const pick = <T>(...options: T[]) => options[random.below(options.length)];
  const name = pick(
    'safe-prefetch',
    'wcet-prefetch',
    ...(settings.kind === 'bluetree' ? ['tree-prefetch'] : []),
  );
  const streams = { streams: pick(1, 8), distance: pick(1, 1, 2) };
  const sideCache = {
    lookupLatency: pick(0, 3, 3),
    crossingLatency: pick(0, 1),
    merging: pick('multiplexers', 'none'),
  };
  const own = {
    'safe-prefetch': { ...streams, ...sideCache, cacheLines: pick(1, 32) },
    'wcet-prefetch': {
      ...streams,
      ...sideCache,
      cap: pick(2, 1024),
      depth: pick(3, 64),
      data: pick(true, false),
    },
    'tree-prefetch': {
      ...streams,
      active: pick(true, true, false),
      priority: pick('low', 'high'),
      merging: pick('multiplexers', 'recent', 'none'),
      outstanding: pick(1, 32),
      linkLatency: pick(0, 3),
    },
  }[name];
  const { policy = 'round-robin', budgets = [] } = settings;
  return {
    cycles,
    settings: {
      ...settings,
      ...{ memories: 1, memoryLatencies: [], memoryMap: 'line', responseArbiter: 'round-robin' },
      ...{ rootQueue: 0, dummies: 'none', workConserving: false },
      ...(policy === 'static-priority' ? { policy: 'ccsp' } : {}),
      ...(budgets.includes(0) ? { budgets: budgets.map((budget) => budget || 1), frame: 0 } : {}),
      prefetcher: picked(name, own),
    },
    loads: loads.map(
      (load) =>
        load && {
          ...load,
          memories: 'map',
          stride: pick(1, 1, 1, 2),
          writes: pick(0, 0, 0.2),
          side: pick<ClientLoad['side']>('data', 'instruction'),
        },
    ),
  };
}

it('over random trees and loads, every request is answered once and within its bound, and every prefetch accounted for', () => {
  const totals = { requests: 0, timely: 0, late: 0, useless: 0, dropped: 0, closest: 0 };
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { settings, loads, cycles } = prefetchingCase(seed);
    const releases: number[][] = [];
    const { monitor, context, bounds, of } = runTree(settings, loads, {
      seed,
      cycles,
      prepare: ({ tree }) =>
        tree.connections.forEach((port, client) => {
          const release = port.release.bind(port);
          releases.push([]);
          port.release = (...request) => {
            releases[client][port.released] = tree['bus'].now;
            release(...request);
            releases[client].length = port.released;
          };
        }),
    });
    const where = `seed ${seed}`;
    expect(monitor.violation, where).toBeNull();
    bounds.forEach(({ latency: bound }, client) => {
      const answered = new Set(of(client).map(({ serial }) => serial));
      const overdue = releases[client].filter(
        (at, serial) => !answered.has(serial) && at + (bound ?? Infinity) < cycles,
      );
      if (answered.size !== of(client).length || overdue.length > 0)
        expect.fail(`${where}: client ${client}`);
      totals.requests += answered.size;
      for (const { latency } of of(client))
        totals.closest = Math.max(totals.closest, latency / (bound ?? Infinity));
    });
    const stats = context.statistics.read();
    const count = (name: string) => stats[`tree.prefetch.${name}`];
    const fates = ['timely', 'late', 'useless', 'dropped'] as const;
    for (const fate of fates) totals[fate] += count(fate);
    expect(
      fates.reduce((sum, fate) => sum + count(fate), count('unresolved')),
      where,
    ).toBe(count('issued'));
    const slots = stats['tree.prefetcher.spareSlots'] + stats['tree.prefetcher.notifications'];
    if (settings.prefetcher![0].name !== 'tree-prefetch')
      expect(count('issued') + stats['tree.prefetcher.discardedSlots'], where).toBeLessThanOrEqual(slots);
  }
  expect(totals.closest).toBeGreaterThan(0.95);
  expect(Math.min(totals.timely, totals.late, totals.useless, totals.dropped)).toBeGreaterThan(SEEDS / 10);
}, 600_000);

it('skipping idle cycles gives what ticking in every cycle does', () => {
  for (let seed = 1; seed <= SEEDS / 4; seed++) {
    const { settings, loads, cycles } = prefetchingCase(seed);
    const end = Math.min(cycles, 4000);
    const [skipping, ticking] = [false, true].map((ticksAlways) => {
      const { log, context } = runTree(settings, loads, {
        seed,
        cycles: end,
        prepare({ tree }) {
          // Else a bus with nothing left to do would stop early.
          tree.wake(end);
          const tick = tree.tick.bind(tree);
          if (ticksAlways) tree.tick = () => (tick(), 1);
        },
      });
      return JSON.stringify([log, context.statistics.read()]);
    });
    if (skipping !== ticking) expect(JSON.parse(skipping), `seed ${seed}`).toEqual(JSON.parse(ticking));
  }
}, 600_000);

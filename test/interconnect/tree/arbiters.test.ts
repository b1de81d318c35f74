import { describe, expect, it } from 'vitest';
import { Gsmt } from '../../../src/interconnect/tree/gsmt.js';
import { policyFor } from '../../../src/interconnect/tree/policies.js';
import { Random } from '../../../src/kernel/random.js';
import { clientsOf } from '../../../src/run/traffic/load-check.js';
import type { RunRequest } from '../../../src/run/request.js';
import { encodeLoad } from '../../../src/workload/traffic/client-load.js';
import { randomCase } from '../../support/random-trees.js';
import {
  everyone,
  FLOOD,
  only,
  releasing,
  rigMachine,
  runTree,
  type RigLoads,
  type RigSettings,
} from '../../support/tree-rig.js';

const INTERVAL = 10;
const TIMED = { kind: 'arbiter', memory: { latency: INTERVAL } } as const;

/** The client that won each interval, or a dash. */
function grants(settings: RigSettings, loads: RigLoads, intervals: number): string {
  const { log } = runTree({ ...TIMED, ...settings }, loads, { cycles: (intervals + 2) * INTERVAL });
  const winners = new Map(log.map(({ accepted, client }) => [accepted, client]));
  return Array.from({ length: intervals }, (_, interval) => winners.get(interval * INTERVAL) ?? '-').join('');
}

/** The longest wait for a grant of a lone request, over every cycle of a frame. */
function longestWait(settings: RigSettings, clients: number, client: number, frame: number): number {
  const waits = Array.from({ length: frame }, (_, cycle) => {
    const [{ released, accepted }] = runTree(
      { ...TIMED, ...settings },
      only(clients, { [client]: releasing(cycle) }),
    ).log;
    return accepted - released;
  });
  return Math.max(...waits);
}

const from = (interval: number) => ({ ...FLOOD, start: interval * INTERVAL });

describe.each(['arbiter', 'gsmt'] as const)('the %s', (kind) => {
  it('starves a lower static priority, and promises it nothing', () => {
    const settings: RigSettings = { kind, policy: 'static-priority', priorities: [2] };
    expect(grants(settings, [FLOOD, FLOOD, releasing(0, 1, 45)], 8)).toBe('22000200');
    expect(
      runTree({ ...TIMED, ...settings }, everyone(3, releasing(0))).bounds.map(
        ({ latency }) => latency !== null,
      ),
    ).toEqual([false, false, true]);
  });

  it('does not skip an idle leaf in round robin', () => {
    expect(grants({ kind }, [FLOOD, null, FLOOD, FLOOD], 8)).toBe('0-230-23');
  });

  it('keeps one slot of four waiting for four intervals less a cycle', () => {
    expect(longestWait({ kind }, 4, 1, 4 * INTERVAL)).toBe(39);
    expect(longestWait({ kind, memory: { latency: 20 } }, 4, 1, 80)).toBe(79);
    expect(runTree({ ...TIMED, kind }, everyone(4, releasing(0))).bounds[1]).toMatchObject({
      serviceLatency: 39,
      bandwidth: 0.25 / INTERVAL,
    });
  });

  it('follows a TDM table', () => {
    expect(grants({ kind, policy: 'tdm', slots: [2, 2, 0, 1, 1, 1] }, [FLOOD, null, FLOOD], 12)).toBe(
      '220---220---',
    );
  });

  it('refills FBSP budgets at each frame, and saves none up', () => {
    const settings: RigSettings = { kind, policy: 'fbsp', budgets: [2, 1], frame: 4 };
    expect(grants(settings, [FLOOD, FLOOD], 8)).toBe('001-001-');
    expect(grants(settings, [null, from(9)], 16)).toBe('---------1--1---');
  });

  it('lets an FBSP budget be spent twice running across the end of a frame', () => {
    expect(grants({ kind, policy: 'fbsp', budgets: [2, 2] }, [from(2), from(2)], 8)).toBe('--000011');
  });

  it('serves CCSP credits by priority', () => {
    const settings: RigSettings = { kind, policy: 'ccsp', budgets: [2, 1], frame: 4 };
    expect(grants(settings, [FLOOD, FLOOD], 12)).toBe('001010-010-0');
    // Two intervals, and the rest of the one in which a request comes.
    const { bounds } = runTree({ ...TIMED, ...settings }, everyone(2, releasing(0)));
    expect(bounds[1].serviceLatency).toBe(3 * INTERVAL - 1);
  });

  it('lets an idle CCSP leaf save no more than its burstiness', () => {
    const settings: RigSettings = { kind, policy: 'ccsp', budgets: [1, 1], frame: 4, bursts: [2, 1] };
    expect(grants(settings, [FLOOD, null], 12)).toBe('00-0---0---0');
    expect(grants(settings, [from(40), null], 52).slice(40)).toBe('00-0---0---0');
  });

  it.each([
    ['fbsp', '0100010001'],
    ['ccsp', '0100100010'],
  ] as const)('gives spare %s intervals to the highest priority, free of charge', (policy, expected) => {
    expect(
      grants({ kind, policy, budgets: [1, 1], frame: 4, workConserving: true }, [FLOOD, FLOOD], 10),
    ).toBe(expected);
  });
});

describe('a TDM table', () => {
  const slots = [0, 2, 1, 2, 0, 1, 3, 0, 1];

  it("keeps a request waiting for the longest distance between its leaf's slots", () => {
    expect(longestWait({ policy: 'tdm', slots }, 4, 2, 9 * INTERVAL)).toBe(7 * INTERVAL - 1);
  });

  it('lends an idle slot to the next leaf in the table, whose own slot still comes', () => {
    expect(grants({ workConserving: true }, [FLOOD, null, null, FLOOD], 8)).toBe('03330333');
  });

  it('lends it by priority under GSMT, where no leaf can look ahead', () => {
    expect(grants({ kind: 'gsmt', workConserving: true }, [FLOOD, null, null, FLOOD], 8)).toBe('00030003');
  });

  it('is followed alike by the leaves of a distributed tree, at a cycle a level', () => {
    const loads = [FLOOD, null, FLOOD, FLOOD];
    expect(grants({ kind: 'tdm-tree', slots }, loads, 18)).toBe('02-20-30-02-20-30-');
    const latencies = (['arbiter', 'tdm-tree'] as const).map(
      (kind) => runTree({ ...TIMED, kind }, only(8, { 0: releasing(0) })).log[0].latency,
    );
    expect(latencies).toEqual([INTERVAL + 2, INTERVAL + 6]);
  });
});

describe('GSMT, on random schedules', () => {
  const cases = Array.from({ length: 1000 }, (_, seed) => randomCase(seed, 100)).filter(
    ({ settings }) => settings.kind === 'gsmt',
  );

  it('grants as the flat arbiter does, and answers later by the depth of its tree', () => {
    const policies = new Set<string>();
    for (const { settings, loads, cycles } of cases) {
      if (settings.workConserving && (settings.policy === 'tdm' || settings.policy === 'round-robin'))
        continue;
      // Clients that waited for responses would notice the longer path.
      const open = loads.map((load) => load && { ...load, outstanding: null });
      const tree = runTree(settings, open, { cycles });
      const { depth, schedule } = tree.layout;
      const flat = runTree({ ...settings, kind: 'arbiter', interval: schedule?.interval }, open, { cycles });
      const trace = (log: typeof tree.log) =>
        log
          .slice(0, tree.log.length)
          .map(({ client, accepted }) => `${client}@${accepted}`)
          .join();
      expect(trace(tree.log)).toBe(trace(flat.log));
      if (settings.memory?.kind === 'fixed')
        expect(
          tree.log.every(({ latency }, index) => latency === flat.log[index].latency + 2 * (depth - 1)),
        ).toBe(true);
      if (tree.log.length > 20) policies.add(`${settings.policy}`);
    }
    expect(policies.size).toBe(5);
  });

  it('decides, like the flat arbiter, as if it had been asked in the idle intervals too', () => {
    const random = new Random(1);
    for (const { settings, loads } of cases) {
      const { schedule, depth, leaves } = runTree(settings, loads, { cycles: 0 }).layout;
      for (const make of [() => policyFor(schedule!), () => new Gsmt(schedule!, depth)]) {
        const [always, lazy] = [make(), make()];
        const [expected, actual]: number[][] = [[], []];
        for (let interval = 0, last = -1; interval < 150; interval++) {
          const isIdle = interval % 37 > 25 || random.below(4) === 0;
          const waiting = new Uint8Array(leaves).map(() => Number(!isIdle && random.below(3) > 0));
          const winner = always.decide(interval, waiting, 0);
          if (!waiting.includes(1)) continue;
          expected.push(winner);
          actual.push(lazy.decide(interval, waiting, interval - last - 1));
          last = interval;
        }
        expect(actual.join()).toBe(expected.join());
      }
    }
  });
});

describe('a leaf that is promised nothing', () => {
  it.each<RigSettings>([
    { policy: 'static-priority' },
    { policy: 'fbsp', budgets: [1, 0], frame: 4, workConserving: true },
    { kind: 'gsmt', policy: 'tdm', slots: [0, 0, 2], workConserving: true },
  ])('is refused below a saturating neighbour, under %j', (policy) => {
    const settings: RigSettings = {
      ...TIMED,
      ...policy,
      leaves: 2 + Number('slots' in policy),
      placement: [1],
      neighbours: 'strided',
    };
    expect(() => runTree(settings, [releasing(0)])).toThrow(
      /leaf 1 would never be served.*neighbour at leaf 0/,
    );
  });

  it('is served above the neighbours', () => {
    const settings: RigSettings = { ...TIMED, policy: 'static-priority', leaves: 4, neighbours: 'strided' };
    expect(runTree(settings, everyone(2, releasing(0))).latencies(1)).toEqual([2 * INTERVAL + 2]);
  });

  it('may lie below an endless client of a load only if the run has a limit', () => {
    const machine = rigMachine({ ...TIMED, policy: 'static-priority' }, 2);
    const check = (loads, cycles) => () =>
      clientsOf({ workloads: [{ name: 'it' }], machine, cycles } as RunRequest, encodeLoad(loads));
    expect(check([FLOOD, {}], null)).toThrow(/may never end.*above leaf 1/);
    expect(check([FLOOD, {}], 1000)).not.toThrow();
    expect(check([{}, FLOOD], null)).not.toThrow();
  });
});

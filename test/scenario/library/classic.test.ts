// Mellor-Crummey and Scott, "Algorithms for Scalable Synchronization on Shared-Memory Multiprocessors", 1991.
import { describe, expect, it } from 'vitest';
import { buildBundledScenario } from '../../../src/scenario/bundled.js';
import { locks } from '../../../src/scenario/index.js';
import { asText, build, PASSED, scenarioRunner } from './harness.js';

const { run } = scenarioRunner();
const results = new Map();

/** On the default machine, and with the scenario's defaults for all other parameters. */
async function measure(scenario: string, parameters: Record<string, string | number>) {
  const key = JSON.stringify(parameters);
  if (!results.has(key)) {
    const result = run(await buildBundledScenario(scenario, asText(parameters)), { check: false });
    expect(result).toMatchObject({ ...PASSED, machine: { cores: parameters.threads } });
    results.set(key, result);
  }
  return results.get(key);
}
const contend = (lock: string, threads: number) => measure('lock-contention', { lock, threads });

async function growthOfInvalidations(lock: string) {
  const each = ({ stats }) => stats['coherence.invalidations'] / stats['lock.lock.acquisitions'];
  return each(await contend(lock, 32)) / each(await contend(lock, 4));
}

describe('from 4 to 32 cores, invalidations for each acquisition', () => {
  it.each(['mcs', 'clh'])('stay flat for %s', async (lock) => {
    expect(Math.abs((await growthOfInvalidations(lock)) - 1)).toBeLessThan(0.2);
  });

  it.each(['ticket', 'ttas'])('grow for %s', async (lock) => {
    expect(await growthOfInvalidations(lock)).toBeGreaterThan(3);
  });
});

describe('at 32 cores', () => {
  it('MCS beats test-and-set', async () => {
    expect((await contend('mcs', 32)).cycles).toBeLessThan((await contend('tas', 32)).cycles / 1.5);
  });

  it('dissemination beats the central barrier', async () => {
    const meet = (barrier: string) => measure('barrier-phases', { barrier, threads: 32 });
    expect((await meet('dissemination')).cycles).toBeLessThan((await meet('central')).cycles / 1.5);
  });

  it('the profile sees overtaking under test-and-set, and none under queue and ticket locks', async () => {
    const overtakes = async (lock: string) => (await contend(lock, 32)).stats['lock.lock.overtakes'];
    for (const lock of ['mcs', 'clh', 'ticket']) expect(await overtakes(lock)).toBe(0);
    expect(await overtakes('tas')).toBeGreaterThan(0);
  });
});

describe('by the data alone', () => {
  const THREADS = 8;
  const GAP = 3000;

  /** Thread 0 holds the lock while the rest arrive far apart, in an order unlike that of their cores. */
  const arrivals = (kind: string) =>
    build((s) => {
      const lock = locks[kind](s, 'lock');
      const grants = s.variable('grants');
      const outOfTurn = s.variable('outOfTurn');
      s.threads('worker', THREADS, (t) => {
        const turn = t.index.mul(5).remu(THREADS);
        t.delay(turn.mul(GAP));
        lock.hold(() => {
          t.if(turn.eq(0), () => t.delay(THREADS * GAP));
          t.if(grants.load().ne(turn), () => outOfTurn.store(1));
          grants.store(grants.load().add(1));
        });
      });
      s.expect(grants).toBe(THREADS);
      s.expect(outOfTurn).toBe(0);
    });

  it.each(['ticket', 'anderson', 'mcs', 'clh', 'rwlock'])('%s grants in arrival order', (kind) => {
    expect(run(arrivals(kind))).toMatchObject({ ...PASSED, stats: { 'lock.lock.overtakes': 0 } });
  });

  it('test-and-set does not', () => {
    expect(run(arrivals('tas')).message).toMatch(/^[^\n]*expected outOfTurn to be 0, but it is 1$/);
  });
});

import { describe, expect, it } from 'vitest';
import { abs } from '../../../src/prefetch/throttle/abs/abs.js';
import { HillClimber } from '../../../src/prefetch/throttle/abs/hill-climber.js';
import { EngineGroup, Step } from '../../../src/prefetch/throttle/engines.js';
import { FakeEngine, FakeThrottleHost, ladderOf, SEQUENTIAL_LADDER } from '../../support/throttle-host.js';

function climb(states: [degree: number, trend: Step][], reference: number, firstProbed = 0) {
  const engines = states.map((_, core) => new FakeEngine(core, 0, SEQUENTIAL_LADDER));
  const climber = new HillClimber(engines.map((engine) => new EngineGroup([engine])));
  states.forEach(([degree, trend], core) => {
    engines[core].setLevel(SEQUENTIAL_LADDER.findIndex((rung) => rung.degree === degree));
    climber.trends[core] = trend;
  });
  climber.endEpoch(reference, true);
  climber.probed = firstProbed - 1;
  return {
    climber,
    state: () => engines.map(({ setting }, core) => [setting.degree, climber.trends[core]]),
    /** Returns the degree tried, and the verdict. */
    epoch(missRatio: number | null, isAccurate = true) {
      climber.probeNext();
      return [engines[climber.probed].setting.degree, climber.endEpoch(missRatio, isAccurate)];
    },
  };
}

const up = (degree: number): [number, Step] => [degree, Step.Up];
const down = (degree: number): [number, Step] => [degree, Step.Down];

describe('the hill climbing of ABS', () => {
  it("follows the paper's example", () => {
    const { climber, epoch, state } = climb([up(1), down(4), up(4), up(4)], 0.3, 1);
    expect([0.28, 0.26, 0.29, 0.27, 0.25].map((ratio) => epoch(ratio))).toEqual([
      [1, 'kept'],
      [8, 'kept'],
      [8, 'undone'],
      [4, 'undone'],
      [0, 'kept'],
    ]);
    expect([state(), climber.reference]).toEqual([[down(1), down(0), up(8), down(4)], 0.25]);
  });

  it('renews a reference that no core has beaten', () => {
    const { climber, epoch } = climb([up(4), up(4), up(4), up(4)], 0.1);
    expect([0.2, 0.21, 0.22, 0.23].map((ratio) => epoch(ratio)[1])).toEqual(Array(4).fill('undone'));
    expect(climber.reference).toBe(0.23);
    expect(epoch(0.22)[1]).toBe('kept');
  });

  it.each([
    [down(8), 0.4, false, down(8)],
    [down(8), 0.4, true, up(8)],
    [up(4), 0.2, false, down(8)],
    [up(4), 0.3, true, up(8)],
    [up(16), 0.2, true, down(8)],
    [down(0), 0.2, true, up(1)],
    [up(4), null, false, up(4)],
  ])('takes %o, at a miss ratio of %s against 0.3 and accurate: %s, to %o', (from, ratio, accurate, to) => {
    const { epoch, state } = climb([from, up(4)], 0.3);
    epoch(ratio, accurate);
    expect(state()).toEqual([to, up(4)]);
  });
});

describe('abs', () => {
  const machine = (parameters = {}, cores = 2, banks = 2) =>
    new FakeThrottleHost(abs, parameters, FakeThrottleHost.banked(cores, banks, SEQUENTIAL_LADDER));

  function demands(host: FakeThrottleHost, cache: number, missesInTen: number) {
    host.access('llc', { cache }, missesInTen);
    host.access('llc', { cache, hit: true }, 10 - missesInTen);
  }

  it('climbs in each bank apart, by demands alone', () => {
    const host = machine();
    for (const bank of [0, 1]) demands(host, bank, 5);
    host.tick();
    expect([host.cycle, host.degrees]).toEqual([32_768, [8, 4, 8, 4]]);
    demands(host, 0, 4);
    host.access('llc', { cache: 0, demand: false }, 100);
    demands(host, 1, 6);
    host.tick();
    expect(host.degrees).toEqual([8, 8, 4, 8]);
  });

  it.each([
    [6, 4],
    [7, 16],
  ])("with %i of the probed core's 10 prefetches used, next tries degree %i", (hits, degree) => {
    const host = machine({}, 2, 1);
    host.engines[0].add({ issued: 100 });
    demands(host, 0, 5);
    host.tick();
    host.engines[0].add({ issued: 10 });
    host.access('llc', { hit: true, firstUse: true }, hits);
    host.access('llc', { hit: true, firstUse: true, core: 1 }, 10);
    host.tick();
    host.tick();
    expect(host.degrees[0]).toBe(degree);
  });

  it.each([
    [false, 8],
    [true, 4],
  ])('with lateIsMiss=%s, ends a probe that made prefetches late at degree %i', (lateIsMiss, degree) => {
    const host = machine({ lateIsMiss }, 2, 1);
    demands(host, 0, 5);
    host.tick();
    host.access('llc', { merged: true, firstUse: true });
    host.tick();
    expect(host.degrees[0]).toBe(degree);
  });

  it.each([
    [false, 8],
    [true, 1],
  ])('with forceDown=%s, leaves an inaccurate core at degree %i though misses fell', (forceDown, degree) => {
    const host = machine({ forceDown }, 2, 1);
    demands(host, 0, 5);
    host.tick();
    demands(host, 0, 4);
    host.engines[0].outcomes.issued += 10;
    host.tick();
    expect(host.degrees[0]).toBe(degree);
  });

  it('stays where it is while nothing is prefetched', () => {
    const host = machine({}, 2, 1);
    host.isPrefetching = false;
    for (const misses of [5, 4, 3]) {
      demands(host, 0, misses);
      host.tick();
    }
    expect(host.degrees).toEqual([4, 4]);
  });

  it('is one controller where the engines span the banks', () => {
    const host = new FakeThrottleHost(abs, {}, { cores: 2, banks: 4 });
    demands(host, 1, 5);
    host.tick();
    demands(host, 3, 4);
    host.tick();
    expect([host.levels, host.throttle.counters!.kept]).toEqual([[4, 4], 1]);
  });

  it('refuses stacked prefetchers whose ladders differ in length', () => {
    const engines = [new FakeEngine(0), new FakeEngine(0, -1, ladderOf([1, 2]))];
    expect(() => new FakeThrottleHost(abs, {}, { engines })).toThrow('5 and 2 levels');
  });

  it("takes the paper's 146, 584 and 716 bits", () => {
    const bits = (cores: number, banks: number) => machine({}, cores, banks).storageBits;
    expect([bits(8, 1), bits(8, 4), bits(16, 4)]).toEqual([146, 584, 716]);
  });
});

import { afterAll, describe, expect, it } from 'vitest';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { loopTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const chain = (name: string, address: (round: number) => number) =>
  folder.write(
    `${name}.champsimtrace`,
    loopTrace(6000, (round) => [{ sources: [3], destinations: [3], loads: [0x1000_0000 + address(round)] }]),
  );
const stream = chain('stream', (round) => 64 * round);
/** Pairs of adjacent lines: one prefetch of each burst is used, and late. */
const pairs = chain('pairs', (round) => 64 * (round % 2) + 4096 * (round >> 1));

const MACHINE = ['l1d.size=2KiB', 'l2.size=8KiB', 'llc.size=32KiB', 'llc.banks=1', 'translation.ideal=true'];
const LADDER = 'llc.prefetcher.ladderDegrees=1,2,4,8,16';

function run(throttle: string[]) {
  const set = ['cores=2', ...MACHINE, 'llc.prefetcher=sequential-tagged', ...throttle];
  return simulate([stream, pairs], { set }).stats;
}

function meanLevel(stats: Record<string, number>, core: number) {
  const cycles = [1, 2, 3, 4, 5].map((level) => stats[`llc.throttle.core${core}.level${level}.cycles`]);
  return cycles.reduce((sum, each, i) => sum + each * (i + 1), 0) / cycles.reduce((sum, each) => sum + each);
}

describe('a stream beside a program whose prefetches are wasted', () => {
  it.each([
    ['fdp', 'interval=128'],
    ['hpac', 'interval=128'],
    ['abs', 'epoch=4000'],
  ])('keeps the higher level under %s, which cuts the traffic', (throttle, interval) => {
    const stats = run([`llc.throttle=${throttle}`, `llc.throttle.${interval}`, LADDER]);
    expect(meanLevel(stats, 0)).toBeGreaterThan(meanLevel(stats, 1) + 1);
    expect(stats['dram.reads']).toBeLessThan(run([])['dram.reads'] / 2);
  });

  it('is delayed in DRAM as often by the count of caffeine as by that of the controller', () => {
    const stats = run([
      'llc.throttle=caffeine',
      'llc.throttle.usefulAccuracy=0',
      'memory.countInterference=true',
    ]);
    expect(stats['dram.interference.bank']).toBeGreaterThan(0);
    for (const kind of ['bank', 'row', 'bus']) {
      expect(stats[`llc.throttle.caffeine.${kind}.events`]).toBe(stats[`dram.interference.${kind}`]);
    }
  });
});

describe('thread-criticality', () => {
  it('finds the thread that holds up a barrier program', () => {
    const { stats } = simulate('imbalanced', {
      machine: 'thread-criticality',
      set: ['cores=4', 'l2.throttle.epoch=20000'],
      param: { size: '512KiB', repeats: 1 },
      fastForward: 'roi',
    });
    const [slow, ...others] = [0, 1, 2, 3].map(
      (core) => stats[`l2.throttle.thread-criticality.criticalEpochs.core${core}`],
    );
    expect(slow).toBeGreaterThan(stats['l2.throttle.thread-criticality.epochs.all'] / 2);
    expect(slow).toBeGreaterThan(2 * Math.max(...others));
  });
});

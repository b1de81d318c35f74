import { describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { slapCc } from '../../../src/prefetch/data/spp/slap-cc.js';
import { spp } from '../../../src/prefetch/data/spp/spp.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { simulate } from '../../support/simulate.js';

/** The trigger at offset 5 of a stream. Offsets 6 on have the confidences 100, 80, 64, 51, 40, 32, 25, 20, 16, 12, 9. */
function trigger(linesFromOffset6: number[], parameters = {}, facts = {}) {
  const setLines = new Map(linesFromOffset6.map((count, index) => [6 + index, count]));
  const host = new FakeHost(slapCc, { fixedAccuracy: 80, ...parameters }, { setLines, ...facts });
  host.play(sequence(0, 6));
  return { l2: host.issued, llc: host.sentToLlc, counters: host.prefetcher.counters };
}

const MIXED = [8, 8, 12, 11, 16, 8, 15, 8, 16, 15, 16];
const all = (count: number) => Array(40).fill(count);

describe('slap-cc', () => {
  it('judges each candidate by its own set, and walks on past those that it rejects', () => {
    expect(trigger(MIXED)).toMatchObject({
      l2: [6, 8, 10, 12, 14],
      llc: [7, 9, 11],
      counters: { rejected: 2, admission: { judged: 10, thresholdSum: 530, sentOnRoom: 4 } },
    });
  });

  it('can drop what it keeps out of the L2', () => {
    expect(trigger(MIXED, { rejected: 'drop' })).toMatchObject({ l2: [6, 8, 10, 12, 14], llc: [] });
  });

  it.each([0, 3, 8])('asks for what SPP does where sets hold %i lines', (count) => {
    expect(trigger(all(count))).toMatchObject({ l2: [6], llc: sequence(7, 6) });
  });

  it('keeps the prefetches for the LLC under a flat threshold', () => {
    expect(trigger(MIXED, { fillThresholds: [50] })).toMatchObject({ l2: [6, 7, 8, 9], llc: [10, 11, 12] });
  });

  it('spreads its thresholds over any number of ways', () => {
    expect(trigger(MIXED, { fillThresholds: [90, 10] })).toEqual(trigger(MIXED));
    expect(trigger(all(6), {}, { ways: 4 }).l2).toEqual([6, 7, 8, 9]);
    expect(trigger(all(2), {}, { ways: 1 }).l2).toEqual(sequence(6, 10));
  });

  it('adds the dissertation’s 0.33 KB to SPP', () => {
    const [own, base] = [new FakeHost(slapCc, {}, { lines: 4096 }), new FakeHost(spp, {}, { lines: 4096 })];
    expect((own.storageBits - base.storageBits) / 8192).toBeCloseTo(0.33, 2);
  });

  it('brings compression with it, and is refused without', () => {
    expect(resolveMachine({ settings: ['l2.prefetcher=slap-cc'] }).l2.compression).toBe('bdi');
    expect(() => resolveMachine({ settings: ['l2.prefetcher=slap-cc', 'l2.compression=none'] })).toThrow(
      'needs a compressed L2',
    );
  });

  it('meets the line counts of a real L2', () => {
    const set = ['cores=1', 'l1d.size=2KiB', 'l2.size=8KiB', 'l2.prefetcher=slap-cc'];
    const { stats } = simulate('spmv', { set, param: { size: '32KiB', repeats: 1 } });
    expect(stats['core0.l2.prefetcher.slap-cc.admission.sentOnRoom']).toBeGreaterThan(0);
  });
});

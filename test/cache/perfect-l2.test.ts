import { afterAll, describe, expect, it, vi } from 'vitest';
import { PerfectL2Cache } from '../../src/cache/perfect-l2-cache.js';
import { Random } from '../../src/kernel/random.js';
import { expectOneDigest, SMALL_CACHES } from '../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../support/simulate.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { branches, traceBytes } from '../support/trace-writer.js';

const folder = scratchFolder();
afterAll(folder.remove);
const PERFECT = [...SMALL_CACHES, 'l2.perfect=true'];
const mixed = folder.write('mixed.trace', mixedTrace(6000));

/** Jumps about a region and reads and writes it too, so that lines are both code and data, in either order. */
function selfModifyingTrace() {
  const random = new Random(1, 'code and data');
  const anywhere = () => 0x40_0000 + 16 * random.below(4096);
  const records = Array.from({ length: 1500 }, anywhere).flatMap((ip) => [
    { ip, destinations: [3], loads: [anywhere()] },
    { ip: ip + 4, stores: [anywhere()] },
    { ip: ip + 8, ...branches.indirectJump },
  ]);
  return traceBytes(records);
}

describe('a perfect L2', () => {
  it.each(['out-of-order', 'in-order'])('serves a chain of any size at its own latency (%s)', (model) => {
    const set = [...PERFECT, 'cores=1', `core.model=${model}`, 'translation.ideal=true', 'l2.latency=11'];
    const { cycles, machine } = simulate('load-chain', { set, param: { bytes: '256KiB', loads: 8192 } });
    expect(Math.abs(cycles / 8192 - (machine.l1d.latency + 11))).toBeLessThan(0.25);
  });

  it('sends only code below, and code still misses', () => {
    const { stats } = simulate(mixed, { set: [...PERFECT, 'l1d.prefetcher=next-line'] });
    for (const origin of ['load', 'store', 'pageWalk', 'prefetch', 'writeBack']) {
      expect(stats[`core0.l2.by.${origin}.accesses`], origin).toBeGreaterThan(0);
      expect(stats[`core0.l2.by.${origin}.misses`], origin).toBe(0);
      expect(stats[`llc.core0.${origin}.accesses`], origin).toBe(0);
    }
    expect(stats['core0.l2.by.fetch.misses']).toBeGreaterThan(100);
    expect(stats['dram.reads']).toBe(stats['llc.core0.fetch.misses']);
    expect(stats['dram.writes']).toBe(0);
  });

  it.each([
    [[]],
    [['llc.inclusive=true', 'l1i.prefetcher=next-line', 'llc.prefetcher=next-line']],
    [['l1d.lineSize=16', 'l1d.prefetcher=next-line', 'l1d.prefetchBuffer.lines=4']],
  ])('passes the checker and a snapshot where lines hold both code and data %j', (set) => {
    const trace = folder.write('both.trace', selfModifyingTrace());
    const request = requestFor(trace, { set: [...PERFECT, ...set] });
    const { stats } = expectOneDigest(request, new Random(1, 'both'), folder.path('snapshot'));
    expect(stats['core0.l2.by.load.misses']).toBeGreaterThan(0);
  });

  it('keeps the output of threads on one core, and runs a mix', () => {
    const param = { samples: 300, bins: 256 };
    const threads = requestFor('histogram', { set: [...PERFECT, 'cores=1'], param });
    const { stdout } = expectOneDigest(threads, new Random(1, 'threads'), folder.path('snapshot'));
    expect(stdout).toContain('self-check passed');
    const mix = requestFor([mixed, mixed], { set: PERFECT });
    expectOneDigest(mix, new Random(1, 'mix'), folder.path('snapshot'));
  });

  it('would fail the checker if it lost a write-back', () => {
    const lose = vi.spyOn(PerfectL2Cache.prototype, 'takeVictim').mockImplementation(() => {});
    try {
      expect(() => simulate(mixed, { set: PERFECT, check: true })).toThrow('sees version 0');
    } finally {
      lose.mockRestore();
    }
  });

  it('is refused where cores share memory, beside a prefetcher, and without an L2', () => {
    expect(() => simulate('histogram', { set: [...PERFECT, 'cores=2'] })).toThrow('coherent');
    expect(() => simulate(mixed, { set: [...PERFECT, 'l2.prefetcher=spp'] })).toThrow('l2.prefetcher=none');
    expect(() => simulate(mixed, { set: ['l2.perfect=true', 'l2.enabled=false'] })).toThrow('l2.enabled');
  });
});

import { afterAll, describe, expect, it, vi } from 'vitest';
import { Origin } from '../../../src/ports/message.js';
import { classOf, IpClass, packHint, strideOf } from '../../../src/prefetch/data/ipcp/hint.js';
import { ipcp } from '../../../src/prefetch/data/ipcp/ipcp.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { loopTrace } from '../../support/synthetic-trace.js';

/** A cache that takes no prefetch, so that every proposal shows. */
function newHost(facts = {}) {
  const host = new FakeHost(ipcp, {}, { level: 'l1d', queueFull: true, ...facts });
  const prefetch = vi.spyOn(host, 'prefetch');
  /** What the last of some accesses proposed. */
  const after = (lines: number[], details = {}) => {
    for (const line of lines) {
      prefetch.mockClear();
      host.access(line, details);
    }
    return prefetch.mock.calls.map(([line]) => line);
  };
  const hint = () => prefetch.mock.calls[0][2];
  return { host, after, hint };
}

describe('at the L1D', () => {
  it('asks for the next line for an instruction that it does not know, within the page', () => {
    expect([newHost().after([64]), newHost().after([127])]).toEqual([[65], []]);
  });

  it('follows a constant stride from confidence 2, and passes it down', () => {
    const { after, hint } = newHost();
    expect(after([120, 115, 110])).toEqual([]);
    expect(after([105])).toEqual([100, 95, 90]);
    expect([classOf(hint()), strideOf(hint())]).toEqual([IpClass.ConstantStride, -5]);
  });

  it('has degree 2 on a multicore', () => {
    expect(newHost({ cores: 4 }).after([64, 69, 74, 79])).toEqual([84, 89]);
  });

  it('carries a stride into a page that lies anywhere', () => {
    expect(newHost().after([115, 120, 125, 6402])).toEqual([6407, 6412, 6417]);
  });

  it('follows alternating strides by their signatures', () => {
    const { after, hint } = newHost();
    const lines = sequence(0, 20, 10).flatMap((line) => [line, line + 3]);
    expect(after([...lines, 200])).toEqual([203, 210, 213]);
    expect(classOf(hint())).toBe(IpClass.Complex);
  });

  it.each([1, -1])(
    'takes 9 of 16 recent lines for a stream in direction %i, whoever made them',
    (direction) => {
      const afterRun = (length: number) => {
        const { after } = newHost();
        after([96 - 20 * direction], { pc: 0x2002 });
        after([96 - 21 * direction, ...sequence(96 - length * direction, length, direction)]);
        return after([96], { pc: 0x2002 });
      };
      expect(afterRun(9)).toEqual(sequence(96 + direction, 6, direction));
      expect(afterRun(8)).toEqual([]);
    },
  );

  it('falls back on the next line only up to 15 misses in 1,000 cycles', () => {
    const afterMisses = (gap: number) => {
      const { host, after } = newHost();
      host.play(sequence(6400, 256, 64), gap);
      return after([10, 40], { pc: 0x2002 });
    };
    expect([67, 66].map(afterMisses)).toEqual([[41], []]);
  });

  it('gives an entry away at the second conflict in a row', () => {
    const afterConflicts = (count: number) => {
      const { after } = newHost();
      after([64, 69, 74]);
      after(Array(count).fill(1000), { pc: 0x1800 });
      return after([79]);
    };
    expect([1, 2].map(afterConflicts)).toEqual([[84, 89, 94], [80]]);
  });
});

describe('at the L2', () => {
  const afterHint = (metadata: number, facts = {}) => {
    const { after } = newHost({ level: 'l2', ...facts });
    after([64, 65], { origin: Origin.Prefetch, metadata });
    return after([100]);
  };

  it('extends strides by 4, by 3 with half of its MSHRs in use, and by 2 on a multicore', () => {
    const hint = packHint(IpClass.ConstantStride, 2, false);
    expect(afterHint(hint)).toEqual([102, 104, 106, 108]);
    expect(afterHint(hint, { mshrsInUse: 8 })).toEqual([102, 104, 106]);
    expect(afterHint(hint, { cores: 2 })).toEqual([102, 104]);
  });

  it('extends streams by 4 however busy it is', () => {
    expect(afterHint(packHint(IpClass.Stream, -1, false), { mshrsInUse: 8 })).toEqual([99, 98, 97, 96]);
  });

  it('asks for the next line only if the L1D allows it', () => {
    expect([true, false].map((allowed) => afterHint(packHint(IpClass.NextLine, 1, allowed)))).toEqual([
      [101],
      [],
    ]);
  });

  it("ignores complex strides, and another prefetcher's metadata", () => {
    expect([packHint(IpClass.Complex, 0, true), 0x20002].map((hint) => afterHint(hint))).toEqual([[], []]);
  });
});

it('counts its tables field by field', () => {
  const [tag, line, prediction, signature, stream] = [6 + 1, 42, 7 + 2, 12, 3];
  const l1 = 1024 * (tag + line + prediction + signature + stream) + 4096 * prediction + 16 * line + 41;
  expect(newHost().host.storageBits).toBe(l1);
  expect(newHost({ level: 'l2' }).host.storageBits).toBe(1024 * (tag + 3 + 7) + 1);
});

describe('in a machine', () => {
  const folder = scratchFolder();
  afterAll(folder.remove);

  it('gets the class from the L1D to the L2', () => {
    const trace = loopTrace(300, (round) => [
      { sources: [3], destinations: [3], loads: [0x1000_0000 + 192 * round] },
    ]);
    const path = folder.write('stride.champsimtrace', trace);
    const followed = (above: string) =>
      simulate(path, { set: ['cores=1', `l1d.prefetcher=${above}`, 'l2.prefetcher=ipcp'] }).stats[
        'core0.l2.prefetcher.ipcp.constantStride'
      ];
    expect(followed('ipcp')).toBeGreaterThan(100);
    expect(followed('stride')).toBe(0);
  });
});

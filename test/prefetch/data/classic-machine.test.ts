import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { listSettings } from '../../../src/kernel/setting-list.js';
import { findPrefetcher } from '../../../src/prefetch/registry.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { loopTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

const BASE = 0x1000_0000;

/** One load a round, each of which waits for the last. */
function chain(name: string, loads: number, lineOf: (round: number) => number) {
  const body = (round) => [{ destinations: [3], sources: [3], loads: [BASE + 64 * lineOf(round)] }];
  return folder.write(`${name}.champsimtrace`, loopTrace(2 * loads, body));
}

describe('under an L1 prefetcher', () => {
  const trace = chain('stream', 2000, (round) => round);

  it.each(['fixed-offset', 'sequential-tagged', 'stream', 'ghb', 'ampm', 'sandbox', 'best-offset'])(
    '%s at the L2 still fetches most of a stream',
    (name) => {
      const set = ['l1d.prefetcher=next-line', 'l1d.prefetcher.degree=4', `l2.prefetcher=${name}`];
      const { stats } = simulate(trace, { set });
      expect(stats['core0.l2.accesses']).toBeLessThan(100);
      expect(stats['core0.l2.prefetch.issued']).toBeGreaterThan(1500);
    },
  );
});

it('on short streams, best-offset gains from its delay queue', () => {
  const random = new Random(1);
  let start = 0;
  const trace = chain('short', 12_000, (round) => {
    if (round % 5 === 0) start = random.below(2 ** 22);
    return start + (round % 5);
  });
  const cycles = (...set) => simulate(trace, { machine: 'best-offset', warmup: 12_000, set }).cycles;
  expect(cycles()).toBeLessThan(0.99 * cycles('l2.prefetcher.delayQueue=false'));
});

describe.each(['fixed-offset', 'sequential-tagged', 'stream', 'ghb', 'ampm', 'sms', 'sandbox'])(
  '%s',
  (name) => {
    const definition = findPrefetcher(name)!;
    const extremes = listSettings(definition.parameters)
      .flatMap(({ key, type }) => (type.kind === 'number' ? [{ [key]: type.min }, { [key]: type.max }] : []))
      .filter((parameters) => definition.parameters.safeParse(parameters).success);

    /** Streams through the first part of every other page, whose first line then leaves. */
    function strays(parameters, lineSize) {
      const linesPerPage = 4096 / lineSize;
      const host = new FakeHost(definition, parameters, { lineSize, linesPerPage });
      for (const first of sequence(0, 24, 2 * linesPerPage)) {
        host.play(sequence(first, Math.min(14, linesPerPage - 2)));
        host.evict(first);
      }
      expect(host.storageBits).toSatisfy(Number.isInteger);
      const isInPage = (line) => Number.isInteger(line) && Math.floor(line / linesPerPage) % 2 === 0;
      return host.issued.filter((line) => !isInPage(line));
    }

    it('stays in the page with each parameter at its limits, and with other line sizes', () => {
      expect(extremes.length).toBeGreaterThan(1);
      for (const parameters of extremes)
        expect(strays(parameters, 64), JSON.stringify(parameters)).toEqual([]);
      for (const lineSize of [16, 256]) expect(strays({}, lineSize)).toEqual([]);
    });
  },
);

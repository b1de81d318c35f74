import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { fnlMma } from '../../../src/prefetch/instruction/fnl-mma/fnl-mma.js';
import { MissAheadTable } from '../../../src/prefetch/instruction/fnl-mma/miss-ahead-table.js';
import { fnlMmaSchema } from '../../../src/prefetch/instruction/fnl-mma/settings.js';
import { sequence } from '../../support/prefetch-host.js';
import { FetchDriver } from './fetch-driver.js';

/** With a shadow cache of one line, every change of line is a shadow miss. */
const make = (parameters = {}) => new FetchDriver(fnlMma, { shadowSets: 1, shadowWays: 1, ...parameters });

function after(lines: number[], parameters = {}) {
  const host = make(parameters);
  host.miss(...lines);
  return host;
}

const twice = (lines: number[]) => [...lines, ...lines];
const CYCLE = [1000, 2000, 3000, 4000];

describe('worked examples', () => {
  it('asks for nothing in unseen code, and later for its footprint alone', () => {
    const host = make();
    expect(host.miss(5000, 5001, 5002)).toEqual([]);
    expect(host.miss(5000)).toEqual([5001, 5002]);
  });

  it('asks only for the end of a chain when the line before has just been followed', () => {
    const host = after(sequence(6000, 8));
    expect([host.miss(6000), host.miss(6001)]).toEqual([sequence(6001, 5), [6006]]);
  });

  it('predicts a miss distAhead + 1 shadow misses ahead, after two sightings', () => {
    const host = make({ distAhead: 1 });
    expect(host.miss(...twice(CYCLE))).toEqual([]);
    expect([host.miss(1000), host.miss(2000)]).toEqual([[3000], [4000]]);
  });

  it("has the report's storage, with the FNL filter counted in full and the keys of past misses", () => {
    const [filterShortfall, pastKeys] = [128 * 17 - 136 * 8, 11 * 23];
    expect(new FetchDriver(fnlMma).storageBits).toBe(97_940 * 8 + filterShortfall + pastKeys);
    expect(new FetchDriver(fnlMma, { mma: false }).storageBits).toBe((408 + 8192 + 16_384 + 272) * 8);
    expect(new FetchDriver(fnlMma, { updated: true }).storageBits).toBeLessThan(128 * 8192);
  });
});

describe('the shadow cache', () => {
  it('triggers on its own misses, also where the real cache hits', () => {
    expect(after(twice(CYCLE), { distAhead: 1 }).hit(1000)).toEqual([3000]);
  });

  it('is LRU, and hides real misses', () => {
    const host = after([1, 2, 3, 1, 4], { shadowWays: 3 });
    expect(host.miss(1)).toEqual([]);
    expect(host.counters.shadowMisses).toBe(4);
    expect(host.miss(2)).toEqual([3, 4]);
  });

  it('takes in no prefetch', () => {
    const host = after([10, 11, 50, 70, 10], { shadowWays: 2 });
    host.use(11);
    expect(host.counters).toMatchObject({ shadowMisses: 6, footprint: { requested: 1, timely: 1 } });
  });

  it('confuses lines that differ only beyond its tags', () => {
    expect(after([7, 7 + 2 ** 15, 7 + 2 ** 14]).counters.shadowMisses).toBe(2);
  });
});

describe('FNL', () => {
  const small = { mma: false, footprintEntries: 64, agePeriod: 64 };
  const onePeriod = (host: FetchDriver) => sequence(0, 32).forEach(() => host.miss(40, 50));

  it('gives up a next line after three periods in which only its predecessor was used', () => {
    const host = after([10, 11], small);
    const asked = sequence(0, 4).map(() => {
      onePeriod(host);
      return host.miss(10);
    });
    expect(asked).toEqual([[11], [11], [], []]);
  });

  it('keeps the footprint of code that does not run', () => {
    const host = after([10, 11], small);
    for (let period = 0; period < 10; period++) onePeriod(host);
    expect(host.miss(10)).toEqual([11]);
  });

  it('does not link lines that were used a period apart', () => {
    const host = after([10], small);
    onePeriod(host);
    expect(host.miss(11, 10)).toEqual([]);
  });

  it('when updated, starts a footprint only on a real miss', () => {
    expect([false, true].map((updated) => make({ updated }).hit(10, 11, 10))).toEqual([[11], []]);
    expect(make({ updated: true }).miss(10, 11, 10)).toEqual([11]);
  });
});

describe('MMA', () => {
  it('follows the line that it predicts, which FNL then leaves alone', () => {
    const far = 2 ** 40 + 3000;
    const host = after(twice([1000, far, far + 1, far + 2]), { distAhead: 0 });
    expect([host.miss(1000), host.miss(far)]).toEqual([[far, far + 1, far + 2], []]);
    expect(host.counters).toMatchObject({ ahead: { requested: 1 }, aheadFootprint: { requested: 2 } });
  });

  it('leaves next lines to FNL, if that runs', () => {
    const lines = [...twice([1000, 1001, 3000]), 1000];
    expect(after(lines, { distAhead: 0 }).counters.ahead.requested).toBe(0);
    expect(after(lines, { distAhead: 0, fnl: false }).proposed).toEqual([1001]);
  });

  it('learns only from real misses', () => {
    expect(make({ distAhead: 1 }).hit(...twice(twice(CYCLE)))).toEqual([]);
  });

  it('tells the entry points of a line apart', () => {
    const host = after(twice(CYCLE), { distAhead: 1 });
    expect(host.show(1000, { address: 1000 * 64 + 4 })).toEqual([]);
  });

  it('repeats a prediction only once it has left the filter', () => {
    const again = (mmaFilter: number) => after(twice(twice(CYCLE)), { distAhead: 1, mmaFilter }).miss(1000);
    expect([again(4), again(3)]).toEqual([[], [3000]]);
  });

  it('with skipShadowed does not ask for a line that the shadow cache holds', () => {
    const asked = (skipShadowed: boolean) =>
      after([...twice(CYCLE), 2000, 3000], { distAhead: 1, shadowWays: 2, skipShadowed, mmaFilter: 1 }).miss(
        1000,
      );
    expect([asked(false), asked(true)]).toEqual([[3000], []]);
  });

  it('when updated, tells two successors apart by the path', () => {
    const lines = twice(twice([100, 1000, 2000, 300, 1000, 4000]));
    const asked = (updated: boolean) => {
      const host = after(lines, { distAhead: 0, mmaFilter: 1, updated, pathDistance: 1 });
      return [100, 1000, 2000, 300, 1000].map((line) => host.miss(line)).filter((_, step) => step % 3 === 1);
    };
    expect(asked(false)).toEqual([[], []]);
    expect(asked(true)).toEqual([[2000], [4000]]);
  });

  it('cannot be switched off along with FNL', () => {
    expect(fnlMmaSchema.safeParse({ fnl: false, mma: false }).success).toBe(false);
  });
});

describe('the miss-ahead table', () => {
  const tableWith = (parameters = {}) => new MissAheadTable(fnlMmaSchema.parse(parameters), new Random(1));

  it('loses its confidence with a change of line', () => {
    const table = tableWith();
    const states = [5, 5, 6, 6].map((line) => table.train(9, line) && table.confident[table.find(9)]);
    expect(states).toEqual([0, 1, 0, 1]);
  });

  it('is skewed: keys that share their slot in one way do not in the others', () => {
    const table = tableWith();
    const keys = sequence(1, 12).map((low) => (low << 11) | low);
    for (const key of keys) for (let sighting = 0; sighting < 2; sighting++) table.train(key, key);
    expect(keys.map((key) => table.lines[table.find(key)])).toEqual(keys);
  });

  it('keeps a confident entry until one of the keys that it turns away wears it down', () => {
    const table = tableWith({ aheadEntries: 16, aheadWays: 1 });
    let refusals = 0;
    for (let round = 0; round < 1000; round++) {
      for (let sighting = 0; sighting < 2; sighting++) table.train(0, 5);
      while (!table.train(0x11, 6)) refusals++;
    }
    expect(refusals / 1000).toBeCloseTo(4, 0);
  });
});

import { describe, expect, it } from 'vitest';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { djolt } from '../../../src/prefetch/instruction/djolt/djolt.js';
import { MissTable } from '../../../src/prefetch/instruction/djolt/miss-table.js';
import { djoltSchema } from '../../../src/prefetch/instruction/djolt/settings.js';
import { Signatures } from '../../../src/prefetch/instruction/djolt/signatures.js';
import { FetchDriver } from './fetch-driver.js';

const make = (parameters = {}) => new FetchDriver(djolt, parameters);
const shortOnly = (parameters = {}) => make({ ranges: 'short', stream: false, ...parameters });
/** The signature is that of the latest call, and misses are learnt under it. */
const immediate = (parameters = {}) => shortOnly({ shortHistLen: 1, shortDistance: 1, ...parameters });

const branch = (host: FetchDriver, kind: BranchKind, pc = 0x9000) =>
  host.during(() => host.fetch(pc, { branch: kind }));
const call = (host: FetchDriver, ...pcs: number[]) =>
  pcs.flatMap((pc) => branch(host, BranchKind.DirectCall, pc));
const leave = (host: FetchDriver) => branch(host, BranchKind.Return);

describe('worked examples', () => {
  it.each([4, 7])('hashes the last %i calls with the returns since', (histLen) => {
    const signatures = new Signatures(histLen, 4, 23);
    const made = [
      signatures.called(0x1000),
      signatures.returned(),
      signatures.returned(),
      signatures.called(0x2000),
    ];
    expect(made).toEqual([0x1400, 0xbfcd, 0x1439a, 0x28a0]);
    expect(signatures.distant).toBe(0x1400);
  });

  it('learns under the distant signature, overflows into the extra table, and drops the rest', () => {
    const host = shortOnly();
    call(host, 0x1000);
    leave(host);
    leave(host);
    call(host, 0x2000);
    host.miss(100, 103, 108, 109, 99, 300, 500);
    // Calls at address 0 empty the history.
    expect(call(host, 0, 0, 0)).toEqual([]);
    expect(call(host, 0x1000)).toEqual([100, 103, 108, 109, 99, 300]);
    expect(call(host, 0x2000)).toEqual([]);
    expect(host.counters).toMatchObject({
      overflows: 3,
      dropped: 1,
      short: { requested: 4 },
      extra: { requested: 2 },
    });
  });

  it('starts a stream at its fourth line, and keeps ahead of it', () => {
    const host = make();
    expect([host.miss(10, 11, 12), host.miss(13)]).toEqual([[], [14]]);
    expect([14, 15, 16].map((line) => host.use(line))).toEqual([[15, 16], [17, 18], []]);
    expect(host.counters.stream).toEqual({ requested: 5, refused: 0, timely: 3, late: 0 });
  });

  it("has the report's storage, whose rows add up to one bit more than its total", () => {
    expect(make().storageBits).toBe(1_023_062 + 1);
    expect(make().storageBits - make({ stream: false }).storageBits).toBe(1040 + 1008);
    expect(make().storageBits - make({ ranges: 'short' }).storageBits).toBe(259 + 349 + 622_592);
  });
});

describe('signatures', () => {
  it('rotate within their width', () => {
    const signatures = new Signatures(2, 1, 23);
    signatures.called(1);
    expect(signatures.called(0)).toBe(1 << 18);
  });

  it('differ after each return, which pops nothing', () => {
    const host = immediate();
    call(host, 0x1000, 0x2000);
    leave(host);
    host.miss(100);
    leave(host);
    host.miss(200);
    expect(call(host, 0x1000, 0x2000)).toEqual([]);
    expect([leave(host), leave(host), leave(host)]).toEqual([[100], [200], []]);
  });

  it('follow indirect calls, and no jump', () => {
    const host = immediate();
    call(host, 0x1000);
    for (const kind of [BranchKind.DirectJump, BranchKind.IndirectJump, BranchKind.Conditional])
      branch(host, kind, 0x1000);
    host.miss(100);
    expect(branch(host, BranchKind.IndirectCall, 0x1000)).toEqual([100]);
    expect(host.counters.signatures).toBe(2);
  });

  it('of the two ranges ask for a miss 14 and 3 calls before the one that it follows', () => {
    const host = make({ stream: false });
    const round = () =>
      Array.from({ length: 30 }, (_, site) => {
        const asked = call(host, 0x1000 + 0x44 * site);
        if (site === 25) host.miss(700);
        return asked.length > 0 ? [site] : [];
      }).flat();
    expect([round(), round()]).toEqual([[], [11, 22]]);
    expect(host.counters).toMatchObject({ short: { requested: 1 }, long: { requested: 1 } });
  });
});

describe('miss tables', () => {
  it('learn a line in flight, and no hit', () => {
    const host = immediate();
    call(host, 0x1000);
    host.hit(100);
    host.show(200, { merged: true });
    expect(call(host, 0x1000)).toEqual([200]);
  });

  it('replace the entry that learnt least recently, whatever was looked up, and forget its vectors', () => {
    const table = new MissTable(1, djoltSchema.parse({ ways: 2 }));
    const line = 1 << 18;
    table.record(1, line);
    table.record(1, line + 2);
    table.record(1, line + 50);
    table.record(2, line);
    expect(table.firstVector(1)).toBe(0);
    table.record(3, line + 9);
    expect(table.firstVector(1)).toBeLessThan(0);
    expect([table.bases[0], table.marks[0], table.bases[1]]).toEqual([line + 9, 1, 0]);
  });

  it("keep a signature's overflow fresh while its own entry learns", () => {
    const host = immediate({ vectors: 1, ways: 2, extraSets: 1 });
    for (const [pc, ...lines] of [
      [0x10, 100, 200],
      [0x20, 300, 400],
      [0x10, 101],
      [0x40, 500, 600],
    ]) {
      call(host, pc);
      host.miss(...lines);
    }
    expect([call(host, 0x10), call(host, 0x20)]).toEqual([[100, 101, 200], [300]]);
  });

  it('hold lines beyond 32 bits, and let no vector span two regions', () => {
    const host = immediate({ vectors: 1 });
    const [last, elsewhere] = [2 ** 40 + 2 ** 18 - 1, 2 ** 35];
    call(host, 2 ** 46 + 0x1000);
    host.miss(last, elsewhere);
    expect(call(host, 2 ** 46 + 0x1000)).toEqual([last, elsewhere]);
    expect(host.counters.overflows).toBe(1);
  });

  it('learn nothing of a region for which the upper-bit table has no room', () => {
    const host = immediate({ upperEntries: 1 });
    call(host, 0x1000);
    host.miss(100, 2 ** 18 + 100, 300);
    expect(call(host, 0x1000)).toEqual([100, 300]);
    expect(host.counters.unaddressable).toBe(1);
  });

  it('lose what a full queue refuses, and count late lines', () => {
    const host = immediate();
    call(host, 0x1000);
    host.miss(100);
    call(host, 0x1000);
    host.use(100, { hit: false });
    host.queueFull = true;
    call(host, 0x1000);
    expect(host.counters.short).toEqual({ requested: 2, refused: 1, timely: 0, late: 1 });
  });
});

describe('streams', () => {
  it('do not depend on how often fetch reads a line', () => {
    expect(make().miss(10, 10, 10, 10, 11, 11, 12, 12, 13, 13)).toEqual([14]);
  });

  it('with streamRepeats are trained by repeats, within a window that stays put', () => {
    expect(make({ streamRepeats: true }).miss(10, 11, 12, 13, 14, 15)).toEqual([]);
    expect(make({ streamRepeats: true }).miss(10, 10, 11, 11)).toEqual([12]);
  });

  it('are trained by first uses, and not by other hits', () => {
    const host = make();
    expect(host.hit(10, 11, 12, 13)).toEqual([]);
    expect([20, 21, 22, 23].flatMap((line) => host.show(line, { hit: true, firstUse: true }))).toEqual([24]);
  });

  it('may interleave, as far as the training table holds them', () => {
    const lines = [10, 50, 11, 51, 12, 52, 13, 53];
    expect(make({ trainingEntries: 2 }).miss(...lines)).toEqual([14, 54]);
    expect(make({ trainingEntries: 1 }).miss(...lines)).toEqual([]);
  });
});

import { describe, expect, it } from 'vitest';
import { EntangledTable } from '../../../src/prefetch/instruction/eip/entangled-table.js';
import { eip } from '../../../src/prefetch/instruction/eip/eip.js';
import { HeadHistory } from '../../../src/prefetch/instruction/eip/head-history.js';
import { eipSchema } from '../../../src/prefetch/instruction/eip/settings.js';
import { EvictionCause, type FillEvent } from '../../../src/prefetch/prefetcher.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { FetchDriver } from './fetch-driver.js';

class Driver extends FetchDriver {
  /** Hits on lines, `gap` cycles apart. */
  visit(lines: number[], gap = 10) {
    for (const line of lines) {
      this.hit(line);
      this.advance(gap);
    }
    return this;
  }

  arrive(line: number, wait: number) {
    this.advance(wait);
    this.prefetcher.onFill({ line } as FillEvent);
    return this;
  }

  missFor(line: number, latency: number) {
    this.miss(line);
    return this.arrive(line, latency);
  }

  lose(line: number, unused: boolean) {
    const metadata = this.metadataOf.get(line);
    this.prefetcher.onEviction({ line, cause: EvictionCause.Replacement, unused, own: unused, metadata });
  }

  /** What a jump to the line asks for. */
  askedAt(line: number) {
    this.hit(9999);
    return this.hit(line);
  }
}

const make = (parameters = {}) => new Driver(eip, parameters);
const tableWith = (parameters = {}) => new EntangledTable(eipSchema.parse(parameters));
const destinationsOf = (table: EntangledTable, source: number) =>
  sequence(0, 6)
    .map((n) => table.destination(table.find(source), n, source))
    .filter((line) => line >= 0);
/** 100 is the source of 400. */
const paired = () => make().visit([100], 50).missFor(400, 20);

describe('worked examples', () => {
  const upToTheMiss = () => make().visit([100, 101], 5).visit([102, 200]).visit([201], 15).visit([300], 5);

  it('pairs a miss with the youngest head that is a latency older, and asks for both blocks', () => {
    const host = upToTheMiss().missFor(400, 25).visit([401]);
    expect([host.askedAt(100), host.askedAt(200), host.askedAt(300)]).toEqual([
      [101, 102],
      [201, 400, 401],
      [],
    ]);
  });

  it('goes further back for a longer latency', () => {
    const host = upToTheMiss().missFor(400, 40);
    expect([host.askedAt(100), host.askedAt(200)]).toEqual([[101, 102, 400], [201]]);
  });

  it('gives up two near destinations for one that needs 13 bits', () => {
    const table = tableWith();
    for (const line of sequence(0x1010, 5, 0x10)) expect(table.entangle(0x1000, line)).toBe(0);
    expect(table.entangle(0x1000, 0x1400)).toBe(2);
    expect(destinationsOf(table, 0x1000)).toEqual([0x1400, 0x1030, 0x1040, 0x1050]);
  });

  it('drops a pair whose line is evicted unused three times running', () => {
    const host = paired();
    const asked = sequence(0, 4).map(() => {
      const lines = host.askedAt(100);
      host.lose(400, true);
      return lines;
    });
    expect(asked).toEqual([[400], [400], [400], []]);
  });

  it("has the contest entry's table and history, and fits in 128 KB", () => {
    const parameters = eipSchema.parse({});
    expect(EntangledTable.storageBits(parameters)).toBe(905_216 + 1536);
    expect(HeadHistory.storageBits(parameters, 58)).toBe(91_120);
    const [spillQueue, underWay, resident] = [32 * (58 + 14 + 7), 40 * 60, 512 * 15];
    expect(make().storageBits).toBe(906_752 + 91_120 + spillQueue + underWay + resident);
    expect(make().storageBits).toBeLessThan(128 * 8192);
  });
});

describe('blocks', () => {
  it('keep their largest size, up to the limit, however often a line is read', () => {
    const lines = [10, 10, 11, 11, 12, 13, 50, 10, 11];
    expect(make().visit(lines).askedAt(10)).toEqual([11, 12, 13]);
    expect(make({ maxSize: 2 }).visit(lines).askedAt(10)).toEqual([11, 12]);
  });

  it('grow by a run that starts inside them, as after a return', () => {
    const lines = [10, 11, 50, 11, 12, 13];
    const [merging, apart] = [make().visit(lines), make({ mergeWindow: 1 }).visit(lines)];
    expect([merging.askedAt(10), merging.askedAt(11)]).toEqual([[11, 12, 13], []]);
    expect([apart.askedAt(10), apart.askedAt(11)]).toEqual([[11], [12, 13]]);
  });

  it('are destinations by their heads alone', () => {
    expect(make().visit([400, 100], 50).visit([399]).missFor(400, 20).counters.pairings).toBe(0);
  });
});

describe('pairing', () => {
  it('learns from a late prefetch, timed from its request, and not from a timely one', () => {
    const host = paired().visit([700], 100).visit([100], 10);
    host.use(400, { hit: false });
    expect(host.arrive(400, 60).askedAt(700)).toEqual([400]);
    expect(host.counters).toMatchObject({ pairings: 2, destination: { late: 1 } });
    host.askedAt(100);
    host.arrive(400, 30).use(400);
    expect(host.counters).toMatchObject({ pairings: 2, destination: { timely: 1 } });
  });

  it('looks no further back than an earlier fetch of the same line', () => {
    const host = make().visit([100, 400, 200]).missFor(400, 15);
    expect(host.counters).toMatchObject({ pairings: 0, unpaired: 1 });
  });

  it('prefers an older source that has an entry, within knownSources', () => {
    const sourceWith = (knownSources: number) => {
      const host = make({ knownSources }).visit([100, 101, 200, 300]).missFor(400, 5);
      return [100, 200, 300].find((line) => host.askedAt(line).includes(400));
    };
    expect([sourceWith(3), sourceWith(2)]).toEqual([100, 300]);
  });

  it('passes over a full source, and displaces a destination only if none has room', () => {
    const asked = (newSources: number) => {
      const host = make({ destinations: 1, newSources }).visit([100]).visit([200], 50);
      host.missFor(400, 40).missFor(500, 60);
      return [host.askedAt(100), host.askedAt(200), host.counters.displaced];
    };
    expect(asked(2)).toEqual([[500], [400], 0]);
    expect(asked(1)).toEqual([[], [500], 1]);
  });

  it('forgets heads that have left the history', () => {
    const pairings = (history: number) =>
      make({ history }).visit([100, 200, 300]).missFor(400, 30).counters.pairings;
    expect([pairings(4), pairings(3)]).toEqual([1, 0]);
  });

  it('joins lines beyond 32 bits, unless no mode reaches that far', () => {
    const [source, line] = [2 ** 40 + 100, 2 ** 33 + 400];
    const asked = (parameters: object) => make(parameters).visit([source]).missFor(line, 5).askedAt(source);
    expect([asked({}), asked({ destinationBits: 30 })]).toEqual([[line], []]);
  });

  it('regains confidence from a line that was used', () => {
    const host = paired();
    for (const unused of [true, true, false, true]) {
      host.askedAt(100);
      host.lose(400, unused);
    }
    expect(host.askedAt(100)).toEqual([400]);
    expect(host.counters).toMatchObject({ pairsUsed: 1, pairsUnused: 3 });
  });

  it("is not judged by the rest of the destination's block", () => {
    const host = paired().visit([401]);
    expect(host.askedAt(100)).toEqual([400, 401]);
    host.lose(401, true);
    host.use(401);
    expect(host.counters).toMatchObject({ pairsUnused: 0, destinationBlock: { timely: 1 } });
  });
});

describe('the entangled table', () => {
  it.each([
    [8, 6],
    [10, 5],
    [13, 4],
    [18, 3],
    [28, 2],
    [29, 1],
  ])('holds a destination of %i bits in mode %i', (bits, mode) => {
    expect(tableWith().modeFor(0, 2 ** bits - 1)).toBe(mode);
  });

  it('displaces the least confident destination', () => {
    const table = tableWith();
    for (const line of sequence(1, 6)) table.entangle(0, line);
    table.judge(table.find(0), 4, false);
    table.entangle(0, 7);
    expect(destinationsOf(table, 0)).toEqual([1, 2, 3, 7, 5, 6]);
  });

  it('replaces the oldest entry, however busy, and passes on nothing of it', () => {
    const table = tableWith({ sets: 1, ways: 2 });
    table.entangle(10, 11);
    table.recordSize(20, 1);
    table.recordSize(10, 5);
    table.entangle(30, 31);
    expect([table.find(10), table.sizeOf(30), destinationsOf(table, 30)]).toEqual([-1, 0, [31]]);
  });

  it('refuses more destinations than its bits can hold', () => {
    expect(eipSchema.safeParse({ destinationBits: 17 }).success).toBe(false);
  });
});

describe('the spill queue', () => {
  it('holds blocks until the prefetch queue has room, and drops the oldest when full', () => {
    const host = make({ spillQueue: 2 }).visit([10, 11, 20, 21, 30, 31, 32, 90]);
    host.queued = host.queueSize;
    expect(host.visit([10, 20, 30]).proposed).toEqual([]);
    host.queued--;
    host.advance(1);
    expect(host.proposed).toEqual([21, 31, 32]);
    expect(host.counters.spillDrops).toBe(1);
  });

  it('skips a line that is in flight', () => {
    const host = new FakeHost(eip, {}, { level: 'l1i', latency: 5 });
    host.play([10, 11, 50, 70], 10);
    host.evict(11);
    expect(host.play([10, 50, 10])).toEqual([11]);
    const requests = host.requested;
    host.play([50, 10]);
    const whileInFlight = host.requested - requests;
    host.advance(10);
    host.play([50, 10]);
    expect(host.requested - requests - whileInFlight).toBe(whileInFlight + 1);
  });
});

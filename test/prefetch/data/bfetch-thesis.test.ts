import { describe, expect, it } from 'vitest';
import { BranchKind, Operation } from '../../../src/ports/instruction-ring.js';
import { Next } from '../../../src/ports/look-ahead.js';
import { blockKey } from '../../../src/prefetch/data/bfetch/branch-trace-cache.js';
import {
  bfetchThesis,
  type BFetchThesisPrefetcher,
} from '../../../src/prefetch/data/bfetch-thesis/bfetch-thesis.js';
import type { BFetchThesisParameters } from '../../../src/prefetch/data/bfetch-thesis/settings.js';
import { storageByStructure } from '../../../src/prefetch/data/bfetch-thesis/storage.js';
import { sequence, TestCache } from '../../../src/prefetch/testing.js';

const [s0, a0, a1] = [8, 10, 11];
const LOOP = { pc: 0x200c, target: 0x2000 };
const ENTRY = { pc: 0x1000, target: Next.FallsThrough };
const EXIT = { pc: 0x1018, target: 0x1200 };
type Branch = { pc: number; target: number };

/** A core's signals, given by hand. The predictor says `guesses` of each branch, and knows no other. */
class Bench {
  readonly guesses = new Map<number, number>([[LOOP.pc, LOOP.target]]);
  readonly path = {
    probability: 1,
    restarts: 0,
    restart: () => this.path.restarts++,
    follow: (pc: number) => this.guesses.get(pc) ?? Next.Unknown,
  };
  readonly cache: TestCache<BFetchThesisParameters>;
  readonly engine: BFetchThesisPrefetcher;
  private readonly inFlight: number[] = [];
  // Close to the point where sequence numbers wrap.
  private sequence = 2 ** 31 - 6;

  constructor(parameters: Partial<BFetchThesisParameters> = {}, facts = {}) {
    this.cache = new TestCache(bfetchThesis, parameters, {
      level: 'l1d',
      path: this.path as never,
      ...facts,
    });
    this.engine = this.cache.prefetcher as BFetchThesisPrefetcher;
  }

  get counters() {
    return this.engine.counters;
  }

  fetch(branch: Branch) {
    this.inFlight.push((this.sequence = (this.sequence + 1) | 0));
    this.engine.onPrediction({ ...this.event(branch, this.sequence), target: branch.target, probability: 1 });
    return this.sequence;
  }

  commit(branch: Branch) {
    this.engine.onCommit(this.event(branch, this.inFlight.shift()!));
  }

  pass(branch: Branch) {
    this.fetch(branch);
    this.commit(branch);
  }

  redirect(branch: Branch, sequence: number) {
    this.engine.onRedirect(this.event(branch, sequence));
  }

  load(baseRegister: number, baseValue: number, displacement = 0, details = {}) {
    const address = baseValue + displacement;
    const load = { branch: BranchKind.None, loads: 1, operation: Operation.Simple, destination: 5 };
    this.engine.onCommit({ ...load, baseRegister, baseValue, address, ...details } as never);
  }

  /** Commits iterations of a loop whose one load has these base values, with no time for the engine to act. */
  iterate(values: number[]) {
    for (const value of values) {
      this.pass(LOOP);
      this.load(a0, value);
    }
    return this;
  }

  /** Lets time pass, and returns the addresses that were prefetched meanwhile. */
  run(cycles = 200) {
    const before = this.cache.issued.length;
    this.cache.advance(cycles);
    return this.cache.issued.slice(before).map((line) => line * 64);
  }

  unit({ pc, target }: Branch, index: number) {
    const { history } = this.engine;
    const cell = history.find(blockKey(pc, target >= 0, target >= 0 ? target : pc + 4)) + index;
    const fields = [
      'registers',
      'displacements',
      'commitValues',
      'offsets',
      'below',
      'above',
      'deltas',
      'skids',
      'loops',
    ];
    return Object.fromEntries(fields.map((field) => [field, history[field][cell]]));
  }

  private event({ pc, target }: Branch, sequence: number) {
    const taken = target >= 0;
    return {
      pc,
      length: 4,
      branch: BranchKind.Conditional,
      taken,
      target: taken ? target : 0,
      sequence,
    } as never as Parameters<BFetchThesisPrefetcher['onCommit']>[0];
  }
}

/** Three loads from s0, one that replaces s0, and one from the new s0. */
function commitRecordBlock(bench: Bench, first = 0x8000, second = 0x9000) {
  for (const displacement of [0, 128, -64]) bench.load(s0, first, displacement);
  bench.load(s0, first, 8, { destination: s0 });
  bench.load(s0, second, 16);
  bench.pass(EXIT);
}

function withRecordBlock(parameters = {}, facts = {}) {
  const bench = new Bench(parameters, facts);
  bench.pass(ENTRY);
  commitRecordBlock(bench);
  return bench;
}

function prefetchRecordBlock(bench: Bench, base: number, cycles?: number) {
  bench.cache.registers[s0] = base;
  bench.fetch(ENTRY);
  return bench.run(cycles);
}

const STEADY = sequence(0x8000, 4, 0x100);

describe('learning at commit', () => {
  it('links a block to its last branch, folds near loads into patterns, and splits at a write', () => {
    const bench = withRecordBlock();
    const { traces } = bench.engine.lookAhead;
    const slot = traces.find(blockKey(0x1000, false, 0x1004));
    expect([traces.pcs[slot], traces.kinds[slot]]).toEqual([0x1018, BranchKind.Conditional]);
    const first = { registers: s0, displacements: 0, commitValues: 0x8000, above: 0b10, below: 0b1 };
    expect(bench.unit(ENTRY, 0)).toMatchObject(first);
    expect(bench.unit(ENTRY, 1)).toMatchObject({ registers: s0, displacements: 16, commitValues: 0x9000 });
    expect(bench.unit(ENTRY, 2).registers).toBe(0);
  });

  it('gives a load beyond the patterns its own unit, and ignores loads beyond the units', () => {
    const bench = new Bench({ units: 2 });
    bench.pass(ENTRY);
    for (const lines of [0, 5, 6]) bench.load(s0, 0x8000, 64 * lines);
    bench.load(a1, 0x9000);
    expect(bench.unit(ENTRY, 0).above).toBe(0b10000);
    expect(bench.unit(ENTRY, 1)).toMatchObject({ registers: s0, displacements: 384 });
    expect(bench.counters.history).toMatchObject({ loads: 4, loadsWithoutUnit: 1 });
  });

  it('learns from a load-reserved, but not from stores or other atomics', () => {
    const bench = new Bench();
    bench.pass(ENTRY);
    bench.load(s0, 0x8000, 0, { loads: 0, stores: 1 });
    bench.load(s0, 0x8000, 0, { operation: Operation.ReadModifyWrite });
    bench.load(s0, 0x8000, 0, { operation: Operation.StoreConditional });
    bench.load(a1, 0x9000, 0, { operation: Operation.LoadReserved });
    expect([0, 1].map((unit) => bench.unit(ENTRY, unit).registers)).toEqual([a1, 0]);
  });

  it('does not take a write of f8 for one of x8', () => {
    const bench = new Bench();
    bench.pass(ENTRY);
    bench.load(s0, 0x8000, 0, { destination: 32 + s0 });
    bench.load(s0, 0x8000, 64);
    expect(bench.unit(ENTRY, 0).above).toBe(1);
  });

  it('keeps the two targets of one jump apart', () => {
    const bench = new Bench();
    const jumps = [0x3000, 0x4000].map((target) => ({ pc: 0x1000, target }));
    jumps.forEach((jump, index) => {
      bench.pass(jump);
      bench.load(a0 + index, 0x8000);
    });
    expect(jumps.map((jump) => bench.unit(jump, 0).registers)).toEqual([a0, a1]);
  });

  it('credits no block with the loads of a thread that has just arrived', () => {
    const bench = new Bench({ depth: 2 }).iterate(STEADY);
    bench.run(2);
    bench.engine.onThreadSwitch();
    bench.load(a1, 0x5000);
    expect(bench.run()).toEqual([]);
    expect(bench.unit(LOOP, 1).registers).toBe(0);
    expect(bench.iterate([0x8400]).run()).toEqual([0x8400, 0x8500, 0x8600]);
  });
});

describe('offset mode', () => {
  it.each(['shared', 'per-instance'])('learns how far the register was from the real base (%s)', (sample) => {
    const bench = withRecordBlock({ sample });
    expect(prefetchRecordBlock(bench, 0x8000)).toEqual([0x8000, 0x7fc0, 0x8080]);
    bench.commit(ENTRY);
    commitRecordBlock(bench);
    expect([0, 1].map((unit) => bench.unit(ENTRY, unit).offsets)).toEqual([0, 0x1000]);
    expect(prefetchRecordBlock(bench, 0xa000)).toEqual([0xa000, 0x9fc0, 0xa080, 0xb000]);
  });

  it.each([
    ['shared', 0x8000 - 0x7000],
    ['per-instance', 0x8000 - 0x6000],
  ])('with two instances in flight, the %s sample gives an offset of %i', (sample, offset) => {
    const bench = withRecordBlock({ sample });
    prefetchRecordBlock(bench, 0x6000);
    prefetchRecordBlock(bench, 0x7000);
    bench.commit(ENTRY);
    bench.load(s0, 0x8000);
    expect(bench.unit(ENTRY, 0).offsets).toBe(offset);
  });

  it('takes four cycles from fetch to the first prefetch, and then one for each', () => {
    const bench = withRecordBlock();
    bench.run();
    expect(prefetchRecordBlock(bench, 0x8000, 3)).toEqual([]);
    expect([1, 1, 1].map((cycles) => bench.run(cycles))).toEqual([[0x8000], [0x7fc0], [0x8080]]);
  });

  it('centres a region on the address, above 4 GiB too, and loop mode has none', () => {
    const bench = withRecordBlock({ regionLines: 5, units: 1 });
    const base = 2 ** 40;
    expect(prefetchRecordBlock(bench, base)).toEqual([0, -64, -128, 64, 128].map((bytes) => base + bytes));
    const { offset, pattern, region } = bench.counters;
    expect([offset, pattern, region].map(({ filled }) => filled)).toEqual([1, 2, 2]);
    expect(new Bench({ regionLines: 5, depth: 1 }).iterate(STEADY).run()).toEqual([0x8300, 0x8400]);
  });
});

describe('loop mode', () => {
  const SKIDDING = [0x8000, 0x8080, 0x8140, 0x8240];

  it('follows a step that grows by a constant skid, from the fourth instance on', () => {
    const bench = new Bench({ depth: 2 }).iterate(SKIDDING.slice(0, 3));
    expect(bench.unit(LOOP, 0).loops).toBe(0);
    bench.iterate(SKIDDING.slice(3));
    expect(bench.unit(LOOP, 0)).toMatchObject({ loops: 1, deltas: 0x100, skids: 0x40 });
    // The first is of the committing block itself, which a real cache would hold by now.
    expect(bench.run()).toEqual([0x8240, 0x8380, 0x8500]);
  });

  it('counts the instances in flight, whether or not the oldest has committed its load', () => {
    const bench = new Bench({ depth: 1 }).iterate(STEADY);
    bench.run();
    bench.pass(LOOP);
    expect(bench.run()).toEqual([0x8500]);
    bench.load(a0, 0x8400);
    bench.fetch(LOOP);
    expect(bench.run()).toEqual([0x8600]);
  });

  it('is chosen for each unit, and not for a register that stands still', () => {
    const bench = new Bench({ depth: 1 });
    for (const value of STEADY) bench.iterate([value]).load(a1, 0x5000);
    bench.cache.registers[a1] = 0x6000;
    expect(bench.run()).toEqual([0x8300, 0x6000, 0x8400]);
  });

  it.each([
    [8, [0x8400]],
    [4, [0x7000]],
  ])('needs an older instance among the %i blocks of the deque', (generateEntries, expected) => {
    const bench = new Bench({ generateEntries }).iterate(STEADY);
    bench.guesses.clear();
    for (const pc of sequence(0x3000, 5, 8)) bench.pass({ pc, target: Next.FallsThrough });
    bench.cache.registers[a0] = 0x7000;
    bench.fetch(LOOP);
    expect(bench.run()).toEqual(expected);
  });
});

describe('the walk', () => {
  const depthOf = (bench: Bench) =>
    Math.max(
      ...Object.entries(bench.counters.depth).map(([depth, count]) => (count > 0 ? Number(depth) : 0)),
    );

  it('goes one block a cycle to its depth, and one further as fetch agrees, without a restart', () => {
    const bench = new Bench().iterate(STEADY);
    bench.run(5);
    expect(depthOf(bench)).toBe(5);
    bench.run();
    expect(bench.cache.issued.length).toBe(13);
    bench.fetch(LOOP);
    expect(bench.run()).toEqual([0x8300 + 13 * 0x100]);
    expect([bench.counters.depth[12], bench.path.restarts]).toEqual([2, 1]);
    expect(bench.counters.walkCycles.advancing).toBe(13);
  });

  it.each([
    [0.95, {}, 5, 'confidence'],
    [0.9, {}, 4, 'confidence'],
    [0.9, { thresholds: [0.75] }, 2, 'confidence'],
    [0.4, {}, 0, 'confidence'],
    [1, { depth: 64, generateEntries: 256 }, 64, 'depth'],
    [1, { generateEntries: 4 }, 3, 'dequeFull'],
  ])('at a chance of %f with %j stops at depth %i for %s', (probability, parameters, depth, reason) => {
    const bench = new Bench(parameters).iterate(STEADY);
    bench.path.probability = probability;
    bench.run(200);
    expect(depthOf(bench)).toBe(depth);
    bench.fetch(LOOP);
    bench.run(1);
    expect(bench.counters.walkCycles[reason]).toBe(200 - depth);
  });

  it('regains confidence as fetch passes a branch, and room as a block retires', () => {
    const unsure = new Bench().iterate(STEADY);
    unsure.path.probability = 0.9;
    unsure.run();
    unsure.fetch(LOOP);
    expect(unsure.run()).toEqual([0x8800]);

    const full = new Bench({ generateEntries: 4 }).iterate(STEADY);
    full.run();
    full.fetch(LOOP);
    expect(full.run()).toEqual([]);
    full.commit(LOOP);
    expect(full.run()).toEqual([0x8700]);
  });

  it('passes a block without loads, and stops where the predictor has no target', () => {
    const bench = withRecordBlock();
    const back = { pc: 0x1210, target: 0x0ff0 };
    [back, ENTRY].forEach((branch) => bench.pass(branch));
    bench.guesses.set(ENTRY.pc, ENTRY.target);
    bench.cache.registers[s0] = 0xa000;
    bench.fetch(back);
    bench.commit(EXIT);
    expect(bench.run()).toContain(0xa000);
    expect(depthOf(bench)).toBe(1);
    expect(bench.counters.walkCycles.unknownTarget).toBeGreaterThan(0);
  });

  it('waits at a miss in the trace cache until commit has made the link', () => {
    const bench = new Bench();
    bench.fetch(LOOP);
    bench.fetch(LOOP);
    bench.run();
    bench.commit(LOOP);
    bench.run();
    expect(bench.counters.traceCache).toEqual({ lookups: 1, hits: 0 });
    bench.commit(LOOP);
    bench.run();
    expect([depthOf(bench), bench.counters.walkCycles.traceMiss]).toEqual([12, 400]);
  });

  it('sleeps while nothing can move', () => {
    const bench = new Bench({}, { mshrs: 10, latency: 10_000 }).iterate(STEADY);
    bench.run();
    expect(bench.engine.onTick()).toBe(0);
  });
});

describe('the prefetch deque', () => {
  /** One prefetch is in flight, which is all that is allowed; the next four wait. */
  function blocked(parameters = {}) {
    const bench = new Bench({ depth: 4, mshrPercent: 1, ...parameters }, { latency: 100 }).iterate(STEADY);
    expect(bench.run(50)).toEqual([0x8300]);
    return bench;
  }

  it('holds 7 of 10 MSHRs at most, and goes on as they fill', () => {
    const bench = new Bench({}, { mshrs: 10, latency: 100 }).iterate(STEADY);
    expect(bench.run(90).length).toBe(7);
    expect(bench.run(100).length).toBe(6);
  });

  it('loses what lies beyond a mispredicted branch', () => {
    const bench = blocked();
    bench.fetch(LOOP);
    bench.redirect({ pc: LOOP.pc, target: Next.FallsThrough }, bench.fetch(LOOP));
    expect(bench.run(1000)).toEqual([0x8400]);
    expect([bench.counters.candidates.squashed, bench.counters.squashDepth[2]]).toEqual([3, 1]);
  });

  it('does so too if the branch commits before fetch starts again', () => {
    const bench = blocked();
    const exit = { pc: LOOP.pc, target: Next.FallsThrough };
    const branch = bench.fetch(LOOP);
    bench.commit(exit);
    bench.redirect(exit, branch);
    expect(bench.run(1000)).toEqual([]);
    bench.fetch(LOOP);
    expect(bench.run(1000)).toEqual(sequence(0x8400, 5, 0x100));
  });

  it('loses the walk when fetch predicts otherwise', () => {
    const bench = blocked();
    bench.fetch({ pc: LOOP.pc, target: Next.FallsThrough });
    expect(bench.run(1000)).toEqual([]);
  });

  it('loses the lines of a block that retires', () => {
    const bench = blocked().iterate([0x8400, 0x8500]);
    expect(bench.run(1000)).toEqual(sequence(0x8500, 5, 0x100));
    expect(bench.counters.candidates.retired).toBe(1);
  });

  it('holds up the calculate stage when full, and so loses nothing', () => {
    const bench = blocked({ prefetchEntries: 1 });
    expect(bench.counters.candidates.identified).toBe(2);
    expect(bench.run(1000)).toEqual(sequence(0x8400, 4, 0x100));
  });
});

describe('parameters', () => {
  it("give the thesis's storage", () => {
    const parameters = bfetchThesis.parameters.parse({});
    const bytes = Object.entries(storageByStructure(parameters)).map(
      ([name, bits]) => [name, bits / 8] as const,
    );
    const { traceCache, history, estimator, ...rest } = Object.fromEntries(bytes);
    const exact = {
      generateDeque: 2016,
      prefetchDeque: 487.5,
      registers: 256,
      unitAllocation: 16,
      buffers: 400,
    };
    expect(rest).toEqual(exact);
    // One more bit in each entry, for compressed branches.
    expect(traceCache).toBe(1440 + 256 / 8);
    expect(Math.abs(history / 16_544 - 1)).toBeLessThan(0.02);
    expect((new Bench().cache.storageBits / 8 - estimator) / 1024).toBeCloseTo(20.6, 0);
  });

  it('work at their limits', () => {
    const least = { depth: 1, traceEntries: 1, historyEntries: 1, tagBits: 0, units: 1, patternBits: 0 };
    const small = new Bench({ ...least, generateEntries: 2, prefetchEntries: 1, mshrPercent: 1 });
    expect(small.iterate(STEADY).run()).toEqual([0x8300, 0x8400]);
    const large = withRecordBlock({ units: 16, patternBits: 16, regionLines: 33, tagBits: 16 });
    expect(prefetchRecordBlock(large, 0x8000).sort((a, b) => a - b)).toEqual(
      sequence(0x8000 - 16 * 64, 33, 64),
    );
  });

  it.each([{ regionLines: 4 }, { traceEntries: 100 }, { thresholds: [] }, { thresholds: [1.5] }])(
    'refuse %j',
    (parameters) => expect(bfetchThesis.parameters.safeParse(parameters).success).toBe(false),
  );
});

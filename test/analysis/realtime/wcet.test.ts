import { describe, expect, it, vi } from 'vitest';
import { boundsOf } from '../../../src/analysis/realtime/bounds.js';
import { blockCost } from '../../../src/analysis/realtime/wcet/block.js';
import { PathAnalysis } from '../../../src/analysis/realtime/wcet/path-analysis.js';
import { Side } from '../../../src/cache/leaf/core-leaf.js';
import { buildProgram } from '../../../src/cli/program.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { treeLayoutOf } from '../../../src/machine/tree/tree-system.js';
import { BranchKind, Info, InstructionRing, Operation } from '../../../src/ports/instruction-ring.js';
import { Packet } from '../../../src/ports/memory-tree.js';
import { estimateWcet, machineTiming } from '../../../src/run/wcet-run.js';
import { recordingConsole, requestFor, simulate } from '../../support/simulate.js';
import { everyone, FLOOD, runTree } from '../../support/tree-rig.js';

/** Garside, 2015, Table 6.1: cycles saved, by lines in the block and by 0 to 4 loads in each line. */
const TABLE_6_1 = {
  1: [0, 0, 0, 0, 0],
  2: [0, 0, 0, 0, 250],
  5: [0, 850, 1700, 1700, 1000],
  6: [250, 850, 1700, 2550, 1250],
  10: [250, 2550, 3400, 4650, 2250],
  11: [500, 2550, 4250, 5500, 2500],
  20: [750, 4400, 7700, 10150, 4750],
  21: [1000, 5250, 7700, 11000, 5000],
};
const LOADS = [0, 1, 2, 3, 4];
const PUBLISHED = { access: 850, lookup: 0, prefetchGap: 4000 };

const SATURATED = ['cores=1', 'interconnect.leaves=16', 'interconnect.neighbours=sequential'];
const GARSIDE = [...SATURATED, 'interconnect.alpha=3', 'interconnect.buffering=input', 'memory.latency=50'];
const at = (leaf, ...unconnected) => [
  `interconnect.placement=[${leaf}]`,
  `interconnect.unconnected=[${unconnected}]`,
];
const machineOf = (settings) => resolveMachine({ machine: 'bluetree', settings });
const timingOf = (settings, mode = 'published', prefetchGap = undefined) =>
  machineTiming(machineOf([...GARSIDE, ...settings]), { mode, prefetchGap });

describe('a block', () => {
  it.each(Object.entries(TABLE_6_1))('of %s lines saves what Table 6.1 says', (lines, savings) => {
    const timing = timingOf(at(1), 'published', 4000);
    expect(LOADS.map((loads) => blockCost(Number(lines), loads, timing).saving)).toEqual(savings);
    expect(LOADS.map((loads) => blockCost(Number(lines), loads, timing).standard)).toEqual(
      [850, 1700, 2550, 3400, 4250].map((oneLine) => oneLine * Number(lines)),
    );
  });

  it('costs an access for each line and each load, less the saving', () => {
    expect(blockCost(6, 0, PUBLISHED)).toMatchObject({ standard: 5100, saving: 250 });
    expect(blockCost(5, 1, PUBLISHED)).toMatchObject({ standard: 8500, saving: 850 });
    expect(blockCost(21, 4, PUBLISHED).standard).toBe(89250);
  });

  it('can save more with the longer, derived gap', () => {
    const timing = timingOf(at(1, 0));
    expect(LOADS.map((loads) => blockCost(21, loads, timing).saving)).toEqual([
      900, 1800, 3000, 10200, 12750,
    ]);
  });

  it('still pays the lookup for a line that has arrived', () => {
    expect(blockCost(5, 1, { ...PUBLISHED, lookup: 3 }).saving).toBe(847);
  });

  it('saves nothing with every leaf connected', () => {
    expect(blockCost(1000, 4, timingOf(at(1))).saving).toBe(0);
  });
});

describe('the figures of a machine', () => {
  it('derive the gap from the best unconnected leaf', () => {
    expect([0, 1, 2].map((leaf) => timingOf(at(15, leaf)).prefetchGap)).toEqual([4800, 8800, 12000]);
    expect(timingOf(at(15, 2, 1))).toMatchObject({ slotLeaf: 1, prefetchGap: 8800 });
    expect(timingOf(at(15, 2), 'full', 77)).toMatchObject({ slotLeaf: null, prefetchGap: 77 });
  });

  it('hold on a saturated tree, where leaf 0 waits longer than the published gap allows', () => {
    const settings = { alpha: 3, buffering: 'input', memory: { latency: 50 } };
    const times = runTree(settings, everyone(16, FLOOD), { cycles: 50 * 1100 })
      .of(0)
      .map(({ completed }) => completed);
    const longest = Math.max(...times.slice(1).map((time, index) => time - times[index]));
    expect(16 * longest).toBe(timingOf(at(1, 0)).prefetchGap);
    expect(16 * longest).toBeGreaterThan(PUBLISHED.prefetchGap);
  });

  it('add the way down, the prefetcher and the stream cache in the full mode', () => {
    expect(timingOf(at(1))).toMatchObject({ plainAccess: 850, access: 850, lookup: 0 });
    expect(timingOf(at(1), 'full')).toMatchObject({
      plainAccess: 854,
      access: 854 + 6 * 50 + 3 + 4,
      lookup: 3,
    });
  });

  it("give round robin among four AMC's 79 cycles before a request is taken", () => {
    const machine = machineOf(['cores=4', 'interconnect.kind=arbiter']);
    const { access } = machineTiming(machine, { mode: 'published' });
    expect(access - machine.memory.latency).toBe(79);
  });

  it('assume that other leaves flood a root queue, whatever is on them now', () => {
    const machine = machineOf(['interconnect.rootQueue=20']);
    const cores = Array.from({ length: 8 }, (_, leaf) => ({ leaf, limit: 1 }));
    const amongCores = boundsOf(treeLayoutOf(machine), cores)[0].latency;
    expect(machineTiming(machine, { mode: 'full' }).plainAccess).toBeGreaterThan(amongCores);
  });

  it('are refused for a leaf that is promised nothing, and without a tree', () => {
    const starved = ['interconnect.kind=arbiter', 'interconnect.policy=static-priority'];
    const machine = machineOf([...starved, 'interconnect.placement=[1]']);
    expect(() => machineTiming(machine, { mode: 'full' })).toThrow(/promises leaf 1 nothing/);
    expect(() => machineTiming(resolveMachine({}), { mode: 'full' })).toThrow(/needs blocking cores/);
  });
});

describe('a path', () => {
  const BRANCH = { info: BranchKind.Conditional << Info.BranchShift };
  const DATA = { side: Side.Data, line: 5000 };
  const code = (first, count, ...afterEach) =>
    Array.from({ length: count }, (_, index) => [
      { side: Side.Instruction, line: first + index },
      ...afterEach,
    ]).flat();

  /** A step is a request, which takes 7 cycles, cycles of execution, or an instruction that retires. */
  function follow(steps, mode = 'published') {
    const path = new PathAnalysis({ ...PUBLISHED, mode, leaf: 1, plainAccess: 850, slotLeaf: null });
    const ring = new InstructionRing();
    path.setMeasuring(true);
    let now = 0;
    for (const step of steps) {
      if (typeof step === 'number') now += step;
      else if ('info' in step) {
        ring.info[0] = step.info;
        path.committed(ring, 0);
      } else {
        const packet = Object.assign(new Packet(), { tag: step.side, line: step.line, releasedAt: now });
        path.completed(packet, (now += 7));
      }
    }
    const estimate = path.estimate(now);
    return { ...estimate, saving: estimate.withoutCredit - estimate.withPrefetching };
  }

  it('of one block agrees with the table', () => {
    expect(follow([...code(0, 11, DATA), BRANCH])).toMatchObject({
      blocks: 1,
      fetches: 11,
      dataAccesses: 11,
      shortenedFetches: 3,
      withoutPrefetching: 18700,
      saving: 2550,
    });
  });

  it.each([BRANCH, { info: Operation.Fence }, { info: Operation.SystemCall }])(
    'starts again after %o',
    (end) => {
      expect(follow([...code(0, 5), end, ...code(5, 6), BRANCH])).toMatchObject({ blocks: 2, saving: 250 });
    },
  );

  it('goes on through other instructions', () => {
    const steps = [...code(0, 5), { info: Operation.Divide }, ...code(5, 6), BRANCH];
    expect(follow(steps)).toMatchObject({ blocks: 1, saving: 500 });
  });

  it('starts again after a line that hit, and counts no time before the first miss', () => {
    expect(follow([...code(0, 5), ...code(6, 5)]).saving).toBe(0);
    expect(follow([DATA, DATA, DATA, DATA, DATA, ...code(0, 2)]).saving).toBe(0);
  });

  it('counts execution in the full mode only, where it also gives prefetches time', () => {
    expect(follow(code(0, 2, 3500), 'full')).toMatchObject({ withoutPrefetching: 8700, saving: 350 });
    expect(follow(code(0, 2, 3500))).toMatchObject({ withoutPrefetching: 1700, saving: 0 });
  });

  it('of 4096 reads, each after 100 cycles, takes 3,891,200', () => {
    const steps = Array.from({ length: 4096 }, () => [100, DATA]).flat();
    expect(follow(steps, 'full').withoutPrefetching).toBe(3_891_200);
  });
});

describe('a program', () => {
  const CHAIN = { param: { bytes: '16KiB', loads: 300 }, fastForward: 'roi', machine: 'bluetree' };
  const estimate = (name, options, wcet = { mode: 'full' }) =>
    estimateWcet(requestFor(name, options), recordingConsole(), wcet);

  it.each([
    ['leaf 1 of Garside', [...GARSIDE, ...at(1)]],
    ['leaf 6 of Garside', [...GARSIDE, ...at(6, 0), 'memory.latency=8']],
    ['leaf 3 of Wang', [...SATURATED, ...at(3), 'memory.latency=8']],
    ['a TDM tree', [...SATURATED, 'interconnect.kind=tdm-tree']],
  ])('takes no longer than its estimate against saturating neighbours at %s', (_name, set) => {
    const programs = { dispatcher: { instructions: 1500 }, 'load-chain': CHAIN };
    for (const [name, own] of Object.entries(programs)) {
      const options = { ...own, machine: 'bluetree', set, fastForward: 'roi' };
      const { cycles, stats, status } = simulate(name, options);
      const found = estimate(name, options);
      expect(status).not.toBe('failed');
      expect(found.withoutPrefetching).toBeGreaterThanOrEqual(cycles);
      expect(found.withoutPrefetching).toBeLessThan(2.5 * cycles);
      // The run alone has the same misses and the same cycles between them.
      expect(found.fetches + found.dataAccesses).toBe(stats['tree.client0.requests']);
      expect(found.executionCycles).toBe(cycles - stats['tree.client0.totalLatency']);
      expect(found.timing.plainAccess).toBe(stats['tree.client0.bound']);
    }
  });

  it('earns credit for fetches that miss, and none once its code is in the L1I', () => {
    const options = { machine: 'bluetree', set: [...GARSIDE, ...at(15, 0)] };
    const warm = estimate('load-chain', { ...CHAIN, ...options, warmup: 100, instructions: 100 });
    const uncached = estimate('load-chain', {
      ...CHAIN,
      set: [...options.set, 'interconnect.caches=none'],
    });
    expect(uncached.withPrefetching).toBeLessThan(uncached.withoutCredit);
    expect(warm).toMatchObject({ fetches: 0, withPrefetching: warm.withoutCredit });
    expect(warm.dataAccesses).toBeGreaterThan(0);
  });

  it('is refused with threads, or if nothing of it is measured', () => {
    const threaded = { machine: 'bluetree', set: ['cores=1'], param: { threads: 2, size: 8, sweeps: 1 } };
    expect(() => estimate('jacobi', threaded)).toThrow(/several threads/);
    expect(() => estimate('load-chain', { ...CHAIN, fastForward: 1e9 })).toThrow(/nothing to estimate/);
  });
});

describe('fetchline wcet', () => {
  async function wcet(words, settings = []) {
    let stdout = '';
    const screen = {
      print: (_stream, text) => (stdout += text),
      printLines: (lines) => (stdout += lines.join('\n')),
      printJson: (value) => (stdout += JSON.stringify(value)),
      pass: vi.fn(),
      warn: vi.fn(),
    };
    const all = ['wcet', ...words.split(' ').filter(Boolean), ...settings.flatMap((each) => ['--set', each])];
    await buildProgram({ screen, guestArguments: [] }).parseAsync(all, { from: 'user' });
    return stdout;
  }

  it('prints the table from given figures', async () => {
    const figures = `--blocks ${Object.keys(TABLE_6_1)} --access 850 --prefetch-gap 4000`;
    const { blocks } = JSON.parse(await wcet(`${figures} --json`));
    expect(blocks.map(({ saving }) => saving)).toEqual(Object.values(TABLE_6_1).flat());
    expect(await wcet(`${figures} --loads 3`)).toMatch(/\n +21 +11,000 \(71,400\)$/);
  });

  it("prints the table from a machine's", async () => {
    const text = await wcet('--blocks 21 --loads 4 --mode published', [...GARSIDE, ...at(1, 0)]);
    expect(text).toMatch(/every 4,800 cycles, from unconnected leaf 0[^]*12,750 \(89,250\)/);
  });

  it("prints a program's estimates, and says what they are", async () => {
    const words = 'dispatcher --fast-forward roi --instructions 2000';
    const settings = [...GARSIDE, ...at(15, 0)];
    const found = JSON.parse(await wcet(`${words} --json`, settings));
    const text = (await wcet(words, settings)).replaceAll(',', '');
    expect(found.withPrefetching).toBeLessThan(found.withoutPrefetching);
    expect(text).toMatch(/WCET estimate at leaf 15.*this one path only/);
    expect(text).toMatch(new RegExp(`without prefetching +17054 +${found.withoutPrefetching} `));
    expect(text).toMatch(new RegExp(`with prefetching +17361 +${found.withPrefetching} `));
  });

  it.each([
    ['', /give a program, or --blocks/],
    ['dispatcher --loads 1', /--loads is for a table/],
    ['--blocks 1 --seed 2', /--seed has no effect/],
    ['--blocks 1 --access 850', /needs --prefetch-gap/],
    ['--blocks 1 --access 850 --prefetch-gap 9 --mode full', /--mode has no effect/],
    ['uniform-traffic', /not a mix or a traffic generator/],
  ])('refuses "%s"', (words, message) => expect(wcet(words)).rejects.toThrow(message));
});

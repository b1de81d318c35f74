import { afterAll, describe, expect, it } from 'vitest';
import { BranchKind } from '../../src/ports/instruction-ring.js';
import { Next } from '../../src/ports/look-ahead.js';
import { scratchFolder } from '../support/simulate.js';
import { simulateWithSpy } from '../support/spy-prefetcher.js';
import { mixedTrace } from '../support/synthetic-trace.js';
import { branches, traceBytes } from '../support/trace-writer.js';

const folder = scratchFolder();
afterAll(folder.remove);
const PROGRAM = { param: { threads: 1, keys: 300 } };

describe.each(['out-of-order', 'in-order'])('on an %s core', (model) => {
  const set = [
    'cores=1',
    `core.model=${model}`,
    'translation.ideal=true',
    'core.branch.knownBranchesOnly=true',
  ];
  const followsPredictions = { followsPredictions: true };

  it('neither hooks nor tables tell where a mispredicted branch goes before it has executed', () => {
    const [branch, target] = [0x1004, 0x9000];
    const trace = traceBytes([
      { ip: 0x1000, destinations: [3], loads: [0x5000_0000] },
      { ip: branch, ...branches.indirectJump },
      { ip: target },
    ]);
    const first: Record<string, number> = {};
    const note = (what: string, host) => (first[what] ??= host.cycle);
    const spy = (host) => ({
      onAccess: () => host.wake(1),
      onBranch: () => note('shown', host),
      onRedirect: () => note('redirected', host),
      onDataAccess: () => note('load', host),
      onTick: () => (host.path.findBranch(0x1000, 0x1040) < 0 ? 1 : 0 * note('learnt', host)),
    });
    const options = { set: [...set, 'memory.kind=fixed', 'memory.latency=500'] };
    simulateWithSpy(folder.write('late.trace', trace), spy, options, {
      ...followsPredictions,
      servesL1d: () => true,
    });
    expect(Math.min(first.shown, first.learnt)).toBeGreaterThan(first.load + 500);
    expect(first.redirected).toBe(first.shown);
  });

  it.each([
    ['a program', () => 'merge-sort', PROGRAM],
    ['a trace', () => folder.write('mixed.trace', mixedTrace(5000)), {}],
  ])('a path predicts what the core will, and changes nothing, on %s', (_, workload, options) => {
    let [right, checked, expected] = [0, 0, NaN];
    const walker = (host) => ({
      onBranch({ taken, target }) {
        checked += Number(taken);
        right += Number(taken && expected === target);
        if (!taken) return;
        // Walks on to the next taken branch.
        const { path } = host;
        path.restart();
        expected = Next.FallsThrough;
        for (let from = target; expected === Next.FallsThrough && from >= 0;) {
          const found = path.findBranch(from, target + 1024);
          if (found >= 0) expected = path.follow(found, path.kind, path.length);
          from = found < 0 ? -1 : found + 1;
        }
      },
    });
    const walked = simulateWithSpy(workload(), walker, { ...options, set }, followsPredictions);
    const plain = simulateWithSpy(workload(), () => ({}), { ...options, set });
    expect(walked.stats).toEqual(plain.stats);
    expect(checked).toBeGreaterThan(1000);
    // Each miss of the walk is a misprediction of the core, give or take what it learns on the way.
    expect(checked - right).toBeLessThan(1.05 * plain.stats['core0.branch.mispredicts']);
    expect(checked - right).toBeGreaterThan(0.7 * plain.stats['core0.branch.mispredicts']);
  });

  it('decodes what the core then executes, but only from lines that the L1I holds', () => {
    let [decoded, misses, refused] = [0, 0, 0];
    const decoder = (host) => ({
      onAccess({ address, hit }) {
        misses += Number(!hit);
        if (!hit) refused += Number(host.decode(address) === null);
      },
      onCommit({ pc, length, branch, taken, target, loads }) {
        const instruction = host.decode(pc);
        if (instruction === null) return;
        decoded++;
        const isDirect = [BranchKind.DirectCall, BranchKind.DirectJump, BranchKind.Conditional].includes(
          branch,
        );
        if (instruction.length !== length || instruction.branch !== branch)
          expect.fail(`decoded ${pc} wrongly`);
        if (isDirect && taken && instruction.target !== target) expect.fail(`wrong target at ${pc}`);
        if (instruction.isLoad && loads !== 1) expect.fail(`no load at ${pc}`);
      },
    });
    const { instructions } = simulateWithSpy('merge-sort', decoder, { ...PROGRAM, set });
    expect(decoded).toBeGreaterThan(0.99 * instructions);
    expect(misses).toBeGreaterThan(10);
    expect(refused).toBe(misses);
  });
});

it('branches are shown in order, each once, through ordering flushes', () => {
  let disorders = 0;
  const follower = () => {
    const shown: number[] = [];
    const committed: number[] = [];
    const compare = () => {
      while (shown.length > 0 && committed.length > 0)
        disorders += Number(shown.shift() !== committed.shift());
    };
    return { onFetch: ({ pc }) => shown.push(pc), onCommit: ({ pc }) => (committed.push(pc), compare()) };
  };
  const options = { param: { samples: 3000, bins: 2, lock: 'spin' }, set: ['core.mispredictPenalty=40'] };
  const { stats } = simulateWithSpy('histogram', follower, options);
  expect(stats['core0.lsq.orderingFlushes']).toBeGreaterThan(20);
  expect(disorders).toBe(0);
});

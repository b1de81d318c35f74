import { afterAll, describe, expect, it } from 'vitest';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { BranchKind } from '../../../src/ports/instruction-ring.js';
import { Next } from '../../../src/ports/look-ahead.js';
import { fdip } from '../../../src/prefetch/instruction/fdip/fdip.js';
import { FakeHost, sequence } from '../../support/prefetch-host.js';
import { scratchFolder, simulate } from '../../support/simulate.js';
import { simulateWithSpy } from '../../support/spy-prefetcher.js';
import { branches, traceBytes, type TraceRecord } from '../../support/trace-writer.js';

const folder = scratchFolder();
afterAll(folder.remove);
const at = (line: number, offset = 0) => line * 64 + offset;
const jump = (target: number) => ({ branch: BranchKind.DirectJump, target });

/** `predictions` gives each known branch its target or `Next`. */
function build(parameters = {}, predictions: [number, number][] = []) {
  const known = new Map(predictions);
  const path = {
    kind: BranchKind.Conditional,
    length: 4,
    restarts: 0,
    restart: () => path.restarts++,
    findBranch: (start, end) => [...known.keys()].find((pc) => pc >= start && pc < end) ?? -1,
    follow: (pc) => known.get(pc),
  };
  const host = new FakeHost(fdip, parameters, { level: 'l1i', path });
  const after = (cycles: number) => (host.advance(cycles), host.issued.splice(0));
  return { host, path, after, counters: host.prefetcher.counters };
}

describe('the walk', () => {
  it('predicts two blocks a cycle until the queue is full, and one more for each that fetch finishes', () => {
    const { host, after, counters } = build();
    const first = 2 ** 40;
    host.fetch(at(first));
    expect(after(0)).toEqual([first, first + 1]);
    expect(after(100)).toEqual(sequence(first + 2, 22));
    host.fetch(at(first, 60));
    expect(after(0)).toEqual([]);
    host.fetch(at(first + 1));
    expect(after(0)).toEqual([first + 24]);
    expect(counters).toMatchObject({ blocks: 25, queueFullCycles: 88, overtakenRestarts: 1 });
    expect(host.prefetcher.onTick()).toBe(0);
  });

  it('passes a branch predicted not taken, follows a taken one, and stalls at an unknown target', () => {
    const { host, after, counters, path } = build({}, [
      [at(10, 8), Next.FallsThrough],
      [at(10, 16), at(50, 32)],
      [at(51, 4), Next.Unknown],
    ]);
    host.fetch(at(10));
    expect(after(20)).toEqual([10, 50, 51]);
    host.fetch(at(10, 8), { branch: BranchKind.Conditional, taken: false });
    host.fetch(at(10, 16), jump(at(50, 32)));
    host.fetch(at(50, 32));
    host.fetch(at(51));
    expect([after(20), path.restarts]).toEqual([[], 1]);
    host.fetch(at(51, 4), jump(at(90)));
    host.prefetcher.onRedirect({ pc: at(51, 4), taken: true, target: at(90) } as never);
    expect(after(0)).toEqual([90, 91]);
    expect(counters).toMatchObject({ unknownTargetCycles: 38, redirectRestarts: 1, divergedRestarts: 0 });
  });

  it.each([
    ['takes a branch that the walk passed', at(10, 8), jump(at(70)), 70],
    ['passes a branch that the walk took', at(10, 16), { branch: BranchKind.Conditional, taken: false }, 11],
    ['takes a branch to another target', at(10, 16), jump(at(70)), 70],
    ['turns up elsewhere, as after a thread switch', at(5), {}, 5],
  ])('starts again when fetch %s', (_, pc, details, line) => {
    const { host, after, counters, path } = build({ entries: 4 }, [[at(10, 16), at(50)]]);
    host.fetch(at(10));
    expect(after(9)).toEqual([10, 50, 51, 52]);
    host.queued = 3;
    host.fetch(pc, details);
    expect(after(9)[0]).toBe(line);
    expect(counters).toMatchObject({ divergedRestarts: 1, flushedBlocks: 4, cancelled: 3 });
    expect(path.restarts).toBe(2);
  });

  it('waits for room in the prefetch queue, and loses no line', () => {
    const { host, after } = build({ entries: 2, blockBytes: 256 });
    const prefetch = host.prefetch.bind(host);
    host.prefetch = (line) => ++host.queued > 0 && prefetch(line);
    host.queueSize = 3;
    host.fetch(at(8));
    expect(after(9)).toEqual([8, 9, 10]);
    host.queued = 0;
    expect(after(9)).toEqual([11, 12, 13]);
  });

  it.each([
    [true, 3],
    [false, 4],
  ])('with probe=%s proposes %i of four lines, of which one is present', (probe, requested) => {
    const { host, after } = build({ entries: 16, blockBytes: 16, probe });
    host.access(11);
    host.fetch(at(10));
    expect(after(20)).toEqual([10, 12, 13]);
    expect(host.requested).toBe(requested);
  });

  it.each([
    [{ entries: 1, blocksPerCycle: 1, blockBytes: 16 }, 1, 53],
    [{}, 24, 1320],
    [{ entries: 1024, blocksPerCycle: 16, blockBytes: 1024 }, 16_384, 60_416],
  ])('with %o reaches %i lines, and takes %i bits', (parameters, lines, bits) => {
    const { host, after } = build(parameters);
    host.fetch(at(16));
    expect([after(70).length, host.storageBits]).toEqual([lines, bits]);
  });
});

it('makes the core predict only the branches that its BTB holds', () => {
  const knownOnly = (settings: string[]) => resolveMachine({ settings }).core.branch.knownBranchesOnly;
  expect([knownOnly([]), knownOnly(['l1i.prefetcher=fdip'])]).toEqual([false, true]);
});

describe.each(['out-of-order', 'in-order'])('on an %s core', (model) => {
  const set = ['cores=1', `core.model=${model}`, 'translation.ideal=true', 'l1i.size=2KiB', 'l1i.ways=8'];

  it('prefetches the wrong path of a mispredicted branch, and the true one only after the redirect', () => {
    const [start, branch, usual, rare] = [0x1000, 0x1004, 0x2_0000, 0x9_0000];
    const round = (target: number, loads: number[]): TraceRecord[] => [
      { ip: start, destinations: [3], loads },
      { ip: branch, ...branches.indirectJump },
      // Too long for the L1I, so that each round asks for its lines again.
      ...sequence(target, 80, 64).flatMap((ip) => [{ ip }, { ip: ip + 32 }]),
      { ip: target + 80 * 64, ...branches.directJump },
    ];
    const rounds = [round(usual, []), round(usual, []), round(rare, [0x5000_0000])];
    const asked: [line: number, cycle: number][] = [];
    let [midway, redirect] = [0, 0];
    const create = (host) => {
      const prefetch = host.prefetch.bind(host);
      host.prefetch = (line) => asked.push([line, host.cycle]) > 0 && prefetch(line);
      const prefetcher = fdip.create(fdip.parameters.parse({}), host);
      const onRedirect = prefetcher.onRedirect.bind(prefetcher);
      prefetcher.onRedirect = (event) => {
        if (event.target === rare) redirect = host.cycle;
        onRedirect(event);
      };
      prefetcher.onAccess = ({ pc }) => (midway = pc === usual + 40 * 64 ? host.cycle : midway);
      return prefetcher;
    };
    const slow = [...set, 'core.branch.knownBranchesOnly=true', 'memory.kind=fixed', 'memory.latency=500'];
    const trace = folder.write('wrong.trace', traceBytes(rounds.flat()));
    simulateWithSpy(trace, create, { set: slow }, { followsPredictions: true });
    const cyclesOf = (address: number) =>
      asked.filter(([line]) => line >= address / 64 && line < address / 64 + 20).map(([, cycle]) => cycle);
    expect(redirect).toBeGreaterThan(midway + 500);
    expect(cyclesOf(usual).filter((cycle) => cycle > midway && cycle < redirect).length).toBeGreaterThan(15);
    expect(cyclesOf(rare).length).toBeGreaterThan(15);
    expect(Math.min(...cyclesOf(rare))).toBeGreaterThanOrEqual(redirect);
  });

  it('covers a repeating call path that next-line cannot', () => {
    const calls = sequence(0, 100).flatMap((i): TraceRecord[] => {
      const callee = 0x10_0000 + 64 * 3 * ((i * 37) % 100);
      const work = sequence(callee, 8, 4).map((ip) => ({ ip, destinations: [3], sources: [3] }));
      return [
        { ip: 0x1000 + 4 * i, ...branches.directCall },
        ...work,
        { ip: callee + 32, ...branches.return },
      ];
    });
    const round = [...calls, { ip: 0x1000 + 400, ...branches.directJump }];
    const trace = folder.write('calls.trace', traceBytes(sequence(0, 6).flatMap(() => round)));
    const run = (name: string) => {
      const options = { set: [...set, `l1i.prefetcher=${name}`], warmup: 2 * round.length, check: true };
      const { stats } = simulate(trace, options);
      return { stats, misses: stats['core0.l1i.misses'] + stats['core0.l1i.merges'] };
    };
    const [directed, sequential] = [run('fdip'), run('next-line')];
    expect(sequential.misses).toBeGreaterThan(380);
    expect(directed.misses).toBeLessThan(20);
    for (const cause of ['redirect', 'overtaken', 'diverged'])
      expect(directed.stats[`core0.l1i.prefetcher.fdip.${cause}Restarts`]).toBe(0);
  });
});

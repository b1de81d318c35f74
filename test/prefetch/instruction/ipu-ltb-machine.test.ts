import { afterAll, describe, expect, it } from 'vitest';
import { Random } from '../../../src/kernel/random.js';
import { resolveMachine } from '../../../src/machine/resolve.js';
import { echen } from '../../../src/prefetch/instruction/echen/echen.js';
import { ipuLtb } from '../../../src/prefetch/instruction/ipu-ltb/ipu-ltb.js';
import { GuestMemory, PAGE_SIZE, Protection, Translation } from '../../../src/riscv/guest-memory.js';
import { expectOneDigest } from '../../support/one-digest.js';
import { requestFor, scratchFolder, simulate } from '../../support/simulate.js';
import { simulateWithSpy } from '../../support/spy-prefetcher.js';
import { loopTrace } from '../../support/synthetic-trace.js';

const folder = scratchFolder();
afterAll(folder.remove);

/** Each load has a line of its own, and feeds a chain of 20 instructions. */
const chain = Array.from({ length: 20 }, () => ({ sources: [3], destinations: [3] }));
const trace = folder.write(
  'strided.trace',
  loopTrace(8800, (round) => [{ destinations: [4], loads: [0x1000_0000 + 96 * round] }, ...chain]),
);
const onPreset = (workload: string, set: string[], param?) =>
  simulate(workload, { machine: 'ipu-ltb', set, param });

it("the preset's misses lose the paper's 15 cycles", () => {
  const { stats } = onPreset(trace, ['l1i.prefetcher=none']);
  expect(stats['core0.l1d.misses']).toBeGreaterThan(100);
  for (const cache of ['l1i', 'l1d'])
    expect(stats[`core0.${cache}.lostCycles`] / stats[`core0.${cache}.misses`]).toBeCloseTo(15, 0);
});

describe('on a trace', () => {
  it.each(['ipu-ltb', 'echen', 'echen-plus'])('%s is refused', (name) => {
    expect(() => onPreset(trace, [`l1i.prefetcher=${name}`])).toThrow('which a trace does not hold');
  });

  it('the LTB alone recovers the cycles of a strided load', () => {
    const request = requestFor(trace, { machine: 'ipu-ltb', set: ['l1i.prefetcher.ipu=false'], warmup: 100 });
    const { stats } = expectOneDigest(request, new Random(1), folder.path('saved'));
    const without = onPreset(trace, ['l1i.prefetcher=none']).stats;
    expect(stats['core0.l1d.lostCycles']).toBeLessThan(0.1 * without['core0.l1d.lostCycles']);
    expect(stats['core0.l1i.prefetch.requested']).toBe(0);
  });
});

it('refuses to have neither unit, or a parameter of one that is off', () => {
  const resolve = (...keys: string[]) =>
    resolveMachine({ machine: 'ipu-ltb', settings: keys.map((key) => `l1i.prefetcher.${key}`) });
  expect(() => resolve('ipu=false', 'ltb=false')).toThrow('switch one on');
  expect(() => resolve('ipu=false', 'threshold=32')).toThrow('no effect');
  expect(() => resolve('ltb=false', 'distance=1')).toThrow('no effect');
});

describe.each([ipuLtb, echen])('$name on a program', (definition) => {
  const param = { threads: 1, keys: 100 };

  it('has timely prefetches in both caches', () => {
    const { stats } = onPreset('merge-sort', [`l1i.prefetcher=${definition.name}`, 'l1d.size=256'], param);
    for (const cache of ['l1i', 'l1d'])
      expect(stats[`core0.${cache}.prefetcher.${definition.name}.prefetch.timely`]).toBeGreaterThan(10);
  });

  it('gives the same result without its memo', () => {
    const run = (codeVersion: number) => {
      const create = (host) => {
        Object.defineProperty(host, 'codeVersion', { value: codeVersion });
        return definition.create(definition.parameters.parse({}), host);
      };
      const options = { machine: 'ipu-ltb', set: ['l1i.size=512'], param };
      return simulateWithSpy('merge-sort', create, options, {
        followsPredictions: true,
        servesL1d: () => true,
      });
    };
    // NaN equals no version that the memo has seen.
    expect(run(NaN).stats).toEqual(run(0).stats);
  });
});

it('the version of code that was only peeked at changes with a store or a new mapping', () => {
  const memory = new GuestMemory();
  memory.map(0, 2 * PAGE_SIZE, Protection.ReadWrite | Protection.Execute);
  memory.writeU32(0, 1);
  const changes = (action: () => void) => {
    memory.peekParcel(0);
    const before = memory.codeVersion;
    action();
    return memory.codeVersion !== before;
  };
  expect(changes(() => memory.writeU32(PAGE_SIZE, 1))).toBe(false);
  expect(changes(() => memory.writeU32(0, 2))).toBe(true);
  expect(memory.cachedFrame(0, 0, Translation.WritablePage)).toBe(-1);
  expect(changes(() => memory.frameForCommit(0, 4))).toBe(true);
  expect(changes(() => memory.protect(0, PAGE_SIZE, Protection.Execute))).toBe(true);
  expect(changes(() => memory.unmap(0, PAGE_SIZE))).toBe(true);
});

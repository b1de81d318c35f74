import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { runSource } from '../../src/cli/run/run-source.js';
import { listBundledWorkloads } from '../../src/workload/bundled.js';
import { groupMembers, KERNELS, listCollections, mixMembers } from '../../src/workload/collections.js';
import { describeWith } from '../support/requirements.js';
import { requestFor, simulate } from '../support/simulate.js';

const requestOf = async (names, options = {}) => {
  const source = await runSource(names, [], { set: [], ...options });
  if (!('request' in source)) throw new Error('not a request');
  return source.request;
};

describe('seeded mixes and groups', () => {
  it('keeps the members that published figures were measured with', () => {
    expect(mixMembers('mix4-1')).toEqual(['spmv', 'tree-lookup', 'knapsack', 'triad']);
  });

  it('repeats no kernel until all have come', () => {
    const members = mixMembers('mix24-7')!;
    expect(members.slice(0, 12).sort()).toEqual(KERNELS.toSorted());
    expect(members.slice(12).sort()).toEqual(KERNELS.toSorted());
    expect(mixMembers('memory-mix10-7')!.sort()).toEqual(groupMembers('memory-kernels')!.sort());
  });

  it('draws each kernel about as often, over many seeds', () => {
    const drawn = Array.from({ length: 900 }, (_, seed) => mixMembers(`mix4-${seed}`)).flat();
    for (const kernel of KERNELS) {
      // Binomial, with a mean of 300 and a deviation of 14.
      expect(Math.abs(drawn.filter((name) => name === kernel).length - 300)).toBeLessThan(56);
    }
  });

  it.each(['mix1-1', 'mix65-1', 'memory-mix4-4294967296'])('refuses %s', (name) => {
    expect(() => mixMembers(name)).toThrow('2 to 64 programs and a seed up to 4294967295');
  });

  it('names only workloads that exist', () => {
    const names = listBundledWorkloads().map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(listCollections().flatMap(({ members }) => members)));
  });
});

describe('kernels on the command line', () => {
  it('gives a mix a core for each member', async () => {
    const { workloads, machine } = await requestOf(['mix4-1', 'anneal']);
    expect(workloads.map(({ name }) => name)).toEqual(
      [...mixMembers('mix4-1')!, 'anneal'].map((name) => `${name}.elf`),
    );
    expect(machine.cores).toBe(5);
  });

  it.each([
    [['triad'], {}, []],
    [['triad'], { instructions: 1000 }, ['repeats=1000000']],
    [['triad'], { instructions: 1000, param: ['repeats=2'] }, []],
    [['triad', 'stencil'], { param: ['repeats=2'] }, ['repeats=2']],
    [['triad-parallel'], {}, ['threads=0']],
    [['triad-parallel'], { param: ['threads=1'] }, []],
    [['dispatcher'], { instructions: 1000 }, ['repeats=1000000']],
    [['locked-grid'], { instructions: 1000 }, ['repeats=1000000']],
    [['triad', 'matmul'], { instructions: 1000 }, []],
  ])('%j with %j has the arguments %j', async (names, options, expected) => {
    expect((await requestOf(names, options)).guestArguments).toEqual(expected);
  });

  it('says what is wrong with a name or a parameter', async () => {
    await expect(requestOf(['kernels'])).rejects.toThrow('fetchline compare');
    await expect(requestOf(['mix4_1'])).rejects.toThrow('did you mean mix4-1?');
    await expect(requestOf(['mix4-1'], { param: ['threads=2'] })).rejects.toThrow('no parameter "threads"');
  });

  it('fast-forwards every member of a mix, and lets one end before the other', () => {
    const { stats, stdout } = simulate(['triad', 'pointer-chase'], {
      fastForward: 'roi',
      guestArguments: ['size=16KiB', 'repeats=1'],
    });
    // 682 elements of 8 instructions, and 256 orders of 46.
    expect(stats['core0.instructions'] / (682 * 8)).toBeCloseTo(1, 1);
    expect(stats['core1.instructions'] / (256 * 46)).toBeCloseTo(1, 1);
    expect(stdout.match(/self-check passed/g)).toHaveLength(2);
  });

  it('starts a thread on each core for a parallel form', () => {
    const { stats } = simulate('triad-parallel', { param: { size: '96KiB' }, set: ['cores=3'] });
    for (const core of [0, 1, 2])
      expect(stats[`core${core}.instructions`]).toBeGreaterThan((4096 / 3) * 2 * 8);
  });
});

describeWith(['qemu'], 'kernels beside QEMU', () => {
  it.each([...KERNELS, ...groupMembers('parallel-kernels')!])('%s prints the same', (name) => {
    const param = { size: '24KiB', seed: 5, ...(KERNELS.includes(name) ? {} : { threads: 3 }) };
    const { workloads, guestArguments } = requestFor(name, { param });
    const peer = spawnSync('qemu-riscv64', [workloads[0].path, ...guestArguments], { encoding: 'utf8' });
    expect(peer.stdout).toContain('self-check passed');
    expect(simulate(name, { param, functional: true }).stdout).toBe(peer.stdout);
  });

  it.each(groupMembers('sync-kernels')!)('%s prints the same on timed cores, with either lock', (name) => {
    for (const lock of ['mutex', 'spin']) {
      const param = { size: '12KiB', repeats: 2, threads: 4, lock };
      const { workloads, guestArguments } = requestFor(name, { param });
      const peer = spawnSync('qemu-riscv64', [workloads[0].path, ...guestArguments], { encoding: 'utf8' });
      expect(peer.stdout).toContain('self-check passed');
      expect(simulate(name, { param }).stdout).toBe(peer.stdout);
    }
  });
});
